// SPDX-License-Identifier: MIT
#include "daemon/setup/filter-files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "support/files.h"

#define MAX_FILE_BYTES (64 << 20)

struct copier {
	struct file_visitor visitor;
	const char *owner;
	struct changes *changes;
	struct json_object *names; /* Of the copies, by the originals' paths. */
};

static bool copy(struct copier *copier, const char *path, struct error *error)
{
	char name[PATH_BYTES], target[PATH_MAX];
	size_t length;
	char *bytes = file_read_all(path, MAX_FILE_BYTES, &length);
	bool ok;

	if (!bytes)
		return fail(error, "%s: %s", path, strerror(errno));
	/* The number keeps apart two files of one name. */
	snprintf(name, sizeof(name), "%.*s-%d-%.120s", (int)MIN(strcspn(copier->owner, "."), 100),
		 copier->owner, json_object_object_length(copier->names) + 1, basename(path));
	snprintf(target, sizeof(target), CONFIG_FOLDER "%s", name);
	json_object_object_add(copier->names, path, json_object_new_string(name));
	ok = changes_write(copier->changes, target, bytes, length, "", error);
	free(bytes);
	return ok;
}

static bool rename_to_copy(struct file_visitor *visitor, char path[PATH_BYTES], struct error *error)
{
	struct copier *copier = container_of(visitor, struct copier, visitor);

	if (!json_object_object_get_ex(copier->names, path, NULL) && !copy(copier, path, error))
		return false;
	snprintf(path, PATH_BYTES, "%s",
		 json_object_get_string(json_object_object_get(copier->names, path)));
	return true;
}

int filter_files_copy(struct json_object *keys, const char *owner, struct changes *changes,
		      struct error *error)
{
	struct copier copier = { .visitor = { .rename = rename_to_copy },
				 .owner = owner,
				 .changes = changes,
				 .names = json_object_new_object() };
	const int count = eq_keys_visit(keys, &copier.visitor, error) ?
				  json_object_object_length(copier.names) :
				  -1;

	json_object_put(copier.names);
	return count;
}
