/* SPDX-License-Identifier: MIT */
/* The keys that may name a file: the equaliser, the convolution and virtual surround. */
#ifndef GADGET_CONFIG_FILE_KEYS_EQ_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_EQ_KEYS_H

#include "descriptors/eq-config.h"
#include "gadget-config/file/keys/keys.h"

#define EQ_KEY "parametric_eq"
#define CONVOLUTION_KEY "convolution"
#define SURROUND_KEY "virtual_surround"

/* struct eq_config. It passes over a file's name, which eq_keys_load is to replace. */
extern const struct key_type key_eq;
extern const struct key_type key_filter_file; /* char[PATH_BYTES]; false is empty */
extern const struct key_type key_surround; /* struct surround_config */

/*
 * In a configuration whose keys have been checked, puts each equaliser's lines in place of its
 * file's name, and gives each filter's file its whole path. Names are relative to the folder of the
 * path `beside`. If that is NULL, only the whole path of a filter's file is allowed.
 */
bool eq_keys_load(struct json_object *root, const char *beside, struct error *error);

/* The same, and `rename` may then change each filter's path. */
struct file_visitor {
	const char *beside;
	bool (*rename)(struct file_visitor *visitor, char path[PATH_BYTES], struct error *error);
};

bool eq_keys_visit(struct json_object *root, struct file_visitor *visitor, struct error *error);

#endif
