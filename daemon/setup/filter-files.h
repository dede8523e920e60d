/* SPDX-License-Identifier: MIT */
/* Copies the files of convolution and virtual surround to the folder that the service can read. */
#ifndef SETUP_FILTER_FILES_H
#define SETUP_FILTER_FILES_H

#include <json-c/json.h>

#include "daemon/setup/changes.h"

/*
 * `keys` are those of the file `owner`, with whole paths. Each gets its copy's name instead, which
 * starts with the owner's. Returns how many files there are, or -1.
 */
int filter_files_copy(struct json_object *keys, const char *owner, struct changes *changes,
		      struct error *error);

#endif
