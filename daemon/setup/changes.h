/* SPDX-License-Identifier: MIT */
/*
 * The changes that setup means to make to a system's files. They are gathered first and made
 * together, so that an error in any file leaves all as they were. Paths start at the system's root.
 */
#ifndef SETUP_CHANGES_H
#define SETUP_CHANGES_H

#include <stdio.h>

#include "support/error.h"

struct changes;

struct changes *changes_new(const char *root, struct error *error);
void changes_free(struct changes *changes);

/* With its links resolved; "" for the running system. */
const char *changes_root(const struct changes *changes);

/*
 * The file's text, to be freed. It is NULL if there is no such file, or if a change to the file is
 * already gathered, as under another name that links to it.
 */
bool changes_read_text(const struct changes *changes, const char *path, char **text,
		       struct error *error);

/* Does nothing if the file has these bytes already. `log` has lines to show under its name. */
bool changes_write(struct changes *changes, const char *path, const char *bytes, size_t length,
		   const char *log, struct error *error);

/* Of a symbolic link, removes the link. */
bool changes_remove(struct changes *changes, const char *path, const char *log,
		    struct error *error);

unsigned int changes_count(const struct changes *changes);

/* Each file that is replaced or removed is kept as NAME.~N~, and each is replaced in one step. */
bool changes_apply(struct changes *changes, struct error *error);

/* What was done, or before changes_apply, what would be. */
void changes_print(const struct changes *changes, FILE *to);

#endif
