/* SPDX-License-Identifier: MIT */
/*
 * Fits what the profiles want to what the sound board has, in whichever order they were named.
 * A profile's key gives way to the board. A key of the user's own stands, or is refused.
 */
#ifndef GADGET_CONFIG_FILE_SOUND_BOARD_H
#define GADGET_CONFIG_FILE_SOUND_BOARD_H

#include "gadget-config/file/keys/sound-board-keys.h"

struct fit {
	struct sound_board board;
	bool has_loudspeaker; /* The sound goes to one, be it through the jack. */
	bool uses_amplifier; /* That of the sound board. */
};

/*
 * Changes `merged`, and takes "sound_board" and "wants" out of it. `own` has those of its keys that
 * came from the user's files.
 */
bool sound_board_fit(struct fit *fit, struct json_object *merged, struct json_object *own,
		     struct error *error);

/* NULL if the configuration names none. */
const char *sound_board_name(struct json_object *root);

#endif
