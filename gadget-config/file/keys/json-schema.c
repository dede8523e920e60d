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

/* The form of the object with the key's members: the key's own, or one of its alternatives. */
static struct json_object *members_of(struct json_object *form)
{
	struct json_object *inner = NULL;

	if (json_object_object_get_ex(form, "properties", &inner))
		return inner;
	if (json_object_object_get_ex(form, "anyOf", &inner))
		return members_of(json_object_array_get_idx(inner, 0));
	return json_object_object_get_ex(form, "additionalProperties", &inner) ? members_of(inner) :
										 NULL;
}

/* Returns whether any key is left. */
static bool drop_closed(struct json_object *form, const struct key *keys)
{
	struct json_object *members = members_of(form);

	for (const struct key *key = keys; key->name; key++) {
		struct json_object *member = json_object_object_get(members, key->name);
		const struct key *children = key->children ? key->children :
					     key->open	   ? key->type->children :
							     NULL;
		const bool has_open = children && drop_closed(member, children);

		if (key->open)
			continue;
		if (!has_open) {
			json_object_object_del(members, key->name);
		} else if (key->type == &key_part) {
			struct json_object *forms = json_object_object_get(member, "anyOf");

			/* It cannot be turned on or off. */
			json_object_array_del_idx(forms, 1, 1);
			json_object_object_del(member, "default");
		}
	}
	return json_object_object_length(members);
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

struct json_object *schema_describe_open(void)
{
	struct json_object *schema = schema_describe();

	drop_closed(schema, schema_root.children);
	return schema;
}
