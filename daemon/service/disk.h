/* SPDX-License-Identifier: MIT */
/* The few ways in which the service touches a file. Each failure leaves errno set. */
#ifndef SERVICE_DISK_H
#define SERVICE_DISK_H

#include <limits.h>
#include <stdbool.h>

/* At most 1 MiB. The text is to be freed. */
char *disk_read(const char *path);

/* After a power cut the file is the old one or the new one, whole. It can take seconds. */
bool disk_replace(const char *path, const char *text);

/*
 * For a file in memory. It keeps the room that it has, so it can be written even once its file
 * system is full. If it cannot be written all the same, it is left empty.
 */
bool disk_overwrite(const char *path, const char *text);

/* Renames it to a name that is not taken, so that no earlier file is lost. */
bool disk_set_aside(const char *path, char aside[PATH_MAX]);

#endif
