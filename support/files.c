// SPDX-License-Identifier: MIT
#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

static __attribute__((format(printf, 2, 0))) int open_formatted(int flags, const char *format,
								va_list arguments)
{
	char path[PATH_MAX];

	vsnprintf(path, sizeof(path), format, arguments);
	return open(path, flags | O_CLOEXEC);
}

static void close_keeping_errno(int fd)
{
	int saved = errno;

	close(fd);
	errno = saved;
}

bool file_read_line(char *line, size_t size, const char *path_format, ...)
{
	va_list arguments;
	ssize_t length;
	int fd;

	line[0] = '\0';
	va_start(arguments, path_format);
	fd = open_formatted(O_RDONLY, path_format, arguments);
	va_end(arguments);
	if (fd < 0)
		return false;
	length = read(fd, line, size - 1);
	close_keeping_errno(fd);
	line[MAX(length, 0)] = '\0';
	line[strcspn(line, "\n")] = '\0';
	return length >= 0;
}

bool file_write_text(const char *text, const char *path_format, ...)
{
	va_list arguments;
	bool written;
	int fd;

	va_start(arguments, path_format);
	fd = open_formatted(O_WRONLY, path_format, arguments);
	va_end(arguments);
	if (fd < 0)
		return false;
	written = write(fd, text, strlen(text)) >= 0;
	close_keeping_errno(fd);
	return written;
}

char *file_read_rest(int fd, size_t limit, size_t *length)
{
	char *contents = NULL;
	ssize_t got = -1;
	size_t room = 0;

	/*
	 * The daemon's heap never shrinks, so a small file must not take the room of the largest.
	 */
	for (*length = 0; *length <= limit; *length += got) {
		if (*length == room) {
			char *larger;

			room = MIN(MAX(2 * room, BUFSIZ), limit + 1);
			larger = realloc(contents, room);
			got = -1;
			if (!larger)
				break;
			contents = larger;
		}
		got = read(fd, contents + *length, room - *length);
		if (got <= 0)
			break;
	}
	if (got > 0)
		errno = EFBIG;
	if (got) {
		free(contents);
		return NULL;
	}
	contents[*length] = '\0';
	return contents;
}

char *file_read_all(const char *path, size_t limit, size_t *length)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	char *contents;

	*length = 0;
	if (fd < 0)
		return NULL;
	contents = file_read_rest(fd, limit, length);
	close_keeping_errno(fd);
	return contents;
}

bool path_beside(char *path, size_t size, const char *file, const char *name)
{
	const char *slash = *name == '/' ? NULL : strrchr(file, '/');

	return (size_t)snprintf(path, size, "%.*s%s", slash ? (int)(slash + 1 - file) : 0, file,
				name) < size;
}

bool path_whole_beside(char *path, size_t size, const char *file, const char *name)
{
	char relative[PATH_MAX], folder[PATH_MAX] = "";

	return path_beside(relative, sizeof(relative), file, name) &&
	       (*relative == '/' || getcwd(folder, sizeof(folder))) &&
	       (size_t)snprintf(path, size, "%s%s%s", folder, strlen(folder) > 1 ? "/" : "",
				relative) < size;
}

bool directory_make(const char *path)
{
	char partial[PATH_MAX];

	for (const char *end = path; *end;) {
		end = strchrnul(end + 1, '/');
		snprintf(partial, sizeof(partial), "%.*s", (int)(end - path), path);
		if (mkdir(partial, 0755) && errno != EEXIST)
			return false;
	}
	return true;
}

const char *file_read_machine_id(char id[MACHINE_ID_BYTES])
{
	if (!file_read_line(id, MACHINE_ID_BYTES, "/etc/machine-id"))
		id[0] = '\0';
	return id;
}
