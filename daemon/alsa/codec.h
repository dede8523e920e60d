/* SPDX-License-Identifier: MIT */
/*
 * One direction of the codec: its PCM, and the controls of its card that we drive. Any of these
 * calls may sleep, for up to half a second while a codec powers up.
 */
#ifndef ALSA_CODEC_H
#define ALSA_CODEC_H

#include "daemon/alsa/element.h"
#include "daemon/alsa/pcm.h"
#include "daemon/control/volume-ramp.h"

struct codec {
	struct pcm pcm; /* Without a handle while it is closed. */
	char name[TEXT_BYTES];
	snd_ctl_t *ctl;
	uint64_t found_settings; /* A bit for each of codec.mixer that is on this card. */
	struct element volume, clock, sidetone,
		sidetone_switch; /* Not found unless they are configured. */
	struct mixer_control volume_control;
	bool is_trimmed;
};

/* The fewest that hold the configuration's slots. */
unsigned int codec_channels_needed(const struct config *config, enum direction direction);

/* Opens the PCM and finds the controls, but changes nothing yet. On failure nothing stays open. */
enum pcm_result codec_open(struct codec *codec, const struct config *config,
			   enum direction direction, unsigned int rate_hz, struct error *error);
bool codec_start(struct codec *codec, struct error *error);
void codec_close(struct codec *codec);

/* For when every direction in use is open: whether each control was on one card or the other. */
bool codecs_have_controls(const struct codec codecs[DIRECTIONS], const struct config *config,
			  struct error *error);

/* Writes those of the configuration's mixer settings that are on this card. */
bool codec_route(struct codec *codec, const struct config *config, struct error *error);

/* Writes the mixer settings of one of the microphone's inputs. */
bool codec_select_input(struct codec *codec, const struct config *config, unsigned int input,
			struct error *error);

/* NULL if the volume is in software. */
struct mixer_control *codec_volume(struct codec *codec);

static inline bool codec_has_sidetone(const struct codec *codec)
{
	return codec->sidetone.ctl;
}

/* Sets its analogue sidetone to no more than this linear gain. False if a write fails. */
bool codec_set_sidetone(struct codec *codec, double gain);

/* Speeds the clock up by this many of its control's steps. False if the write fails. */
bool codec_trim_clock(struct codec *codec, long steps);

/* codec_open does this, and it is to be done again when the configuration has changed. */
bool codec_find_controls(struct codec *codec, const struct config *config, struct error *error);

#endif
