// SPDX-License-Identifier: MIT
/* list-keys TEMPLATE: prints that manual page, with the schema's keys in place of @KEYS@. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gadget-config/file/keys/schema.h"

static const char *text(struct json_object *form, const char *key)
{
	return json_object_get_string(json_object_object_get(form, key));
}

static void print_escaped(const char *words)
{
	for (; *words; words++)
		fputs(*words == '-'  ? "\\-" :
		      *words == '\\' ? "\\e" :
				       (char[]){ *words, 0 },
		      stdout);
}

/* Such as: 2 to 100, or "low". */
static void print_values(struct json_object *form)
{
	struct json_object *list = json_object_object_get(form, "anyOf");
	const char *type = text(form, "type");

	if (list || (list = json_object_object_get(form, "enum"))) {
		for (size_t i = 0; i < json_object_array_length(list); i++) {
			fputs(!i				     ? "" :
			      i + 1 < json_object_array_length(list) ? ", " :
								       " or ",
			      stdout);
			print_values(json_object_array_get_idx(list, i));
		}
	} else if (!json_object_is_type(form, json_type_object)) {
		print_escaped(json_object_to_json_string(form));
	} else if (text(form, "minimum")) {
		print_escaped(text(form, "minimum"));
		fputs(" to ", stdout);
		print_escaped(text(form, "maximum"));
	} else if (type) {
		fputs(!strcmp(type, "boolean") ? "true, false" :
		      !strcmp(type, "array")   ? "a list" :
		      !strcmp(type, "object")  ? "an object" :
		      !strcmp(type, "string")  ? "text" :
						 "a value",
		      stdout);
	}
}

static void print_children(struct json_object *form, const char *path)
{
	struct json_object *members = json_object_object_get(form, "properties");
	struct json_object *others = json_object_object_get(form, "additionalProperties");
	struct json_object *choices = json_object_object_get(form, "anyOf");
	char longer[128];

	for (size_t i = 0; choices && i < json_object_array_length(choices); i++)
		print_children(json_object_array_get_idx(choices, i), path);
	snprintf(longer, sizeof(longer), "%sN.", path);
	if (text(form, "items"))
		print_children(json_object_object_get(form, "items"), longer);
	snprintf(longer, sizeof(longer), "%sNAME.", path);
	if (json_object_is_type(others, json_type_object))
		print_children(others, longer);
	if (!members)
		return;
	json_object_object_foreach(members, name, member) {
		printf(".TP\n\\fB%s%s\\fR%s", path, name,
		       json_object_object_length(member) > 1 ? ": " : "");
		print_values(member);
		fputs("\n\\&", stdout);
		print_escaped(text(member, "description"));
		if (text(member, "default")) {
			fputs("\nDefault: ", stdout);
			print_escaped(json_object_to_json_string_ext(
				json_object_object_get(member, "default"),
				JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE));
		}
		putchar('\n');
		snprintf(longer, sizeof(longer), "%s%s.", path, name);
		print_children(member, longer);
	}
}

int main(int argc, char **argv)
{
	FILE *template = argc == 2 ? fopen(argv[1], "re") : NULL;
	struct json_object *schema;
	char line[256];

	if (!template) {
		fputs("usage: list-keys TEMPLATE\n", stderr);
		return EXIT_FAILURE;
	}
	schema = schema_describe();
	while (fgets(line, sizeof(line), template)) {
		if (strcmp(line, "@KEYS@\n") != 0)
			fputs(line, stdout);
		else
			print_children(schema, "");
	}
	json_object_put(schema);
	fclose(template);
	return fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
