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

#define MAX_FILE_BYTES (8 << 20)
#define MAX_BACKUPS 9999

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
		free(change->old.bytes);
		free(change->new.bytes);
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

static bool read_content(const char *path, struct stat *found, struct content *content,
			 struct error *error)
{
	char target[PATH_MAX] = "";

	*content = (struct content){ 0 };
	if (lstat(path, found))
		return errno == ENOENT || fail_at(error, path);
	content->is_link = S_ISLNK(found->st_mode);
	if (!content->is_link && !S_ISREG(found->st_mode))
		return fail(error, "%s: is not a regular file", path);
	if (!content->is_link) {
		content->bytes = file_read_all(path, MAX_FILE_BYTES, &content->length);
	} else if (readlink(path, target, sizeof(target) - 1) > 0) {
		content->bytes = strdup(target);
		content->length = strlen(target);
	}
	return content->bytes || fail_at(error, path);
}

bool changes_look(const struct changes *changes, const char *path, struct content *content,
		  struct error *error)
{
	char resolved[PATH_MAX];
	struct stat found;

	*content = (struct content){ 0 };
	return resolve(changes, path, false, resolved, error) &&
	       read_content(resolved, &found, content, error);
}

bool changes_exists(const struct changes *changes, const char *folder, const char *name)
{
	char path[3 * PATH_MAX];
	struct stat found;

	snprintf(path, sizeof(path), "%s%s/%s", changes->root, folder, name);
	return !lstat(path, &found);
}

bool changes_read(const struct changes *changes, const char *path, char **bytes, size_t *length,
		  struct error *error)
{
	char resolved[PATH_MAX];
	struct content content;
	struct stat found;

	*bytes = NULL;
	if (!resolve(changes, path, true, resolved, error))
		return false;
	for (const struct change *change = changes->first; change; change = change->next)
		if (!strcmp(change->path, resolved))
			return true;
	if (!read_content(resolved, &found, &content, error))
		return false;
	*bytes = content.bytes;
	if (content.bytes)
		*length = content.length;
	return true;
}

bool changes_read_text(const struct changes *changes, const char *path, char **text,
		       struct error *error)
{
	size_t length = 0;

	if (!changes_read(changes, path, text, &length, error))
		return false;
	if (!*text || strlen(*text) == length)
		return true;
	free(*text);
	*text = NULL;
	return fail(error, "%s%s: has NUL bytes, as UTF-16 does; save it as plain text",
		    changes->root, path);
}

bool content_equal(const struct content *a, const struct content *b)
{
	if (!a->bytes || !b->bytes)
		return a->bytes == b->bytes;
	return a->is_link == b->is_link && a->length == b->length &&
	       !memcmp(a->bytes, b->bytes, a->length);
}

/* The first of PATH.~1~, PATH.~2~, ... that is free, or else the last. */
static void name_numbered(char name[PATH_MAX + BACKUP_SUFFIX_BYTES], const char *path,
			  const char *tag)
{
	unsigned int number = 0;
	struct stat found;

	do
		snprintf(name, PATH_MAX + BACKUP_SUFFIX_BYTES, "%.*s.~%.8s%u~", PATH_MAX, path, tag,
			 ++number);
	while (number < MAX_BACKUPS && !lstat(name, &found));
}

bool changes_put(struct changes *changes, const char *path, const struct content *content,
		 bool keeps_backup, const char *log, struct error *error)
{
	struct change **end = &changes->first, *change = calloc(1, sizeof(*change));
	bool ok =
		(change || fail(error, "out of memory")) &&
		resolve(changes, path, content->bytes && !content->is_link, change->path, error) &&
		read_content(change->path, &change->before, &change->old, error);

	if (!ok || content_equal(&change->old, content)) {
		free(change ? change->old.bytes : NULL);
		free(change);
		return ok;
	}
	while (*end)
		end = &(*end)->next;
	*end = change;
	if (keeps_backup && change->old.bytes && !change->old.is_link)
		name_numbered(change->backup, change->path, "");
	change->log = log ? strdup(log) : NULL;
	change->new = *content;
	change->new.bytes = content->bytes ? calloc(content->length + 1, 1) : NULL;
	if (change->new.bytes)
		memcpy(change->new.bytes, content->bytes, content->length);
	return ((change->log || !log) && (change->new.bytes || !content->bytes)) ||
	       fail(error, "out of memory");
}

bool changes_write(struct changes *changes, const char *path, const char *bytes, size_t length,
		   const char *log, struct error *error)
{
	return changes_put(changes, path, &(struct content){ (char *)bytes, length }, true, log,
			   error);
}

bool changes_remove(struct changes *changes, const char *path, const char *log, struct error *error)
{
	return changes_put(changes, path, &(struct content){ 0 }, true, log, error);
}

const struct change *changes_first(const struct changes *changes)
{
	return changes->first;
}

unsigned int changes_count(const struct changes *changes)
{
	unsigned int count = 0;

	for (const struct change *change = changes->first; change; change = change->next)
		count += change->log != NULL;
	return count;
}

/* Makes a new file. It takes the old file's owner and mode, where FAT allows. */
static bool create(const char *path, const struct change *change, const struct content *content)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600), cause;
	bool had_file = change->old.bytes && !change->old.is_link, ok;
	ssize_t written = 0;

	if (fd < 0)
		return false;
	if (had_file)
		(void)!fchown(fd, change->before.st_uid, change->before.st_gid);
	fchmod(fd, had_file ? change->before.st_mode & 07777 : 0644);
	for (size_t at = 0; at < content->length && written >= 0; at += written)
		written = write(fd, content->bytes + at, content->length - at);
	ok = written >= 0 && !fsync(fd);
	cause = errno;
	close(fd);
	errno = cause;
	return ok;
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

	if (change->backup[0] && !create(change->backup, change, &change->old)) {
		if (errno == EEXIST)
			change->backup[0] = '\0'; /* It is not ours to clear away. */
		return false;
	}
	directory_of(change, directory);
	if (!change->new.bytes)
		return !access(directory, W_OK);
	if (!directory_make(directory))
		return false;
	name_numbered(change->staged, change->path, "new");
	return change->new.is_link ? !symlink(change->new.bytes, change->staged) :
				     create(change->staged, change, &change->new);
}

static bool commit(struct change *change)
{
	char directory[PATH_MAX];
	int fd;

	if (change->new.bytes ? rename(change->staged, change->path) : unlink(change->path))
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

static const char *verb_of(const struct change *change)
{
	if (!change->new.bytes)
		return change->done ? "Removed" : "Would remove";
	if (!change->old.bytes)
		return change->done ? "Created" : "Would create";
	return change->done ? "Changed" : "Would change";
}

void changes_print(const struct changes *changes, FILE *to)
{
	/* struct error replaces control characters, so a user's file cannot steer the terminal. */
	struct error line;

	for (const struct change *change = changes->first; change; change = change->next) {
		if (!change->log)
			continue;
		error_set(&line, "%s %s", verb_of(change), change->path);
		if (change->backup[0] && change->done)
			error_append(&line, " (the old file is %s)", basename(change->backup));
		fprintf(to, "%s\n", line.text);
		for (const char *at = change->log, *end; (end = strchr(at, '\n')); at = end + 1) {
			error_set(&line, "%.*s", (int)(end - at), at);
			fprintf(to, "  %s\n", line.text);
		}
	}
}
