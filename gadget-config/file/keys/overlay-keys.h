/* SPDX-License-Identifier: MIT */
/* "overlays": the device tree overlays that `setup` has each kind of board load. */
#ifndef GADGET_CONFIG_FILE_KEYS_OVERLAY_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_OVERLAY_KEYS_H

#include "descriptors/config-types.h"
#include "gadget-config/file/keys/keys.h"

enum board_kind {
	BOARD_RASPBERRY_PI,
	BOARD_BEAGLEBONE,
	BOARD_KINDS
};

struct overlays {
	struct text_list boards[BOARD_KINDS];
	bool has_codec[BOARD_KINDS]; /* One of them has the label "codec". */
};

/* Only checks the value: the daemon has no use for it. */
extern const struct key_type key_overlays;

/* From a whole configuration. */
bool overlays_read(struct overlays *overlays, struct json_object *root, struct error *error);

#endif
