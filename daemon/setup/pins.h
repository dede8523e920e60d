/* SPDX-License-Identifier: MIT */
/* Which of a Raspberry Pi's pins the overlays take. A set of pins has a bit for each GPIO. */
#ifndef SETUP_PINS_H
#define SETUP_PINS_H

#include "gadget-config/file/keys/overlay-keys.h"
#include "gadget-config/file/keys/sound-board-keys.h"

/*
 * The pins that an overlay takes, from "NAME,PARAMETERS". Only the usual overlays for a key, a lamp
 * or the like are known to take any.
 */
uint64_t overlay_gpios(const char *overlay);

/* A sound board that lists none is taken to use I2S. */
uint64_t sound_board_gpios(const struct sound_board *board, const struct overlays *overlays);

/* Fails if a pin has two uses. */
bool pins_check(const struct sound_board *board, const struct overlays *overlays,
		struct error *error);

#endif
