/* SPDX-License-Identifier: MIT */
/* What the controls mean for the audio: linear gains, and the stages' settings. */
#ifndef CONTROL_MIX_H
#define CONTROL_MIX_H

#include "daemon/control/values.h"

enum monitor_kind {
	MONITOR_SIDETONE,
	MONITOR_AUXILIARY,
	MONITORS
};

/* The speaker's or the microphone's controls, for its stages. One that does not exist is 0. */
struct unit_settings {
	float values[FEATURE_COUNT]; /* In decibels or milliseconds; a switch is 0 or 1. */
	float band_db[CONTROL_BANDS];
	float volume_db; /* No stage applies it, but loudness compensates more as it falls. */
	bool headroom; /* The tone controls lower everything by as much as they boost. */
	char preset[CHOICE_BYTES]; /* By name, since a new configuration may number them anew. */
};

/* The gains into the mixer are pairs, left and right. */
struct mix {
	float stream[2]; /* The host's audio into the mixer. */
	float monitors[MONITORS][2];
	float chat[2]; /* It joins after the speaker's volume. */
	bool muted[STREAMS]; /* The microphone's mute is apart from its volume. */
	float volumes[DIRECTIONS][MAX_CHANNELS];
	struct number_list input_slots; /* Of the selected input; none without a selector. */
	bool input_is_changing; /* The microphone is silent meanwhile. */
	float ceiling; /* Lowers the limiter's, by any gain that the codec adds after it. */
	float ring_tone;
	unsigned int cue; /* Its number, for as long as the codec may need to wake. */
	float analogue_sidetone; /* For the codec's own path, which our volume does not reach. */
	struct unit_settings settings[DIRECTIONS];
};

struct mix_context {
	bool microphone_open;
	/* The part of each volume that the codec's own mixer applies. */
	double hardware_db[DIRECTIONS];
	double highest_hardware_db[DIRECTIONS]; /* The most that it may be applying just now. */
	int input; /* The one that the codec is set to; negative while that changes. */
	/* Silences all that the ear gets; or the microphone, as a mute would, and its sidetone. */
	bool hushed[DIRECTIONS];
	bool lacks_chat; /* The transport cannot carry it, so the balance lowers nothing. */
	double held_db; /* Lowers all that the ear gets, for a while. */
};

void mix_compute(struct mix *mix, const struct config *config, const struct control_values *values,
		 const struct mix_context *context);

/* By its mute, or by what overrides that. */
bool mix_is_muted(const struct control_values *values, enum unit unit);

/* Mute aside. A unit without a volume control has its default. */
double mix_volume_db(const struct config *config, const struct control_values *values,
		     enum unit unit, unsigned int channel);

/* Whether the earpiece has something to play without the host's audio. */
bool mix_has_local_sound(const struct mix *mix);

#endif
