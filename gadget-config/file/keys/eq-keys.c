// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/eq-keys.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "descriptors/config.h"
#include "gadget-config/file/eq-text.h"
#include "support/files.h"
#include "support/spelling.h"
#include "support/utf8.h"

static bool names_a_file(struct json_object *value)
{
	static const char *const commands[] = { "filter", "preamp", "graphiceq", "convolution" };
	const char *text = json_object_get_string(value);

	if (!json_object_is_type(value, json_type_string) || strchr(text, '\n'))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (strchr(text, ':') && !strncasecmp(text, commands[i], strlen(commands[i])))
			return false;
	return true;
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

static bool read_filter_file(struct reader *reader, const struct key *key,
			     struct json_object *value, void *field)
{
	const char *name = key_is_false(value) ? "" : json_object_get_string(value);
	const size_t length = json_object_get_string_len(value);

	if (!key_is_false(value) &&
	    (!length || length >= PATH_BYTES || utf8_printable_span(name) != length))
		return reader_fail(reader,
				   "%s is not allowed; use %sfalse, or a file's name of at most %d "
				   "bytes",
				   reader_quote(value), key->type == &key_surround ? "true, " : "",
				   PATH_BYTES - 1);
	snprintf(field, PATH_BYTES, "%s", name);
	return true;
}

static struct json_object *write_filter_file(const struct key *key, const void *field)
{
	(void)key;
	return *(const char *)field ? json_object_new_string(field) :
				      json_object_new_boolean(false);
}

const struct key_type key_filter_file = {
	.read = read_filter_file,
	.write = write_filter_file,
	.form = FORM_EITHER(FORM_TEXT ",{'const':false}"),
};

static bool read_surround(struct reader *reader, const struct key *key, struct json_object *value,
			  void *field)
{
	struct surround_config *surround = field;

	*surround = (struct surround_config){ .present = !key_is_false(value) };
	return json_object_is_type(value, json_type_boolean) ||
	       read_filter_file(reader, key, value, surround->file);
}

static struct json_object *write_surround(const struct key *key, const void *field)
{
	const struct surround_config *surround = field;

	return surround->file[0] ? write_filter_file(key, surround->file) :
				   json_object_new_boolean(surround->present);
}

const struct key_type key_surround = {
	.read = read_surround,
	.write = write_surround,
	.form = FORM_EITHER(FORM_TEXT ",{'type':'boolean'}"),
};

static bool make_whole(char path[PATH_BYTES], const char *beside, struct error *error)
{
	char name[PATH_BYTES];

	if (*path == '/')
		return true;
	if (!beside)
		return fail(error, "a file can be named here only by a path that starts with /");
	memcpy(name, path, sizeof(name));
	return path_whole_beside(path, PATH_BYTES, beside, name) ||
	       fail(error, "the whole path has more than %d bytes", PATH_BYTES - 1);
}

static bool visit(struct file_visitor *visitor, char path[PATH_BYTES], struct error *error)
{
	return !*path || (make_whole(path, visitor->beside, error) &&
			  (!visitor->rename || visitor->rename(visitor, path, error)));
}

/* These two give the value's replacement, or leave that NULL if it needs none. */
static bool load_equalizer(struct json_object *value, struct file_visitor *visitor,
			   struct json_object **replacement, struct error *error)
{
	const char *beside = visitor->beside;
	char path[PATH_MAX];
	struct eq_config eq;

	if (!names_a_file(value)) {
		/* A fault in the lines is left for the key's reader to name. */
		if (!read_eq(&(struct reader){ .error = error }, NULL, value, &eq) ||
		    !eq_convolves(&eq))
			return true;
	} else if (!beside) {
		return fail(error, "no file can be named here; give its lines as a list");
	} else if (!path_beside(path, sizeof(path), beside, json_object_get_string(value))) {
		return fail(error, "the path is too long");
	} else if (!eq_text_load(&eq, path, error)) {
		return false;
	}
	for (size_t i = 0; i < ARRAY_SIZE(eq.files); i++)
		if (!visit(visitor, eq.files[i], error))
			return false;
	*replacement = write_eq(NULL, &eq);
	return true;
}

static bool find_filter_file(struct json_object *value, struct file_visitor *visitor,
			     struct json_object **replacement, struct error *error)
{
	char path[PATH_BYTES];

	if (!json_object_is_type(value, json_type_string) ||
	    !read_filter_file(&(struct reader){ .error = error }, &(struct key){ 0 }, value, path))
		return true;
	if (!visit(visitor, path, error))
		return false;
	*replacement = json_object_new_string(path);
	return true;
}

/* `owner` is the speaker, the microphone or a preset. */
static bool load_into(struct json_object *owner, const char *where, struct file_visitor *visitor,
		      struct error *error)
{
	if (!json_object_is_type(owner, json_type_object))
		return true;
	json_object_object_foreach(owner, name, value) {
		struct json_object *replacement = NULL;
		char path[128];
		bool ok = true;

		if (spelling_equal(name, EQ_KEY))
			ok = load_equalizer(value, visitor, &replacement, error);
		else if (spelling_equal(name, CONVOLUTION_KEY) ||
			 spelling_equal(name, SURROUND_KEY))
			ok = find_filter_file(value, visitor, &replacement, error);
		if (!ok) {
			snprintf(path, sizeof(path), "%.100s.%.20s", where, name);
			error_prefix(error, path);
			return false;
		}
		if (replacement)
			json_object_object_add(owner, name, replacement);
	}
	return true;
}

bool eq_keys_visit(struct json_object *root, struct file_visitor *visitor, struct error *error)
{
	json_object_object_foreach(root, part, value) {
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			if (spelling_equal(part, stream_name(id)) &&
			    !load_into(value, stream_name(id), visitor, error))
				return false;
		if (!spelling_equal(part, "presets") ||
		    !json_object_is_type(value, json_type_object))
			continue;
		json_object_object_foreach(value, name, preset) {
			char where[100];

			snprintf(where, sizeof(where), "presets.%.60s", name);
			if (!load_into(preset, where, visitor, error))
				return false;
		}
	}
	return true;
}

bool eq_keys_load(struct json_object *root, const char *beside, struct error *error)
{
	return eq_keys_visit(root, &(struct file_visitor){ .beside = beside }, error);
}
