/* SPDX-License-Identifier: MIT */
/*
 * The table of controls. Descriptors, class requests, `get` and `set` are all driven by it, so a
 * control is advertised exactly when it exists.
 */
#ifndef DESCRIPTORS_CONTROLS_H
#define DESCRIPTORS_CONTROLS_H

#include <stdbool.h>
#include <stdint.h>

#include "support/error.h"

struct config;
struct volume_config;

/* Numbers with a unit, such as decibels, are counted in 256ths, as the class counts volume. */
#define CONTROL_SCALE 256
#define MAX_CONTROLS 76
#define CONTROL_BANDS 10 /* Octaves from 31.5 Hz to 16 kHz: the class's bands 15, 18, ... 42. */
#define MAX_DELAY_MS 250
#define MAX_CHOICES 4 /* Of the selector. */
#define MAX_PRESETS 8
#define MAX_PRESET_SETTINGS 96 /* Of all presets together. */
#define CHOICE_BYTES 32
#define CONTROL_NAME_BYTES 40

/* The first ones are the streams, in their order. */
enum unit {
	UNIT_SPEAKER,
	UNIT_MICROPHONE,
	UNIT_CHAT,
	UNIT_SIDETONE,
	UNIT_AUXILIARY,
	UNIT_COUNT
};

/* The effects that a stream may offer: feature, name, quantity and range. */
// clang-format off
#define FOR_EACH_EFFECT(X) \
	X(FEATURE_BASS, "bass", TONE_DB) \
	X(FEATURE_MID, "mid", TONE_DB) \
	X(FEATURE_TREBLE, "treble", TONE_DB) \
	X(FEATURE_EQUALIZER, "equalizer", TONE_DB) \
	X(FEATURE_AGC, "agc", SWITCH) \
	X(FEATURE_DELAY, "delay", DELAY_MS) \
	X(FEATURE_BASS_BOOST, "bass-boost", SWITCH) \
	X(FEATURE_LOUDNESS, "loudness", SWITCH)
#define EFFECT_FEATURE(feature, name, range) feature,
#define EFFECT_NAME(feature, name, range) name,

/* Up to the last effect, the feature unit's control selectors less one. */
enum feature {
	FEATURE_MUTE,
	FEATURE_VOLUME,
	FOR_EACH_EFFECT(EFFECT_FEATURE)
	FEATURE_CROSSPOINT, /* The mixer's gain from a unit's signal to one output channel. */
	FEATURE_INPUT, /* The selector's. */
	FEATURE_JACK, /* Whether something is plugged in. */
	FEATURE_BALANCE, /* Between the speaker's stream and the chat's. */
	FEATURE_MONO,
	FEATURE_CROSSFEED,
	FEATURE_VIRTUAL_SURROUND,
	FEATURE_PRESET,
	FEATURE_ECHO_CANCELLATION,
	FEATURE_NOISE_SUPPRESSION,
	FEATURE_COMPRESSOR,
	FEATURE_DIRECTION, /* Where the beam points. */

	/* These have no name, and no user sets them. */
	FEATURE_POWER, /* The state of BADD's power domain. */
	FEATURE_OVERRIDE, /* An enum mute_override. */
	FEATURE_RINGING,
	FEATURE_CUE, /* A cue's number. See dsp/cue.h. */
	FEATURE_CLOCK_VALID,
	FEATURE_LIVE, /* Someone records the microphone, and it is not muted. */
	FEATURE_COUNT
};
// clang-format on

/* The buttons and the host's call app can close or open the microphone, whatever its mute says. */
enum mute_override {
	OVERRIDE_NONE,
	OVERRIDE_CLOSED,
	OVERRIDE_OPEN
};

enum quantity {
	QUANTITY_SWITCH,
	QUANTITY_CHOICE,
	QUANTITY_DB,
	QUANTITY_MS,
	QUANTITY_PERCENT,
	QUANTITY_DEGREES
};

struct control {
	unsigned int id; /* Its row in the table. */
	char name[CONTROL_NAME_BYTES];
	enum unit unit;
	enum feature feature;
	unsigned int index; /* The equaliser's band, or the crosspoint's output channel. */
	enum quantity quantity;
	int32_t min, max, step, initial;
	int32_t host_max; /* The host is offered no more. */
	unsigned int channels; /* That each have a value of their own. */
	bool read_only;
	uint8_t first_choice; /* Among the table's. */
	uint8_t presets; /* A bit for each that gives it a value. */
};

struct control_table {
	unsigned int count; /* Of those with a name, which come first. */
	unsigned int total;
	struct control rows[MAX_CONTROLS];
	unsigned int choice_count, preset_value_count;
	char choices[MAX_CHOICES + MAX_PRESETS][CHOICE_BYTES];
	struct preset_value {
		uint8_t preset, id;
		int32_t value;
	} preset_values[MAX_PRESET_SETTINGS + MAX_PRESETS]; /* Each preset has crossfeed besides. */
};

void control_table_build(struct control_table *table, const struct config *config);
const struct control *control_find(const struct control_table *table, enum unit unit,
				   enum feature feature, unsigned int index);
const struct control *control_named(const struct control_table *table, const char *name);

/* NULL if there is none. The error then names the key that adds it, or the nearest name. */
const struct control *control_look_up(const struct control_table *table, const char *name,
				      struct error *error);

static inline bool unit_is_stream(enum unit unit)
{
	return unit < UNIT_SIDETONE;
}

/* It has a range and a unit, unlike a switch or a choice. */
static inline bool control_is_number(const struct control *control)
{
	return control->quantity != QUANTITY_SWITCH && control->quantity != QUANTITY_CHOICE;
}

/* One of the controls that the class gives a feature unit: mute, volume and the effects. */
static inline bool feature_is_in_class(enum feature feature)
{
	return feature <= FEATURE_LOUDNESS;
}

static inline bool feature_is_effect(enum feature feature)
{
	return feature_is_in_class(feature) && feature != FEATURE_MUTE && feature != FEATURE_VOLUME;
}

const char *control_choice(const struct control *control, int32_t value);

/* What it is while this preset is chosen, until someone sets it. */
int32_t control_default(const struct control *control, unsigned int preset);

static inline bool control_is_in_preset(const struct control *control, unsigned int preset)
{
	return preset < MAX_PRESETS && control->presets >> preset & 1;
}

/* It decides what is heard, or how loud. So a preset that leaves it out leaves it alone. */
bool control_outlasts_presets(const struct control *control);

/* The nearest value that the control can take. */
int32_t control_snap(const struct control *control, int64_t value);

/* NULL for a unit that is left out. */
const struct volume_config *unit_volume(const struct config *config, enum unit unit);

#endif
