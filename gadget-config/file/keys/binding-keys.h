/* SPDX-License-Identifier: MIT */
/* buttons.keys: what each of the board's keys, switches and dials does. */
#ifndef GADGET_CONFIG_FILE_KEYS_BINDING_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_BINDING_KEYS_H

#include "descriptors/buttons-config.h"
#include "gadget-config/file/keys/keys.h"

extern const struct key_type key_bindings;

/* Whether each action names a control, and something that can be done to it. */
bool bindings_validate(const struct bindings *bindings, const struct control_table *controls,
		       struct error *error);

#endif
