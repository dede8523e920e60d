/* SPDX-License-Identifier: MIT */
/* Whole small files, such as the attributes in sysfs and ConfigFS. Failures leave errno set. */
#ifndef SUPPORT_FILES_H
#define SUPPORT_FILES_H

#include <stdbool.h>
#include <stddef.h>

#include "support/macros.h"

/* Reads the file at a formatted path, without its final newline. */
bool file_read_line(char *line, size_t size, const char *path_format, ...) PRINTF_LIKE(3);

/* Writes to an existing file at a formatted path, in one call. */
bool file_write_text(const char *text, const char *path_format, ...) PRINTF_LIKE(2);

/*
 * Returns the contents with a NUL after them, to be freed; beyond `limit` bytes, fails with EFBIG.
 */
char *file_read_all(const char *path, size_t limit, size_t *length);
/* The same for what is left of an open file, such as standard input. */
char *file_read_rest(int fd, size_t limit, size_t *length);

#define MACHINE_ID_BYTES 40

/* Returns `id`, which is empty if the machine has none. Only a digest of it may be shown. */
const char *file_read_machine_id(char id[MACHINE_ID_BYTES]);

/* Takes `name` as relative to the folder that `file` is in. False if the path does not fit. */
bool path_beside(char *path, size_t size, const char *file, const char *name);

/* The same, as a path that starts with /. */
bool path_whole_beside(char *path, size_t size, const char *file, const char *name);

/* Like mkdir -p. */
bool directory_make(const char *path);

#endif
