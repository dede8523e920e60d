// SPDX-License-Identifier: MIT
#include "gadget-config/file/config-file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gadget-config/file/embedded.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/keys/schema.h"
#include "gadget-config/file/layers.h"
#include "support/files.h"

#define LONGEST_LIST_BYTES 100 /* A longer list gets a line for each item. */

bool config_from_json(struct config *config, struct json_object *merged, struct error *error)
{
	if (!schema_read(config, merged, error))
		return false;
	schema_complete(config);
	return config_validate(config, error);
}

static struct json_object *take_merged(struct config *config, struct json_object *merged,
				       struct error *error)
{
	if (merged && config_from_json(config, merged, error))
		return merged;
	json_object_put(merged);
	return NULL;
}

static bool was_read(struct json_object *merged)
{
	const bool read = merged;

	json_object_put(merged);
	return read;
}

bool config_parse(struct config *config, const char *text, size_t length, struct error *error)
{
	return was_read(take_merged(config, layers_from_text(text, length, error), error));
}

struct json_object *config_read(struct config *config, const char *path, struct error *error)
{
	struct json_object *merged = layers_from_file(path, error);

	if (merged && !(merged = take_merged(config, merged, error)))
		error_prefix(error, path);
	return merged;
}

bool config_load(struct config *config, const char *path, struct error *error)
{
	return was_read(config_read(config, path, error));
}

static struct json_object *read_input(struct config *config, struct error *error)
{
	size_t length = 0;
	char *text = file_read_rest(STDIN_FILENO, JSON_TEXT_MAX_BYTES, &length);
	struct json_object *merged = NULL;

	if (text)
		merged = take_merged(config, layers_from_input(text, length, error), error);
	else
		error_set(error, "%s",
			  errno == EFBIG ? "is larger than the 1 MiB allowed" : strerror(errno));
	if (!merged)
		error_prefix(error, "standard input");
	free(text);
	return merged;
}

struct json_object *config_read_named(struct config *config, const char *name, struct error *error)
{
	const struct embedded *profile = embedded_find(embedded_profiles, name);

	if (!access(name, F_OK))
		return config_read(config, name, error);
	if (!strcmp(name, "-"))
		return read_input(config, error);
	if (!profile)
		return config_read(config, name, error);
	return take_merged(config, layers_from_text(profile->bytes, profile->length, error), error);
}

bool config_load_named(struct config *config, const char *name, struct error *error)
{
	return was_read(config_read_named(config, name, error));
}

static bool is_nested(struct json_object *value)
{
	if (json_object_is_type(value, json_type_array))
		return is_nested(json_object_array_get_idx(value, 0)) ||
		       strlen(json_object_to_json_string(value)) > LONGEST_LIST_BYTES;
	return json_object_is_type(value, json_type_object);
}

static void print_flat(struct json_object *value, FILE *to)
{
	fputs(json_object_to_json_string_ext(value, JSON_C_TO_STRING_SPACED |
							    JSON_C_TO_STRING_NOSLASHESCAPE),
	      to);
}

/* Like json-c's pretty form, but a short list of plain values stays on its line. */
static void print_value(struct json_object *value, int indent, FILE *to)
{
	const char *separator = "";

	if (!is_nested(value)) {
		print_flat(value, to);
	} else if (json_object_is_type(value, json_type_array)) {
		fputc('[', to);
		for (size_t i = 0; i < json_object_array_length(value); i++) {
			fprintf(to, "%s\n%*s", i ? "," : "", indent + 2, "");
			print_flat(json_object_array_get_idx(value, i), to);
		}
		fprintf(to, "\n%*s]", indent, "");
	} else {
		fputc('{', to);
		json_object_object_foreach(value, name, member) {
			struct json_object *quoted = json_object_new_string(name);

			fprintf(to, "%s\n%*s", separator, indent + 2, "");
			print_flat(quoted, to);
			json_object_put(quoted);
			fputs(": ", to);
			print_value(member, indent + 2, to);
			separator = ",";
		}
		fprintf(to, "%s%*s}", *separator ? "\n" : "", *separator ? indent : 0, "");
	}
}

void config_print_json(struct json_object *root, FILE *to)
{
	print_value(root, 0, to);
	fputc('\n', to);
}

void config_print(const struct config *config, FILE *to)
{
	struct json_object *root = key_object.write(&schema_root, config);

	config_print_json(root, to);
	json_object_put(root);
}
