/* SPDX-License-Identifier: MIT */
/* The profiles and files that gadget.json includes, in their order. */
#ifndef SETUP_INCLUDES_H
#define SETUP_INCLUDES_H

#include <limits.h>

#include "daemon/setup/changes.h"
#include "gadget-config/file/layers.h"

struct include {
	char name[PATH_MAX]; /* As gadget.json has it. */
	char path[PATH_MAX]; /* Where a file is now. */
	char *text; /* Of a file that is to be copied to CONFIG_FOLDER; otherwise NULL. */
	size_t length;
	struct layers layers; /* It alone. */
	bool is_profile, is_board;
	bool is_named, is_new; /* In this run; and not in the list before. */
};

struct includes {
	struct include *items[LAYERS_MAX_COUNT];
	size_t count;
	const char *root;
	struct error *error;
};

void includes_release(struct includes *includes);

/* Adds one that gadget.json has. One that cannot be read fails later, unless it is dropped. */
bool includes_keep(struct includes *includes, const char *name, size_t place);

/*
 * Adds one from the command line, or moves it to where it wins. A sound board comes first, in place
 * of any other. Another profile goes before the user's files, unless it was named after one.
 */
bool includes_add(struct includes *includes, const char *name);
bool includes_drop(struct includes *includes, const char *name);

/* The name of the sound board that they bring, or NULL. */
const char *includes_board(const struct includes *includes);

/* To be freed. */
struct json_object *includes_names(const struct includes *includes);

bool includes_lay(const struct includes *includes, struct layers *layers);
bool includes_copy_files(const struct includes *includes, struct changes *changes);

#endif
