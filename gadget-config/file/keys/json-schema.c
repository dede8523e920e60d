// SPDX-License-Identifier: MIT
/* The tables of keys as a JSON Schema, for editors. It has each value's usual spelling only. */
#include <stdlib.h>
#include <string.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/schema.h"

static struct json_object *describe_key(const struct key *key, struct json_object *usual);

static struct json_object *describe_words(const struct key *key)
{
	struct json_object *form = json_object_new_object(), *list = json_object_new_array();

	for (const char *const *word = key->words; *word; word++)
		if (**word)
			json_object_array_add(list, json_object_new_string(*word));
	json_object_object_add(form, "enum", list);
	return form;
}

static struct json_object *describe_children(const struct key *key, struct json_object *usual)
{
	struct json_object *form = json_object_new_object(), *members = json_object_new_object();

	for (const struct key *child = key->children ? key->children : key->type->children;
	     child->name; child++)
		json_object_object_add(
			members, child->name,
			describe_key(child, json_object_object_get(usual, child->name)));
	json_object_object_add(form, "type", json_object_new_string("object"));
	json_object_object_add(form, "properties", members);
	json_object_object_add(form, "additionalProperties", json_object_new_boolean(false));
	return form;
}

/* Returns a copy of the form, with what its placeholders stand for. */
static struct json_object *expand(struct json_object *form, const struct key *key,
				  struct json_object *usual)
{
	const char *text = json_object_get_string(form);
	struct json_object *copy;

	if (json_object_is_type(form, json_type_array)) {
		copy = json_object_new_array();
		for (size_t i = 0; i < json_object_array_length(form); i++)
			json_object_array_add(
				copy, expand(json_object_array_get_idx(form, i), key, usual));
		return copy;
	}
	if (json_object_is_type(form, json_type_object)) {
		copy = json_object_new_object();
		json_object_object_foreach(form, name, member)
			json_object_object_add(copy, name, expand(member, key, usual));
		return copy;
	}
	if (!strcmp(text, "$min") || !strcmp(text, "$max"))
		return key_number.write(key, strcmp(text, "$min") ? &key->max : &key->min);
	if (!strcmp(text, "$words"))
		return describe_words(key);
	return strcmp(text, "$children") ? json_object_get(form) : describe_children(key, usual);
}

/* `usual` is the key's value in the default configuration, or NULL. */
static struct json_object *describe_key(const struct key *key, struct json_object *usual)
{
	struct json_object *form = json_tokener_parse(key->type->form ? key->type->form : "{}");
	struct json_object *described = expand(form, key, key->children ? usual : NULL);

	json_object_put(form);
	if (key->help)
		json_object_object_add(described, "description", json_object_new_string(key->help));
	if (usual && !json_object_is_type(usual, json_type_object))
		json_object_object_add(described, "default", json_object_get(usual));
	return described;
}

struct json_object *schema_describe(void)
{
	struct json_object *schema = json_object_new_object(), *usual = NULL, *root;
	struct config *config = malloc(sizeof(*config));
	struct error error;

	if (config && config_parse(config, "{}", 2, &error))
		usual = key_object.write(&schema_root, config);
	root = describe_key(&schema_root, usual);
	json_object_object_add(schema, "$schema",
			       json_object_new_string("http://json-schema.org/draft-07/schema#"));
	json_object_object_add(schema, "title",
			       json_object_new_string("usb-headset's gadget.json"));
	json_object_object_foreach(root, name, member)
		json_object_object_add(schema, name, json_object_get(member));
	json_object_put(root);
	json_object_put(usual);
	free(config);
	return schema;
}
