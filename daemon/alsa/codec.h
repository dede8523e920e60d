/* SPDX-License-Identifier: MIT */
/*
 * One direction of the codec, as the configuration wants its PCM. Any of these calls may sleep, for
 * up to half a second while a codec powers up.
 */
#ifndef ALSA_CODEC_H
#define ALSA_CODEC_H

#include "daemon/alsa/pcm.h"

struct codec {
	struct pcm pcm; /* Without a handle while it is closed. */
	char name[TEXT_BYTES];
};

/* The fewest that hold the configuration's slots. */
unsigned int codec_channels_needed(const struct config *config, enum direction direction);

/* On failure nothing stays open. */
enum pcm_result codec_open(struct codec *codec, const struct config *config,
			   enum direction direction, unsigned int rate_hz, struct error *error);
bool codec_start(struct codec *codec, struct error *error);
void codec_close(struct codec *codec);

#endif
