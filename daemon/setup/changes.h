/* SPDX-License-Identifier: MIT */
/*
 * The changes that setup means to make to a system's files. They are gathered first and made
 * together, so that an error in any file leaves all as they were. Paths start at the system's root.
 */
#ifndef SETUP_CHANGES_H
#define SETUP_CHANGES_H

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "support/error.h"

#define BACKUP_SUFFIX_BYTES 32

/* What a path holds: a file, a symbolic link, or nothing. */
struct content {
	char *bytes; /* Of the file or the link, with a NUL after them; NULL for nothing. */
	size_t length;
	bool is_link;
};

/* Others may read these. */
struct change {
	struct change *next;
	char path[PATH_MAX]; /* With the root before it, and its links resolved. */
	char backup[PATH_MAX + BACKUP_SUFFIX_BYTES]; /* Empty if none is made. */
	char staged[PATH_MAX + BACKUP_SUFFIX_BYTES];
	struct content old, new;
	char *log; /* NULL for a change that is neither shown nor counted. */
	struct stat before;
	bool done;
};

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

/* The same for any bytes. Without a file, `length` is left as it is. */
bool changes_read(const struct changes *changes, const char *path, char **bytes, size_t *length,
		  struct error *error);

/* What is at the path itself, without following a last link. Its bytes are to be freed. */
bool changes_look(const struct changes *changes, const char *path, struct content *content,
		  struct error *error);
bool changes_exists(const struct changes *changes, const char *folder, const char *name);

/*
 * Does nothing if the path holds this already. A file is written through a link, and a removal
 * takes the link itself. `log` has lines to show under the path.
 */
bool changes_put(struct changes *changes, const char *path, const struct content *content,
		 bool keeps_backup, const char *log, struct error *error);

/* These keep a backup. */
bool changes_write(struct changes *changes, const char *path, const char *bytes, size_t length,
		   const char *log, struct error *error);
bool changes_remove(struct changes *changes, const char *path, const char *log,
		    struct error *error);

bool content_equal(const struct content *a, const struct content *b);

const struct change *changes_first(const struct changes *changes);
unsigned int changes_count(const struct changes *changes);

/* A backup is NAME.~N~. Each file is replaced in one step. */
bool changes_apply(struct changes *changes, struct error *error);

/* What was done, or before changes_apply, what would be. */
void changes_print(const struct changes *changes, FILE *to);

#endif
