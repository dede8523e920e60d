// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/eq-keys.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "descriptors/config.h"
#include "gadget-config/file/eq-text.h"
#include "support/files.h"
#include "support/spelling.h"

static bool names_a_file(struct json_object *value)
{
	const char *text = json_object_get_string(value);

	if (!json_object_is_type(value, json_type_string) || strchr(text, '\n'))
		return false;
	return !strchr(text, ':') ||
	       (strncasecmp(text, "filter", 6) != 0 && strncasecmp(text, "preamp", 6) != 0);
}

static bool join_lines(struct reader *reader, struct json_object *value, FILE *to)
{
	const bool is_list = json_object_is_type(value, json_type_array);

	for (size_t i = 0; i < key_list_length(value); i++) {
		struct json_object *line = is_list ? json_object_array_get_idx(value, i) : value;

		if (!json_object_is_type(line, json_type_string) ||
		    !(is_list || json_object_get_string_len(line)))
			return reader_fail(
				reader,
				"%s is not allowed; use a file's name, false, or a list of "
				"lines such as \"Filter: ON PK Fc 100 Hz Gain -3 dB Q 1\"",
				reader_quote(line));
		fprintf(to, "%s\n", json_object_get_string(line));
	}
	return true;
}

static bool read_eq(struct reader *reader, const struct key *key, struct json_object *value,
		    void *field)
{
	struct error cause = { .text = "out of memory" };
	char *text = NULL;
	size_t length;
	FILE *stream;
	bool joined, ok;

	(void)key;
	memset(field, 0, sizeof(struct eq_config));
	if (key_is_false(value) || !key_list_length(value) ||
	    (names_a_file(value) && json_object_get_string_len(value)))
		return true;
	stream = open_memstream(&text, &length);
	if (!stream)
		return reader_fail(reader, "%s", cause.text);
	joined = join_lines(reader, value, stream);
	ok = !fclose(stream) && joined && eq_text_read(field, text, length, &cause);
	free(text);
	return ok || (joined && reader_fail(reader, "%s", cause.text));
}

static struct json_object *write_eq(const struct key *key, const void *field)
{
	struct json_object *lines = json_object_new_array();
	char *text = NULL;
	size_t length;
	FILE *stream = open_memstream(&text, &length);

	(void)key;
	if (stream) {
		eq_text_write(field, stream);
		fclose(stream);
	}
	for (const char *line = text, *end; line && (end = strchr(line, '\n')); line = end + 1)
		json_object_array_add(lines, json_object_new_string_len(line, (int)(end - line)));
	free(text);
	return lines;
}

const struct key_type key_eq = {
	.read = read_eq,
	.write = write_eq,
	.form = FORM_EITHER(FORM_TEXT
			    ",{'type':'array','items':{'type':'string'}},{'const':false}"),
};

static bool load_file(struct eq_config *eq, const char *name, const char *beside,
		      struct error *error)
{
	char path[PATH_MAX];

	if (!beside)
		return fail(error, "no file can be named here; give its lines as a list");
	if (!path_beside(path, sizeof(path), beside, name))
		return fail(error, "the path is too long");
	return eq_text_load(eq, path, error);
}

/* `owner` is the speaker, the microphone or a preset. */
static bool load_into(struct json_object *owner, const char *where, const char *beside,
		      struct error *error)
{
	if (!json_object_is_type(owner, json_type_object))
		return true;
	json_object_object_foreach(owner, name, value) {
		char path[128];
		struct eq_config eq;

		if (!spelling_equal(name, EQ_KEY) || !names_a_file(value))
			continue;
		if (!load_file(&eq, json_object_get_string(value), beside, error)) {
			snprintf(path, sizeof(path), "%.100s." EQ_KEY, where);
			error_prefix(error, path);
			return false;
		}
		json_object_object_add(owner, name, write_eq(NULL, &eq));
	}
	return true;
}

bool eq_keys_load(struct json_object *root, const char *beside, struct error *error)
{
	json_object_object_foreach(root, part, value) {
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			if (spelling_equal(part, stream_name(id)) &&
			    !load_into(value, stream_name(id), beside, error))
				return false;
		if (!spelling_equal(part, "presets") ||
		    !json_object_is_type(value, json_type_object))
			continue;
		json_object_object_foreach(value, name, preset) {
			char where[100];

			snprintf(where, sizeof(where), "presets.%.60s", name);
			if (!load_into(preset, where, beside, error))
				return false;
		}
	}
	return true;
}
