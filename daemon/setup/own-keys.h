/* SPDX-License-Identifier: MIT */
/*
 * The keys in gadget.json itself win over every profile. These deal with those that are in a new
 * profile's way: some the user never wrote, some are for another codec, and the rest are named.
 */
#ifndef SETUP_OWN_KEYS_H
#define SETUP_OWN_KEYS_H

#include <json-c/json.h>
#include <stdio.h>

#include "support/error.h"

struct own_keys {
	char *text; /* As json-edit.h keeps it. */
	struct json_object *root; /* What it held at first. */
	FILE *log;
};

/*
 * Up to version 0.2, setup wrote a sound board's profile out in full. This takes those keys out
 * again, and returns the profile's name; or NULL, if the file is no such one.
 */
const char *own_keys_fold_board(struct own_keys *keys);

/* Takes out those of the package's first gadget.json that would hide one of `profile`. */
void own_keys_drop_packaged(struct own_keys *keys, struct json_object *profile);

/* Makes comments of those that suit only one codec. */
void own_keys_disable_codec(struct own_keys *keys);

/* Whether `root` has such a key, and if so, its path. */
bool own_keys_name_codec(struct json_object *root, struct error *path);

/* Warns of each value of `profile` that one in `own` hides. */
void own_keys_warn_of_hidden(struct json_object *own, struct json_object *profile, const char *name,
			     const struct warnings *warnings);

#endif
