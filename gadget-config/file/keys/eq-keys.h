/* SPDX-License-Identifier: MIT */
/* `parametric_eq`: the name of a file, or that file's lines in place. */
#ifndef GADGET_CONFIG_FILE_KEYS_EQ_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_EQ_KEYS_H

#include "descriptors/eq-config.h"
#include "gadget-config/file/keys/keys.h"

#define EQ_KEY "parametric_eq"

/* struct eq_config. It passes over a file's name, which eq_keys_load is to replace. */
extern const struct key_type key_eq;

/*
 * In a configuration whose keys have been checked, puts each file's lines in place of its name.
 * Names are relative to the folder of the path `beside`. If that is NULL, they are refused.
 */
bool eq_keys_load(struct json_object *root, const char *beside, struct error *error);

#endif
