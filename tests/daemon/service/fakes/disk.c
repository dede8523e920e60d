// SPDX-License-Identifier: MIT
/* Files in memory, on a disk that can be slow or broken and a /run that can be full. */
#include "daemon/service/disk.h"

#include <errno.h>

#include "tests/daemon/service/fakes/board.h"

#define MAX_FILES 16

static struct file {
	char path[96], *text;
} files[MAX_FILES];

static struct file *find(const char *path)
{
	for (struct file *file = files; file < files + MAX_FILES; file++)
		if (!strcmp(file->path, path))
			return file;
	return NULL;
}

const char *disk_file(const char *path)
{
	return find(path) ? find(path)->text : NULL;
}

void disk_put(const char *path, const char *text)
{
	struct file *file = find(path) ? find(path) : find("");

	if (!file)
		abort();
	snprintf(file->path, sizeof(file->path), "%s", path);
	free(file->text);
	file->text = strdup(text);
}

void disk_forget(const char *prefix)
{
	for (struct file *file = files; file < files + MAX_FILES; file++) {
		if (strncmp(file->path, prefix, strlen(prefix)) != 0)
			continue;
		free(file->text);
		*file = (struct file){ 0 };
	}
}

char *disk_read(const char *path)
{
	UNOBSERVED;

	errno = ENOENT;
	return disk_file(path) ? strdup(disk_file(path)) : NULL;
}

bool disk_replace(const char *path, const char *text)
{
	UNOBSERVED;

	threads_sleep(board.disk_ms);
	errno = EROFS;
	if (board.disk_fails || board.is_dead)
		return false;
	disk_put(path, text);
	return true;
}

/* A file that has its room already can be written over. */
bool disk_overwrite(const char *path, const char *text)
{
	bool fits = !board.run_is_full || (disk_file(path) && disk_file(path)[0]);

	if (!board.is_dead)
		disk_put(path, fits ? text : "");
	errno = ENOSPC;
	return fits;
}

bool disk_set_aside(const char *path, char aside[PATH_MAX])
{
	char *text = disk_read(path);

	snprintf(aside, PATH_MAX, "%s.damaged", path);
	disk_forget(path);
	disk_put(aside, text);
	free(text);
	return true;
}
