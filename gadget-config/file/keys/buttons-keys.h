/* SPDX-License-Identifier: MIT */
/* The keys of `buttons`, with their defaults and their checks. */
#ifndef GADGET_CONFIG_FILE_KEYS_BUTTONS_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_BUTTONS_KEYS_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

extern const struct key buttons_keys[];

void buttons_set_defaults(struct buttons_config *buttons);
bool buttons_validate(const struct config *config, struct error *error);

#endif
