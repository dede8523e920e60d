/* SPDX-License-Identifier: MIT */
/*
 * Lays configurations over one another, each after those that it includes. Objects are merged key
 * by key, and any other value replaces the earlier one. The result is one JSON object without
 * "include", fitted to its sound board and with each equaliser's lines in place, for the caller to
 * free; or NULL, with an error that starts with the file at fault.
 */
#ifndef GADGET_CONFIG_FILE_LAYERS_H
#define GADGET_CONFIG_FILE_LAYERS_H

#include "gadget-config/file/keys/keys.h"

#define LAYERS_MAX_DEPTH 8
#define LAYERS_MAX_COUNT 64

/* Text has no folder to be relative to, so it can include only profiles. */
struct json_object *layers_from_text(const char *text, size_t length, struct error *error);

/* The same, but it may name equalisers' files, from the current folder. */
struct json_object *layers_from_input(const char *text, size_t length, struct error *error);

struct json_object *layers_from_file(const char *path, struct error *error);

/* For one who needs the layers one by one, before they are fitted to the sound board. */
struct layers {
	struct json_object *merged;
	struct json_object *own; /* The same, of only the layers that are not profiles. */
	struct json_object *profiles; /* The names of those that are. */
	unsigned int count; /* Of all that were named. */
	size_t file_bytes;
	struct error *error;
};

void layers_init(struct layers *layers, struct error *error);
void layers_release(struct layers *layers);

/* The name is a profile's, or else a path. */
bool layers_add_named(struct layers *layers, const char *name);

/* As if the file at `path` had this text. */
bool layers_add_text(struct layers *layers, const char *path, const char *text, size_t length);

#endif
