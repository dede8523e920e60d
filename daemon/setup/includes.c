// SPDX-License-Identifier: MIT
#include "daemon/setup/includes.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/setup/filter-files.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/embedded.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/sound-board.h"
#include "support/files.h"

static void include_free(struct include *include)
{
	layers_release(&include->layers);
	free(include->text);
	free(include);
}

void includes_release(struct includes *includes)
{
	while (includes->count)
		include_free(includes->items[--includes->count]);
}

static void remove_at(struct includes *includes, size_t place)
{
	include_free(includes->items[place]);
	for (includes->count--; place < includes->count; place++)
		includes->items[place] = includes->items[place + 1];
}

/* Takes `include`, even if it fails. */
static bool insert_at(struct includes *includes, size_t place, struct include *include)
{
	if (includes->count == ARRAY_SIZE(includes->items)) {
		include_free(include);
		return fail(includes->error, "more than %d profiles and files in all",
			    LAYERS_MAX_COUNT);
	}
	for (size_t i = includes->count++; i > place; i--)
		includes->items[i] = includes->items[i - 1];
	includes->items[place] = include;
	return true;
}

static struct include *include_new(const struct includes *includes, const char *name)
{
	struct include *include = calloc(1, sizeof(*include));

	if (!include) {
		error_set(includes->error, "out of memory");
		return NULL;
	}
	include->is_profile = embedded_find(embedded_profiles, name);
	snprintf(include->name, sizeof(include->name), "%s", name);
	snprintf(include->path, sizeof(include->path), "%s", name);
	layers_init(&include->layers, includes->error);
	return include;
}

static bool lay(const struct include *include, struct layers *layers)
{
	return include->text ?
		       layers_add_text(layers, include->path, include->text, include->length) :
		       layers_add_named(layers, include->path);
}

/* A file that only includes a sound board may hold the user's wiring too, and is not one. */
static bool read_alone(struct include *include)
{
	const struct layers *layers = &include->layers;
	bool ok = lay(include, &include->layers);

	include->is_board = sound_board_name(include->is_profile ? layers->merged : layers->own);
	return ok;
}

bool includes_keep(struct includes *includes, const char *name, size_t place)
{
	struct include *include = include_new(includes, name);

	if (!include)
		return false;
	if (!include->is_profile)
		snprintf(include->path, sizeof(include->path), "%s%s%s", includes->root,
			 *name == '/' ? "" : CONFIG_FOLDER, name);
	read_alone(include);
	return insert_at(includes, place, include);
}

/* Two spellings of a profile's name are the same, and so are two paths to a file. */
static bool is_same(const struct include *a, const struct include *b)
{
	char a_path[PATH_MAX], b_path[PATH_MAX];

	if (a->is_profile || b->is_profile)
		return embedded_find(embedded_profiles, a->name) ==
		       embedded_find(embedded_profiles, b->name);
	return !strcmp(a->name, b->name) ||
	       (realpath(a->path, a_path) && realpath(b->path, b_path) && !strcmp(a_path, b_path));
}

/* The service can read only its own folder, so a file from elsewhere is copied there. */
static bool locate(const struct includes *includes, struct include *include)
{
	const char *name = basename(include->path), *gadget = basename(CONFIG_DEFAULT_PATH);
	char folder[PATH_MAX], real[PATH_MAX];
	size_t length = snprintf(folder, sizeof(folder), "%s" CONFIG_FOLDER, includes->root);

	if (access(include->path, F_OK))
		return true; /* Reading it will say what there is to choose from. */
	if (realpath(include->path, real) && !strncmp(real, folder, length)) {
		snprintf(include->name, sizeof(include->name), "%s%s",
			 embedded_find(embedded_profiles, real + length) ? "./" : "",
			 real + length);
		return true;
	}
	snprintf(include->name, sizeof(include->name), "%s%s",
		 !strcmp(name, gadget) || embedded_find(embedded_profiles, name) ? "my-" : "",
		 name);
	include->text = file_read_all(include->path, JSON_TEXT_MAX_BYTES, &include->length);
	return include->text ||
	       fail(includes->error, "%s: %s", include->path,
		    errno == EFBIG ? "is larger than the 1 MiB allowed" : strerror(errno));
}

static size_t place_for(const struct includes *includes, const struct include *include)
{
	size_t place = includes->count;

	if (include->is_board)
		return 0;
	while (include->is_profile && place && !includes->items[place - 1]->is_profile &&
	       !includes->items[place - 1]->is_named && !includes->items[place - 1]->is_board)
		place--;
	return place;
}

static bool make_room(struct includes *includes, struct include *include)
{
	include->is_named = include->is_new = true;
	for (size_t i = includes->count; i--;) {
		const struct include *other = includes->items[i];

		if (is_same(include, other))
			include->is_new = other->is_new;
		else if (!include->is_board || !other->is_board)
			continue;
		else if (other->is_named)
			return fail(includes->error, "%s and %s are both sound boards; name one",
				    other->name, include->name);
		remove_at(includes, i);
	}
	return true;
}

bool includes_add(struct includes *includes, const char *name)
{
	struct include *include = include_new(includes, name);
	bool ok = include && (include->is_profile || locate(includes, include));

	/* gadget.json itself is kept in any case. */
	if (ok && strcmp(include->name, basename(CONFIG_DEFAULT_PATH)) != 0) {
		if (read_alone(include) && make_room(includes, include))
			return insert_at(includes, place_for(includes, include), include);
		ok = false;
	}
	if (include)
		include_free(include);
	return ok;
}

bool includes_drop(struct includes *includes, const char *name)
{
	const struct embedded *profile = embedded_find(embedded_profiles, name);

	for (size_t i = 0; i < includes->count; i++) {
		const struct include *include = includes->items[i];

		if (profile ? profile != embedded_find(embedded_profiles, include->name) :
			      strcmp(basename(name), basename(include->name)) != 0)
			continue;
		if (include->is_board)
			return fail(includes->error,
				    "--without: %s is the sound board; name another, or use --undo",
				    name);
		remove_at(includes, i);
		return true;
	}
	return fail(includes->error, "--without: " CONFIG_DEFAULT_PATH " does not include %s",
		    name);
}

const char *includes_board(const struct includes *includes)
{
	const char *name = NULL;

	for (size_t i = 0; !name && i < includes->count; i++)
		name = sound_board_name(includes->items[i]->layers.merged);
	return name;
}

struct json_object *includes_names(const struct includes *includes)
{
	struct json_object *names = json_object_new_array();

	for (size_t i = 0; i < includes->count; i++)
		json_object_array_add(names, json_object_new_string(includes->items[i]->name));
	return names;
}

bool includes_lay(const struct includes *includes, struct layers *layers)
{
	for (size_t i = 0; i < includes->count; i++)
		if (!lay(includes->items[i], layers))
			return false;
	return true;
}

static bool names_other_files(const struct include *include)
{
	struct error unused;
	struct json_object *merged = layers_from_text(include->text, include->length, &unused);

	json_object_put(merged);
	return !merged;
}

/* The files that it names would be left behind, so the copy gets their contents. */
static bool copy_merged(const struct include *include, const char *path, struct changes *changes,
			struct error *error)
{
	const struct layers *layers = &include->layers;
	char *text = NULL;
	size_t length;
	FILE *stream = open_memstream(&text, &length);
	bool ok;

	if (json_object_array_length(layers->profiles))
		json_object_object_add(layers->own, "include", json_object_get(layers->profiles));
	if (stream)
		config_print_json(layers->own, stream);
	ok = stream && !fclose(stream) ?
		     changes_write(changes, path, text, length,
				   "It has the contents of the files that the original names.\n",
				   error) :
		     fail(error, "out of memory");
	free(text);
	return ok;
}

bool includes_copy_files(const struct includes *includes, struct changes *changes)
{
	for (size_t i = 0; i < includes->count; i++) {
		const struct include *include = includes->items[i];
		char path[2 * PATH_MAX];
		int filters;

		if (!include->text)
			continue;
		snprintf(path, sizeof(path), CONFIG_FOLDER "%s", include->name);
		filters = filter_files_copy(include->layers.own, include->name, changes,
					    includes->error);
		if (filters < 0 || !(filters || names_other_files(include) ?
					     copy_merged(include, path, changes, includes->error) :
					     changes_write(changes, path, include->text,
							   include->length, "", includes->error)))
			return false;
	}
	return true;
}
