/* SPDX-License-Identifier: MIT */
/*
 * The audio, as a host sees it at one speed: its entities, streams and strings.
 * The descriptors are written from it, and requests are answered from it.
 *
 *   USB OUT -> 1 ---------------------> mixer 8 -> feature unit 2 -> 3 -> earpiece
 *                                        ^   ^
 *                          [up-mix 20] --+   +-- feature unit 22 <- 21 <- auxiliary input
 *                               ^
 *                        feature unit 7 <--+
 *                                          |
 *   USB IN <- 6 <- feature unit 5 <- [selector 23] <- 4 <- microphone
 *                                          ^
 *                                          +-- 24 to 26 <- its other inputs
 *
 *   USB OUT -> 27 -> feature unit 28 -> 29 -> earpiece, for the chat
 *
 * In Class 1 the chat is a second function, as on retail headsets, so that every host gives it a
 * name of its own. In Class 2 it is not: Linux before 6.12 looks for clocks only in the first.
 */
#ifndef DESCRIPTORS_MODEL_H
#define DESCRIPTORS_MODEL_H

#include <stdint.h>

#include "descriptors/config.h"
#include "descriptors/controls.h"
#include "descriptors/packet.h"

#define MAX_ENTITIES 24
#define MAX_FUNCTIONS 2
#define MAX_SETTINGS 6 /* Three sample sizes, in surround and in stereo. */
#define MAX_STRINGS (13 + MAX_CHOICES + DIRECTIONS * MAX_CHANNELS)
#define BADD_RATE_HZ 48000

/* 1 to 11 are fixed by BADD; 20 is the Nokia requirements'. */
enum entity_id {
	ID_USB_OUT = 1,
	ID_SPEAKER_UNIT,
	ID_SPEAKER,
	ID_MICROPHONE,
	ID_MICROPHONE_UNIT,
	ID_USB_IN,
	ID_SIDETONE_UNIT,
	ID_MIXER,
	ID_CLOCK,
	ID_SPEAKER_POWER,
	ID_MICROPHONE_POWER,
	ID_MICROPHONE_CLOCK,
	ID_CHAT_CLOCK,
	ID_UPMIX = 20,
	ID_AUXILIARY,
	ID_AUXILIARY_UNIT,
	ID_SELECTOR,
	ID_SECOND_INPUT,
	ID_USB_CHAT = 27,
	ID_CHAT_UNIT,
	ID_CHAT,
};

enum entity_kind {
	ENTITY_CLOCK,
	ENTITY_INPUT,
	ENTITY_OUTPUT,
	ENTITY_FEATURE,
	ENTITY_MIXER,
	ENTITY_SELECTOR,
	ENTITY_UPMIX,
	ENTITY_POWER,
	ENTITY_KINDS
};

/* The channels that leave an entity. */
struct cluster {
	unsigned int channels, positions, first_name;
};

struct entity {
	enum entity_kind kind;
	unsigned int id, name, function;
	unsigned int sources[MAX_CHOICES], source_count;
	struct cluster cluster;
	unsigned int terminal_type, associated, clock; /* Of a terminal. */
	bool has_connector; /* The host can ask a terminal whether something is plugged in. */
	enum unit unit; /* Of a feature unit. */
	enum stream_id stream; /* Of a clock, a power domain or a terminal. */
};

/* Alternate setting n is settings[n - 1]; setting 0 is idle. */
struct setting {
	unsigned int sample_bytes;
	struct packet_plan packet;
	struct cluster cluster;
};

struct stream_model {
	bool present;
	unsigned int function, name;
	unsigned int interface, terminal, endpoint, feedback_endpoint, delay_ms, lock_delay_ms;
	enum sync sync;
	struct cluster cluster;
	struct number_list rates;
	struct setting settings[MAX_SETTINGS];
	unsigned int setting_count;
};

/* A control interface, and the streaming interfaces that follow it. */
struct function_model {
	unsigned int interface, interface_count, name, interrupt_endpoint;
};

struct model {
	const struct config *config;
	enum audio_class audio_class; /* CLASS_UAC3 is BADD. */
	enum speed speed;
	bool associated, implicit_feedback, shared_clock;
	unsigned int category; /* The function's category, or its BADD profile. */
	struct function_model functions[MAX_FUNCTIONS];
	unsigned int function_count, interface_count, last_in_endpoint;
	struct stream_model streams[STREAMS];
	struct entity entities[MAX_ENTITIES];
	unsigned int entity_count;
	const char *strings[MAX_STRINGS]; /* String n is strings[n - 1]. */
	unsigned int string_count;
};

/* "uac3" has two USB configurations: a Class 1 function, then BADD. The others have one. */
unsigned int model_configurations(const struct config *config);

/* `config` has passed its checks, and outlives the model. */
void model_build(struct model *model, const struct config *config, unsigned int configuration_index,
		 enum speed speed);

const struct entity *model_entity(const struct model *model, unsigned int id);

/* The entity that a request's wIndex names, if it is on that interface. */
const struct entity *model_addressed_entity(const struct model *model, unsigned int index);

/* The most bytes, and the most packets a millisecond, among a stream's settings. */
struct packet_plan model_largest_packet(const struct model *model, enum stream_id id);
unsigned int model_unit_id(enum unit unit);
unsigned int model_clock_id(const struct model *model, enum stream_id stream);

static inline bool model_share_clock(const struct model *model, enum stream_id a, enum stream_id b)
{
	return a == b || (model->shared_clock && a != CHAT && b != CHAT);
}

/* Whether a feature unit has this control on each of its channels, and not on the master. */
bool model_is_per_channel(const struct model *model, const struct control *control);
unsigned int model_mixer_inputs(const struct model *model);

/* Whether the mixer joins these channels, counted from 0; if so, whose signal the input is. */
bool model_crosspoint(const struct model *model, unsigned int input, unsigned int output,
		      enum unit *unit);

/* While the model is built. Returns the string's index, or 0 if the device is to have no names. */
unsigned int model_add_string(struct model *model, const char *text);

#endif
