// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/key-path.h"

#include <stdio.h>
#include <string.h>

#include "gadget-config/file/keys/schema.h"
#include "support/spelling.h"

static const struct key *find_row(const struct key *keys, const char *text, size_t length)
{
	char name[TEXT_BYTES];

	snprintf(name, sizeof(name), "%.*s", (int)length, text);
	for (const struct key *key = keys; key && key->name; key++)
		if (spelling_equal(key->name, name))
			return key;
	return NULL;
}

static size_t entry_length(const struct key *members, const char *text)
{
	for (const char *dot = strchr(text, '.'); dot; dot = strchr(dot + 1, '.')) {
		const size_t length = strcspn(dot + 1, ".");
		const struct key *row = find_row(members, dot + 1, length);

		if (row && (!dot[1 + length] || row->type->is_map))
			return dot - text;
	}
	return strlen(text);
}

/* In the words of the file's reader, with its suggestions. */
static bool fail_unknown(const struct key_path *path, const struct key *keys, const char *text,
			 size_t length, struct error *error)
{
	struct reader reader = { .error = error, .root = schema_root.children };
	struct json_object *object = json_object_new_object();
	char name[TEXT_BYTES];

	snprintf(name, sizeof(name), "%.*s", (int)length, text);
	snprintf(reader.path, sizeof(reader.path), "%.100s", path->text);
	json_object_object_add(object, name, NULL);
	key_object.read(&reader, &(struct key){ .type = &key_object, .children = keys }, object,
			name);
	json_object_put(object);
	return false;
}

static bool add_step(struct key_path *path, const struct key *row, const char *name, size_t length,
		     struct error *error)
{
	const size_t used = strlen(path->text);
	struct key_step *step = &path->steps[path->count];

	if (!length || length >= TEXT_BYTES || used + 1 + length >= KEY_PATH_BYTES ||
	    path->count == KEY_PATH_STEPS)
		return fail(error, "%s: the next name is empty or too long", path->text);
	*step = (struct key_step){
		.row = row,
		.offset = (path->count ? step[-1].offset : 0) + (row ? row->offset : 0),
	};
	memcpy(step->name, name, length);
	snprintf(path->text + used, KEY_PATH_BYTES - used, "%s%.*s", used ? "." : "", (int)length,
		 name);
	path->count++;
	return true;
}

bool key_path_parse(struct key_path *path, const char *text, struct error *error)
{
	const struct key *keys = schema_root.children, *map = NULL;

	path->count = 0;
	path->text[0] = '\0';
	for (bool goes_on = *text; goes_on;) {
		const size_t length =
			map ? entry_length(map->type->children, text) : strcspn(text, ".");
		const struct key *row = map ? NULL : find_row(keys, text, length);

		if (!map && !keys)
			return fail(error, "%s: has no keys to name here; give it as a whole",
				    path->text);
		if (!map && !row)
			return fail_unknown(path, keys, text, length, error);
		if (!add_step(path, row, row ? row->name : text, row ? strlen(row->name) : length,
			      error))
			return false;
		keys = row ? row->children : map->type->children;
		map = row && row->type->is_map ? row : NULL;
		goes_on = text[length];
		text += length + goes_on;
	}
	return true;
}

const struct key *key_path_row(const struct key_path *path)
{
	return path->count ? path->steps[path->count - 1].row : &schema_root;
}

bool key_path_within(const struct key_path *path, const struct key_path *top)
{
	for (unsigned int i = 0; i < top->count; i++)
		if (i == path->count || !spelling_equal(path->steps[i].name, top->steps[i].name))
			return false;
	return true;
}

/* A member that is unknown is left for the reader to name. */
static bool entry_is_open(const struct key *members, struct json_object *entry)
{
	if (!json_object_is_type(entry, json_type_object))
		return true;
	json_object_object_foreach(entry, name, value) {
		const struct key *row = find_row(members, name, strlen(name));

		(void)value;
		if (row && !row->open)
			return false;
	}
	return true;
}

bool key_path_is_open(const struct key_path *path, struct json_object *value)
{
	const struct key *row = key_path_row(path);

	for (const struct key_step *step = path->steps; step < path->steps + path->count; step++)
		if (step->row && !step->row->children && !step->row->open)
			return false;
	if (!row) {
		const struct key *map = path->steps[path->count - 2].row;

		return map && entry_is_open(map->type->children, value);
	}
	/* To take a part away from the file would take its closed keys with it. */
	if (row->children)
		return row->open && json_object_is_type(value, json_type_boolean);
	if (!row->type->is_map || !json_object_is_type(value, json_type_object))
		return true;
	json_object_object_foreach(value, name, entry) {
		(void)name;
		if (!entry_is_open(row->type->children, entry))
			return false;
	}
	return true;
}

struct json_object *key_path_get(const struct key_path *path, unsigned int steps,
				 struct json_object *root)
{
	for (unsigned int i = 0; i < steps; i++) {
		const char *name = key_spelt_in(root, path->steps[i].name);

		root = name ? json_object_object_get(root, name) : NULL;
	}
	return root;
}

void key_path_put(const struct key_path *path, struct json_object *root, struct json_object *value)
{
	for (unsigned int i = 0; i < path->count; i++) {
		const char *name = path->steps[i].name, *spelt = key_spelt_in(root, name);
		struct json_object *inner = spelt ? json_object_object_get(root, spelt) : NULL;

		if (i + 1 == path->count) {
			if (spelt && (!value || strcmp(spelt, name) != 0))
				json_object_object_del(root, spelt);
			if (value)
				json_object_object_add(root, name, value);
		} else if (json_object_is_type(inner, json_type_object)) {
			root = inner;
		} else if (value) {
			inner = json_object_new_object();
			json_object_object_add(root, spelt ? spelt : name, inner);
			root = inner;
		} else {
			return;
		}
	}
}
