// SPDX-License-Identifier: MIT
#include "daemon/service/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/files.h"

#define MAX_FILE_BYTES (1 << 20)
#define ROOM_BYTES 4096 /* A file in memory takes a whole page in any case. */

char *disk_read(const char *path)
{
	size_t length;

	return file_read_all(path, MAX_FILE_BYTES, &length);
}

static bool sync_directory(const char *directory)
{
	int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = fd >= 0 && !fsync(fd);

	close(fd);
	return synced;
}

bool disk_replace(const char *path, const char *text)
{
	char temporary[PATH_MAX], copy[PATH_MAX], *directory;
	bool written = false;
	FILE *file;
	int cause;

	snprintf(temporary, sizeof(temporary), "%s.new", path);
	snprintf(copy, sizeof(copy), "%s", path);
	directory = dirname(copy);
	file = directory_make(directory) ? fopen(temporary, "we") : NULL;
	if (file) {
		written = fprintf(file, "%s\n", text) > 0 && !fflush(file) && !fsync(fileno(file));
		written = !fclose(file) && written;
	}
	if (written && !rename(temporary, path) && sync_directory(directory))
		return true;
	cause = errno;
	unlink(temporary);
	errno = cause;
	return false;
}

bool disk_overwrite(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644), cause;
	char *padded = NULL;
	int length;
	bool written;

	if (fd < 0)
		return false;
	/* One call, which a signal does not part, and with spaces over all that was there. */
	length = asprintf(&padded, "%-*s", (int)MAX(lseek(fd, 0, SEEK_END), ROOM_BYTES), text);
	errno = ENOSPC;
	written = length > 0 && pwrite(fd, padded, length, 0) == length;
	cause = errno;
	if (!written && ftruncate(fd, 0))
		cause = errno;
	free(padded);
	close(fd);
	errno = cause;
	return written;
}

bool disk_set_aside(const char *path, char aside[PATH_MAX])
{
	snprintf(aside, PATH_MAX, "%s.damaged", path);
	for (unsigned int n = 2; !access(aside, F_OK); n++)
		snprintf(aside, PATH_MAX, "%s.damaged.%u", path, n);
	return !rename(path, aside);
}
