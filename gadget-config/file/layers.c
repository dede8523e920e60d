// SPDX-License-Identifier: MIT
#include "gadget-config/file/layers.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gadget-config/file/embedded.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "gadget-config/file/keys/schema.h"
#include "gadget-config/file/sound-board.h"
#include "support/files.h"

struct layer {
	const struct layer *includer;
	unsigned int depth;
	const char *name; /* NULL for text that comes from no file. */
	bool is_file, is_profile;
	struct stat file;
	const char *eq_beside; /* As eq_keys_load takes it. */
};

static bool add_named(struct layers *stack, const struct layer *includer, const char *name);

/* What a key or a dial sets is one whole: its "to" or "steps" would not suit another control. */
static bool is_action(struct json_object *value)
{
	return json_object_is_type(key_member(value, "set"), json_type_string);
}

static void merge(struct json_object *earlier, struct json_object *later)
{
	json_object_object_foreach(later, name, value) {
		const char *old_name = key_spelt_in(earlier, name);
		struct json_object *old =
			old_name ? json_object_object_get(earlier, old_name) : NULL;
		bool was_object = json_object_is_type(old, json_type_object);
		/* `true` only says that a part is there, so the part keeps its settings. */
		bool is_true = json_object_is_type(value, json_type_boolean) &&
			       json_object_get_boolean(value);

		if (was_object && json_object_is_type(value, json_type_object) && !is_action(old) &&
		    !is_action(value))
			merge(old, value);
		else if (!was_object || !is_true)
			json_object_object_add(earlier, old_name ? old_name : name,
					       json_object_get(value));
	}
}

/* Says where the error is: in this layer, and by which includes it was reached. */
static bool blame(const struct layers *stack, const struct layer *layer)
{
	if (layer->name)
		error_prefix(stack->error, layer->name);
	for (layer = layer->includer; layer && layer->name; layer = layer->includer)
		error_append(stack->error, " (included from %s)", layer->name);
	return false;
}

/* Each layer's keys are checked by themselves, while it is still known whose they are. */
static bool check_keys(struct json_object *root, struct error *error)
{
	struct config *scratch = malloc(sizeof(*scratch));
	bool ok = scratch ? schema_read(scratch, root, error) : fail(error, "out of memory");

	free(scratch);
	return ok;
}

static bool lay(struct layers *stack, const struct layer *layer, struct json_object *root)
{
	const char *earlier = sound_board_name(stack->merged), *board = sound_board_name(root);
	struct json_object *copy = NULL;

	if (earlier && board && strcmp(earlier, board) != 0)
		return fail(stack->error, "the %s would be a second sound board, beside the %s",
			    board, earlier);
	/* A copy, since later layers are merged into what `root` gives. */
	if (layer->is_profile)
		json_object_array_add(stack->profiles, json_object_new_string(layer->name));
	else if (json_object_deep_copy(root, &copy, NULL))
		return fail(stack->error, "out of memory");
	else
		merge(stack->own, copy);
	json_object_put(copy);
	merge(stack->merged, root);
	return true;
}

static bool add_text(struct layers *stack, const struct layer *layer, const char *text,
		     size_t length)
{
	struct json_object *root = json_text_parse(text, length, stack->error), *include;
	bool ok = true;

	if (!root || !check_keys(root, stack->error) ||
	    !eq_keys_load(root, layer->eq_beside, stack->error)) {
		json_object_put(root);
		return blame(stack, layer);
	}
	json_object_put(key_take(root, "$schema"));
	include = key_take(root, "include");
	for (size_t i = 0; ok && include && i < key_list_length(include); i++) {
		bool is_list = json_object_is_type(include, json_type_array);

		ok = add_named(stack, layer,
			       json_object_get_string(
				       is_list ? json_object_array_get_idx(include, i) : include));
	}
	ok = ok && (lay(stack, layer, root) || blame(stack, layer));
	json_object_put(include);
	json_object_put(root);
	return ok;
}

static bool includes_itself(const struct layer *layer)
{
	for (const struct layer *outer = layer->includer; outer; outer = outer->includer)
		if (outer->is_file && outer->file.st_dev == layer->file.st_dev &&
		    outer->file.st_ino == layer->file.st_ino)
			return true;
	return false;
}

/* The text is the caller's to free. */
static char *read_file(struct layers *stack, struct layer *layer, size_t *length)
{
	char *text = NULL;

	if (stat(layer->name, &layer->file)) {
		error_set(stack->error, "%s", strerror(errno));
	} else if (layer->includer && !S_ISREG(layer->file.st_mode)) {
		/* A pipe or a terminal would keep the daemon waiting. */
		error_set(stack->error, "is not a regular file");
	} else if (includes_itself(layer)) {
		error_set(stack->error, "includes itself, in a cycle");
	} else {
		text = file_read_all(layer->name, JSON_TEXT_MAX_BYTES - stack->file_bytes, length);
		if (text)
			stack->file_bytes += *length;
		else if (errno == EFBIG)
			error_set(stack->error, "is larger than the 1 MiB allowed%s",
				  stack->file_bytes ? " for all the files together" : "");
		else
			error_set(stack->error, "%s", strerror(errno));
	}
	return text;
}

static bool add_file(struct layers *stack, struct layer *layer)
{
	size_t length = 0;
	char *text = read_file(stack, layer, &length);
	bool ok;

	layer->is_file = true;
	layer->eq_beside = layer->name;
	ok = text ? add_text(stack, layer, text, length) : blame(stack, layer);
	free(text);
	return ok;
}

static bool blame_include(const struct layers *stack, const struct layer *includer)
{
	if (!includer)
		return false;
	error_prefix(stack->error, "include");
	return blame(stack, includer);
}

static void explain_unknown(const char *name, bool may_be_file, struct error *error)
{
	if (may_be_file)
		error_set(error, "there is no profile or file \"%.100s\".", name);
	else
		error_set(error,
			  "there is no profile \"%.100s\", and only a file can include a file.",
			  name);
	error_append(error, " The profiles are");
	for (const struct embedded *profile = embedded_profiles; profile->name; profile++)
		error_append(error, "%s %s", profile == embedded_profiles ? "" : ",",
			     profile->name);
}

static bool add_named(struct layers *stack, const struct layer *includer, const char *name)
{
	const struct embedded *profile = embedded_find(embedded_profiles, name);
	struct layer layer = {
		.includer = includer,
		.depth = includer ? includer->depth + 1 : 0,
		.name = name,
		.is_profile = profile,
	};
	bool may_be_file = !includer || includer->is_file;
	char path[PATH_MAX];

	if (layer.depth > LAYERS_MAX_DEPTH) {
		error_set(stack->error, "nested more than %d deep", LAYERS_MAX_DEPTH);
		return blame_include(stack, includer);
	}
	if (++stack->count > LAYERS_MAX_COUNT) {
		error_set(stack->error, "more than %d profiles and files in all", LAYERS_MAX_COUNT);
		return blame_include(stack, includer);
	}
	if (profile)
		return add_text(stack, &layer, profile->bytes, profile->length);
	if (!path_beside(path, sizeof(path), includer && may_be_file ? includer->name : "", name)) {
		error_set(stack->error, "the path is too long");
		return blame_include(stack, includer);
	}
	if (!may_be_file || (!strchr(name, '/') && stat(path, &layer.file) && errno == ENOENT)) {
		explain_unknown(name, may_be_file, stack->error);
		return blame_include(stack, includer);
	}
	layer.name = path;
	return add_file(stack, &layer);
}

void layers_init(struct layers *layers, struct error *error)
{
	*layers = (struct layers){
		.merged = json_object_new_object(),
		.own = json_object_new_object(),
		.profiles = json_object_new_array(),
		.error = error,
	};
}

void layers_release(struct layers *layers)
{
	json_object_put(layers->merged);
	json_object_put(layers->own);
	json_object_put(layers->profiles);
}

bool layers_add_named(struct layers *layers, const char *name)
{
	return add_named(layers, NULL, name);
}

bool layers_add_text(struct layers *layers, const char *path, const char *text, size_t length)
{
	const struct layer layer = { .name = path, .is_file = true, .eq_beside = path };

	return add_text(layers, &layer, text, length);
}

/* A layer with a name is a file, and its text is read here. */
static struct json_object *read_whole(struct layer *layer, const char *text, size_t length,
				      struct error *error)
{
	struct json_object *merged = NULL;
	struct layers layers;
	struct fit fit;

	layers_init(&layers, error);
	if ((layer->name ? add_file(&layers, layer) : add_text(&layers, layer, text, length)) &&
	    (sound_board_fit(&fit, layers.merged, layers.own, error) || blame(&layers, layer)))
		merged = json_object_get(layers.merged);
	layers_release(&layers);
	return merged;
}

struct json_object *layers_from_text(const char *text, size_t length, struct error *error)
{
	return read_whole(&(struct layer){ 0 }, text, length, error);
}

struct json_object *layers_from_input(const char *text, size_t length, struct error *error)
{
	return read_whole(&(struct layer){ .eq_beside = "" }, text, length, error);
}

struct json_object *layers_from_file(const char *path, struct error *error)
{
	return read_whole(&(struct layer){ .name = path }, NULL, 0, error);
}
