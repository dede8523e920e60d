// SPDX-License-Identifier: MIT
#include "daemon/service/settings-file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/files.h"

#define FORMAT_VERSION 1
#define MAX_FILE_BYTES (64 << 10)

struct json_object *settings_new(void)
{
	struct json_object *root = json_object_new_object();

	json_object_object_add(root, "version", json_object_new_int(FORMAT_VERSION));
	json_object_object_add(root, "controls", json_object_new_object());
	return root;
}

struct json_object *settings_read(const char *path, struct error *reason)
{
	size_t length;
	char *text = file_read_all(path, MAX_FILE_BYTES, &length);
	struct json_object *root, *version;

	if (!text) {
		error_set(reason, "%s", errno == ENOENT ? "" : strerror(errno));
		return NULL;
	}
	root = json_tokener_parse(text);
	free(text);
	version = json_object_object_get(root, "version");
	if (json_object_is_type(version, json_type_int) &&
	    json_object_get_int(version) > FORMAT_VERSION)
		error_set(reason, "was written by a newer release");
	else if (json_object_get_int(version) != FORMAT_VERSION ||
		 !json_object_is_type(settings_controls(root), json_type_object))
		error_set(reason, "is damaged");
	else
		return root;
	json_object_put(root);
	return NULL;
}

static bool sync_directory(const char *directory)
{
	int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = fd >= 0 && !fsync(fd);

	close(fd);
	return synced;
}

bool settings_write(const char *path, const char *text, bool durable)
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
		written = fprintf(file, "%s\n", text) > 0 && !fflush(file) &&
			  (!durable || !fsync(fileno(file)));
		written = !fclose(file) && written;
	}
	if (written && !rename(temporary, path) && (!durable || sync_directory(directory)))
		return true;
	cause = errno;
	unlink(temporary);
	errno = cause;
	return false;
}

bool settings_value(const struct control *control, struct json_object *saved, int32_t *value,
		    struct error *error)
{
	double number = json_object_get_double(saved);
	bool is_number = json_object_is_type(saved, json_type_int) ||
			 json_object_is_type(saved, json_type_double);

	if (is_number && isfinite(number) && control->quantity > QUANTITY_CHOICE)
		return control_from_number(control,
					   CLAMP(number, control_to_number(control, control->min),
						 control_to_number(control, control->max)),
					   value, error);
	return control_from_text(control, saved ? json_object_get_string(saved) : "", value, error);
}
