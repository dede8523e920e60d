/* SPDX-License-Identifier: MIT */
/* `presets`: named sets of an equaliser, crossfeed and controls' values. */
#ifndef GADGET_CONFIG_FILE_KEYS_PRESET_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_PRESET_KEYS_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

extern const struct key_type key_presets; /* struct presets_config */

/* Checks them against the table of controls, and enters their values in it. */
bool presets_validate(struct config *config, struct error *error);

#endif
