/* SPDX-License-Identifier: MIT */
/* `microphone.inputs`: the choices of the selector, by name. */
#ifndef GADGET_CONFIG_FILE_KEYS_INPUT_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_INPUT_KEYS_H

#include "descriptors/config.h"
#include "gadget-config/file/keys/keys.h"

extern const struct key_type key_inputs; /* struct inputs_config */

/* What an input leaves out is the microphone's own. */
void inputs_complete(struct stream_config *microphone);

#endif
