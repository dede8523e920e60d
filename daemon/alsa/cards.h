/* SPDX-License-Identifier: MIT */
/* Which ALSA device the configuration means. */
#ifndef ALSA_CARDS_H
#define ALSA_CARDS_H

#include "daemon/alsa/pcm.h"
#include "descriptors/config.h"

/* The auxiliary input needs capture even without a microphone. */
static inline bool cards_direction_needed(const struct config *config, enum direction direction)
{
	return config->streams[direction_stream(direction)].present ||
	       (direction == CAPTURE && config->auxiliary.present);
}

/* The configured name, or for "auto" the only card that fits. Several are PCM_UNSUITABLE. */
enum pcm_result cards_choose(char device[TEXT_BYTES], const struct config *config,
			     enum direction direction, struct error *error);

/* Stops alsa-lib from printing; our own messages say more. */
void cards_silence_library(void);

/* The card in a name such as hw:Codec,0 or plughw:CARD=1; negative if there is none. */
int cards_number(const char *device);

#endif
