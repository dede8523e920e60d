/* SPDX-License-Identifier: MIT */
/* "sound_board": what a sound board has. "wants": what a use asks of one. */
#ifndef GADGET_CONFIG_FILE_KEYS_SOUND_BOARD_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_SOUND_BOARD_KEYS_H

#include "descriptors/config-types.h"
#include "gadget-config/file/keys/keys.h"

#define SOUND_BOARD_KEY "sound_board"
#define WANTS_KEY "wants"
#define MAX_GPIO 53

struct sound_board {
	char name[TEXT_BYTES]; /* Empty if no sound board is named. */
	struct number_list rates, gpios;
	unsigned int bits;
	bool has_headphones, has_loudspeaker, has_input, allows_full_speed;
};

struct wants {
	bool loudspeaker, microphone, sidetone, full_speed;
};

/* These only check the value. sound-board.h turns it into other keys. */
extern const struct key_type key_sound_board, key_wants;

/* From a whole configuration. */
bool sound_board_read(struct sound_board *board, struct wants *wants, struct json_object *root,
		      struct error *error);

#endif
