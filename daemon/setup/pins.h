/* SPDX-License-Identifier: MIT */
/* Which of a Raspberry Pi's pins the overlays take. A set of pins has a bit for each GPIO. */
#ifndef SETUP_PINS_H
#define SETUP_PINS_H

#include "gadget-config/file/keys/overlay-keys.h"
#include "gadget-config/file/keys/sound-board-keys.h"

/* Of "NAME,PARAMETERS". None, unless it is one of the usual overlays for a key, a lamp or the like.
 */
uint64_t overlay_gpios(const char *overlay);

/* A sound board that lists none is taken to use I2S. */
uint64_t sound_board_gpios(const struct sound_board *board, const struct overlays *overlays);

/* Fails if a pin has two uses. */
bool pins_check(const struct sound_board *board, const struct overlays *overlays,
		struct error *error);

#endif
