// SPDX-License-Identifier: MIT
#include "daemon/setup/changes.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/files.h"

#define MAX_FILE_BYTES (1 << 20)
#define MAX_BACKUPS 9999
#define SUFFIX_BYTES 32

struct change {
	struct change *next;
	char path[PATH_MAX], backup[PATH_MAX + SUFFIX_BYTES], staged[PATH_MAX + SUFFIX_BYTES];
	char *old, *new,
		*log; /* `old` is NULL for a new file or a link, and `new` for a removal. */
	size_t old_length, new_length;
	struct stat before;
	bool done;
};

struct changes {
	char root[PATH_MAX];
	struct change *first;
};

static bool fail_at(struct error *error, const char *path)
{
	int cause = errno;

	return fail(error, "%s: %s%s", path, strerror(cause),
		    cause == EACCES && geteuid() ? "; run this as root" : "");
}

struct changes *changes_new(const char *root, struct error *error)
{
	struct changes *changes = calloc(1, sizeof(*changes));
	struct stat found;

	if (changes && realpath(root, changes->root) && !stat(changes->root, &found)) {
		if (!strcmp(changes->root, "/"))
			changes->root[0] = '\0';
		if (S_ISDIR(found.st_mode))
			return changes;
		errno = ENOTDIR;
	}
	fail_at(error, root);
	free(changes);
	return NULL;
}

void changes_free(struct changes *changes)
{
	for (struct change *change = changes->first, *next; change; change = next) {
		next = change->next;
		free(change->old);
		free(change->new);
		free(change->log);
		free(change);
	}
	free(changes);
}

const char *changes_root(const struct changes *changes)
{
	return changes->root;
}

/*
 * Like realpath, for a path whose last parts need not exist, and whose very last may stay a link.
 */
static bool resolve_links(char *path, bool follow, char resolved[PATH_MAX])
{
	char *slash = strrchr(path, '/');
	struct stat link;
	size_t length;
	bool ok;

	if (follow && realpath(*path ? path : "/", resolved))
		return true;
	/* A link that leads nowhere is not a file that is yet to be made. */
	if ((follow && (errno != ENOENT || !lstat(path, &link))) || !slash)
		return false;
	*slash = '\0';
	ok = resolve_links(path, true, resolved);
	*slash = '/';
	if (!ok)
		return false;
	length = strcmp(resolved, "/") ? strlen(resolved) : 0;
	errno = ENAMETOOLONG;
	return (size_t)snprintf(resolved + length, PATH_MAX - length, "%s", slash) <
	       PATH_MAX - length;
}

/* A link on a mounted card that starts with / would lead to this computer's own files. */
static bool resolve(const struct changes *changes, const char *path, bool follow,
		    char resolved[PATH_MAX], struct error *error)
{
	size_t root_length = strlen(changes->root);
	char whole[2 * PATH_MAX];

	snprintf(whole, sizeof(whole), "%s%s", changes->root, path);
	if (!resolve_links(whole, follow, resolved))
		return fail_at(error, whole);
	return (!strncmp(resolved, changes->root, root_length) && resolved[root_length] == '/') ||
	       fail(error, "%s: a link leads out of %s, to %s; make it relative", whole,
		    changes->root, resolved);
}

/* `bytes` is NULL if there is no such file. */
static bool read_bytes(const char *path, struct stat *found, char **bytes, size_t *length,
		       struct error *error)
{
	*bytes = NULL;
	if (stat(path, found))
		return errno == ENOENT || fail_at(error, path);
	if (!S_ISREG(found->st_mode))
		return fail(error, "%s: is not a regular file", path);
	*bytes = file_read_all(path, MAX_FILE_BYTES, length);
	return *bytes || fail_at(error, path);
}

bool changes_read_text(const struct changes *changes, const char *path, char **text,
		       struct error *error)
{
	char resolved[PATH_MAX];
	struct stat found;
	size_t length = 0;

	*text = NULL;
	if (!resolve(changes, path, true, resolved, error))
		return false;
	for (const struct change *change = changes->first; change; change = change->next)
		if (!strcmp(change->path, resolved))
			return true;
	if (!read_bytes(resolved, &found, text, &length, error))
		return false;
	if (!*text || strlen(*text) == length)
		return true;
	free(*text);
	*text = NULL;
	return fail(error, "%s: has NUL bytes, as UTF-16 does; save it as plain text", resolved);
}

/* Adds an empty change to the list, which frees it even if the caller then fails. */
static struct change *append(struct changes *changes, const char *log, struct error *error)
{
	struct change **end = &changes->first;

	while (*end)
		end = &(*end)->next;
	*end = calloc(1, sizeof(**end));
	if (*end && ((*end)->log = strdup(log)))
		return *end;
	error_set(error, "out of memory");
	return NULL;
}

bool changes_write(struct changes *changes, const char *path, const char *bytes, size_t length,
		   const char *log, struct error *error)
{
	char resolved[PATH_MAX], *old;
	struct change *change;
	struct stat before = { 0 };
	size_t old_length = 0;
	bool same;

	if (!resolve(changes, path, true, resolved, error) ||
	    !read_bytes(resolved, &before, &old, &old_length, error))
		return false;
	same = old && old_length == length && !memcmp(old, bytes, length);
	change = same ? NULL : append(changes, log, error);
	if (!change) {
		free(old);
		return same;
	}
	memcpy(change->path, resolved, sizeof(resolved));
	change->before = before;
	change->old = old;
	change->old_length = old_length;
	change->new_length = length;
	change->new = malloc(length + 1);
	if (!change->new)
		return fail(error, "out of memory");
	memcpy(change->new, bytes, length);
	return true;
}

bool changes_remove(struct changes *changes, const char *path, const char *log, struct error *error)
{
	struct change *change = append(changes, log, error);

	if (!change || !resolve(changes, path, false, change->path, error))
		return false;
	if (lstat(change->path, &change->before))
		return fail_at(error, change->path);
	return S_ISLNK(change->before.st_mode) ||
	       read_bytes(change->path, &change->before, &change->old, &change->old_length, error);
}

unsigned int changes_count(const struct changes *changes)
{
	unsigned int count = 0;

	for (const struct change *change = changes->first; change; change = change->next)
		count++;
	return count;
}

/* Fills a new file and closes it. It takes the old file's owner and mode, where FAT allows. */
static bool fill(int fd, const struct change *change, const char *bytes, size_t length)
{
	ssize_t written = 0;
	bool ok;
	int cause;

	if (change->old)
		(void)!fchown(fd, change->before.st_uid, change->before.st_gid);
	fchmod(fd, change->old ? change->before.st_mode & 07777 : 0644);
	for (size_t at = 0; at < length && written >= 0; at += written)
		written = write(fd, bytes + at, length - at);
	ok = written >= 0 && !fsync(fd);
	cause = errno;
	close(fd);
	errno = cause;
	return ok;
}

/* Creates the first of PATH.~1~, PATH.~2~, ... that is free. `name` stays empty if none is. */
static int create_numbered(char name[PATH_MAX + SUFFIX_BYTES], const char *path, const char *tag)
{
	for (unsigned int number = 1; number <= MAX_BACKUPS; number++) {
		int fd;

		snprintf(name, PATH_MAX + SUFFIX_BYTES, "%.*s.~%.8s%u~", PATH_MAX, path, tag,
			 number);
		fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
		if (fd >= 0)
			return fd;
		if (errno != EEXIST)
			break;
	}
	name[0] = '\0';
	return -1;
}

static void directory_of(const struct change *change, char directory[PATH_MAX])
{
	memcpy(directory, change->path, PATH_MAX);
	strrchr(directory, '/')[1] = '\0';
}

/* Writes the backup and the new file under other names, so that a full disk changes nothing. */
static bool stage(struct change *change)
{
	char directory[PATH_MAX];
	int fd;

	if (change->old) {
		fd = create_numbered(change->backup, change->path, "");
		if (fd < 0 || !fill(fd, change, change->old, change->old_length))
			return false;
	}
	directory_of(change, directory);
	if (!change->new)
		return !access(directory, W_OK);
	fd = directory_make(directory) ? create_numbered(change->staged, change->path, "new") : -1;
	return fd >= 0 && fill(fd, change, change->new, change->new_length);
}

static bool commit(struct change *change)
{
	char directory[PATH_MAX];
	int fd;

	if (change->new ? rename(change->staged, change->path) : unlink(change->path))
		return false;
	change->done = true;
	/* Sync the folder now, because a board is often unplugged without being shut down. */
	directory_of(change, directory);
	fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
	return true;
}

bool changes_apply(struct changes *changes, struct error *error)
{
	bool ok = true;

	for (struct change *change = changes->first; ok && change; change = change->next)
		ok = stage(change) || fail_at(error, change->path);
	for (struct change *change = changes->first; ok && change; change = change->next)
		ok = commit(change) || fail_at(error, change->path);
	if (ok)
		return true;
	for (struct change *change = changes->first; change; change = change->next) {
		if (change->done) {
			error_append(error, ". %s was changed", change->path);
			continue;
		}
		unlink(change->staged);
		unlink(change->backup);
	}
	if (!changes->first->done)
		error_append(error, ". Nothing was changed");
	return false;
}

void changes_print(const struct changes *changes, FILE *to)
{
	static const char *const verbs[][2] = { { "Would remove", "Removed" },
						{ "Would create", "Created" },
						{ "Would change", "Changed" } };
	/* struct error replaces control characters, so a user's file cannot steer the terminal. */
	struct error line;

	for (const struct change *change = changes->first; change; change = change->next) {
		error_set(&line, "%s %s",
			  verbs[!change->new ? 0 :
				change->old  ? 2 :
					       1][change->done],
			  change->path);
		if (change->backup[0])
			error_append(&line, " (the old file is %s)", basename(change->backup));
		fprintf(to, "%s\n", line.text);
		for (const char *at = change->log; *at; at = strchr(at, '\n') + 1) {
			error_set(&line, "%.*s", (int)strcspn(at, "\n"), at);
			fprintf(to, "  %s\n", line.text);
		}
	}
}
