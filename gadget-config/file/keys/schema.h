/* SPDX-License-Identifier: MIT */
/* Every configuration key, with its limits and its default. */
#ifndef GADGET_CONFIG_FILE_KEYS_SCHEMA_H
#define GADGET_CONFIG_FILE_KEYS_SCHEMA_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

#define MIN_LATENCY_MS 2
#define MAX_LATENCY_MS 100

extern const struct key schema_root;
extern const struct key_type key_directory, key_include, key_latency, key_mixer_settings,
	key_positions, key_remote, key_suppression;
extern const struct key_type key_high_pass; /* double: NAN is "auto", and 0 is false */
extern const struct key_type key_number_or_false; /* double: NAN is false */
extern const char *const position_names[];

/* Sets every key's default, before the file is read. */
void schema_set_defaults(struct config *config);

/* The defaults, and over them the keys of one object. It does not follow "include". */
bool schema_read(struct config *config, struct json_object *root, struct error *error);

/* After the file is read, sets the defaults that depend on other keys. */
void schema_complete(struct config *config);

/* The same tables as a JSON Schema, to be freed: all of them, or the keys that are open. */
struct json_object *schema_describe(void);
struct json_object *schema_describe_open(void);

#endif
