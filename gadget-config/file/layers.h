/* SPDX-License-Identifier: MIT */
/*
 * Lays configurations over one another, each after those that it includes. Objects are merged key
 * by key, and any other value replaces the earlier one. The result is one JSON object without
 * "include", and with each equaliser's lines in place, for the caller to free; or NULL, with an
 * error that starts with the file at fault.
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

/* Each name is a profile's, or else a path. */
struct json_object *layers_from_names(char *const *names, size_t count, struct error *error);

#endif
