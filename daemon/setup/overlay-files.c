// SPDX-License-Identifier: MIT
#include "daemon/setup/overlay-files.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/setup/editor.h"
#include "gadget-config/file/embedded.h"
#include "support/spelling.h"

#define OWN_PREFIX "usb-headset-"
#define SUFFIX ".dtbo"
#define FIRMWARE "/lib/firmware"
#define NAME_BYTES (TEXT_BYTES + sizeof(SUFFIX))

struct search {
	struct changes *changes;
	enum board_kind kind;
	char folder[PATH_MAX]; /* That of the system's own overlays. */
	const struct warnings *warnings;
	struct error *error;
};

static bool is_own(const char *file)
{
	return !strncmp(basename(file), OWN_PREFIX, strlen(OWN_PREFIX));
}

static void cut_suffix(char *name, const char *suffix)
{
	char *end = name + strlen(name);

	if (strlen(name) >= strlen(suffix) && !strcmp(end - strlen(suffix), suffix))
		*(end - strlen(suffix)) = '\0';
}

static bool install(const struct search *search, const char *file)
{
	char name[NAME_BYTES], path[PATH_MAX + NAME_BYTES];
	const struct embedded *own;

	snprintf(name, sizeof(name), "%s", basename(file));
	cut_suffix(name, SUFFIX);
	/* Version 0.2 had a second overlay for the Pi 5, and wrote its name into gadget.json. */
	cut_suffix(name, "-pi5");
	own = embedded_find(embedded_overlays, name);
	if (!own)
		return fail(search->error, "this program has no overlay %s%s", name,
			    embedded_overlays->name ?
				    "" :
				    "; install dtc (device-tree-compiler), and build it again");
	snprintf(path, sizeof(path), "%s%s%s",
		 *file == '/'			    ? "" :
		 search->kind == BOARD_RASPBERRY_PI ? search->folder :
						      FIRMWARE,
		 *file == '/' ? "" : "/", file);
	return changes_write(search->changes, path, own->bytes, own->length, "", search->error);
}

/* A Pi's firmware also takes the old names and the models' variants that this file lists. */
static bool is_mapped(const struct search *search, const char *file)
{
	char path[PATH_MAX + 32], name[NAME_BYTES + 1] = "\1", *map = NULL;
	struct error unused;
	size_t length = 0;
	bool found;

	/* In a device tree's blob, a node's name follows the token 1. */
	snprintf(name + 1, sizeof(name) - 1, "%s", file);
	cut_suffix(name, SUFFIX);
	snprintf(path, sizeof(path), "%s/overlay_map.dtb", search->folder);
	changes_read(search->changes, path, &map, &length, &unused);
	found = map && memmem(map, length, name, strlen(name) + 1);
	free(map);
	return found;
}

static bool is_present(const struct search *search, const char *file)
{
	if (changes_exists(search->changes, search->folder, file))
		return true;
	if (search->kind == BOARD_RASPBERRY_PI)
		return is_mapped(search, file);
	return changes_exists(search->changes, FIRMWARE, file) ||
	       changes_exists(search->changes, "", file);
}

static int is_of_the_system(const struct dirent *entry)
{
	return strstr(entry->d_name, SUFFIX) && !is_own(entry->d_name);
}

/* Without any of the system's overlays to compare with, it can only be named. */
static bool refuse_missing(const struct search *search, const char *file)
{
	struct suggestion suggestion = { .word = file };
	struct dirent **entries = NULL;
	char folder[2 * PATH_MAX];
	int count;

	snprintf(folder, sizeof(folder), "%s%s", changes_root(search->changes), search->folder);
	count = scandir(folder, &entries, is_of_the_system, alphasort);
	for (int i = 0; i < count; i++)
		suggestion_offer(&suggestion, entries[i]->d_name);
	error_set(search->error, "overlays: %s has no %s; ", folder, file);
	if (suggestion.nearest)
		error_append(search->error, "did you mean %s? If not, ", suggestion.nearest);
	error_append(search->error, "upgrade the system's kernel, or put the file there");
	for (int i = 0; i < count; i++)
		free(entries[i]);
	free(entries);
	if (count <= 0)
		warnings_add(search->warnings, "%s", search->error->text);
	return count <= 0;
}

/* U-Boot looks beside the device trees of the kernel that uEnv.txt names. */
static bool find_beaglebones_folder(struct search *search)
{
	struct editor editor;
	struct line line;
	char *text;

	if (!changes_read_text(search->changes, "/boot/uEnv.txt", &text, search->error))
		return false;
	snprintf(search->folder, sizeof(search->folder), "/boot/dtbs/overlays");
	if (text && editor_open(&editor, text, search->error)) {
		while (editor_next(&editor, &line))
			if (line_value(&line, "uname_r"))
				snprintf(search->folder, sizeof(search->folder),
					 "/boot/dtbs/%s/overlays", line_value(&line, "uname_r"));
		editor_close(&editor, NULL, search->error);
	}
	free(text);
	return true;
}

bool plan_overlay_files(struct changes *changes, enum board_kind kind, const char *boot_folder,
			const struct text_list *overlays, const struct warnings *warnings,
			struct error *error)
{
	struct search search = {
		.changes = changes, .kind = kind, .warnings = warnings, .error = error
	};
	bool ok = true;

	if (kind == BOARD_RASPBERRY_PI)
		snprintf(search.folder, sizeof(search.folder), "%s/overlays", boot_folder);
	else
		ok = find_beaglebones_folder(&search);
	for (unsigned int i = 0; ok && i < overlays->count; i++) {
		char file[NAME_BYTES];

		snprintf(file, sizeof(file), "%.*s%s", (int)overlay_name_length(overlays->items[i]),
			 overlays->items[i], kind == BOARD_RASPBERRY_PI ? SUFFIX : "");
		ok = is_own(file) ? install(&search, file) :
				    is_present(&search, file) || refuse_missing(&search, file);
	}
	return ok;
}
