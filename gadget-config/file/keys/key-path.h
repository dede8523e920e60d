/* SPDX-License-Identifier: MIT */
/* A key written with dots, such as "speaker.volume.max_db" or "presets.night.crossfeed". */
#ifndef GADGET_CONFIG_FILE_KEYS_KEY_PATH_H
#define GADGET_CONFIG_FILE_KEYS_KEY_PATH_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

#define KEY_PATH_STEPS 5
#define KEY_PATH_BYTES 256

struct key_path {
	unsigned int count; /* 0 for the whole configuration. */
	struct key_step {
		char name[TEXT_BYTES];
		const struct key
			*row; /* NULL for a name that the user chose, such as a preset's. */
		size_t offset; /* In struct config, for a part. */
	} steps[KEY_PATH_STEPS];
	char text[KEY_PATH_BYTES]; /* In the tables' own spelling. */
};

/* A user's name may itself have dots. It ends where the rest can be one of its keys. */
bool key_path_parse(struct key_path *path, const char *text, struct error *error);

/* The last step's row, the root's if there is no step, or NULL. */
const struct key *key_path_row(const struct key_path *path);

/* Whether `path` is `top`, or lies below it. */
bool key_path_within(const struct key_path *path, const struct key_path *top);

/* Whether a host may give it this value, with all that the value holds. */
bool key_path_is_open(const struct key_path *path, struct json_object *value);

/* The value after so many of its steps, in any spelling. Borrowed; NULL if there is none. */
struct json_object *key_path_get(const struct key_path *path, unsigned int steps,
				 struct json_object *root);

/* Takes the value, and with NULL removes the key. It makes the objects that lead there. */
void key_path_put(const struct key_path *path, struct json_object *root, struct json_object *value);

#endif
