/* SPDX-License-Identifier: MIT */
/* The key microphone.array: its members, its defaults and its rules. */
#ifndef GADGET_CONFIG_FILE_KEYS_ARRAY_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_ARRAY_KEYS_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

#define ARRAY_LIMIT_MM 32767
#define ARRAY_LIMIT_DEG 180
#define ARRAY_LIMIT_DB 200
#define ARRAY_LIMIT_HZ 65500

extern const struct key_type key_array; /* struct array_config */
extern const char *const array_type_names[];

/* An array that is present, with no microphones yet. */
struct array_config array_defaults(void);

/* Sets what an array implies: the terminal, and the channels if they are 0. */
void array_complete(struct stream_config *microphone);
bool array_validate(const struct stream_config *microphone, struct error *error);
void array_advise(const struct config *config, const struct warnings *warnings);

#endif
