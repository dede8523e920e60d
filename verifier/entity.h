// SPDX-License-Identifier: MIT
/* A terminal, unit, clock or power domain, in terms that are the same for every class version. */
#pragma once

#include <stdbool.h>

#include "verifier/audio.h"
#include "verifier/descriptor.h"

enum kind {
	INPUT_TERMINAL = 1 << 0,
	OUTPUT_TERMINAL = 1 << 1,
	MIXER = 1 << 2,
	SELECTOR = 1 << 3,
	FEATURE = 1 << 4,
	RATE_CONVERTER = 1 << 5,
	EQUALIZER_SECTION = 1 << 6,
	REVERBERATION = 1 << 7,
	MODULATION_DELAY = 1 << 8,
	COMPRESSOR = 1 << 9,
	OTHER_EFFECT = 1 << 10,
	UP_DOWN_MIX = 1 << 11,
	STEREO_EXTENDER = 1 << 12,
	MULTI_FUNCTION = 1 << 13,
	OTHER_PROCESS = 1 << 14,
	EXTENSION = 1 << 15,
	CLOCK_SOURCE = 1 << 16,
	CLOCK_SELECTOR = 1 << 17,
	CLOCK_MULTIPLIER = 1 << 18,
	POWER_DOMAIN = 1 << 19,
	/* These two are not entities, but they have controls in the same way. */
	STREAMING_INTERFACE = 1 << 20,
	STREAMING_ENDPOINT = 1 << 21,

	TERMINAL = INPUT_TERMINAL | OUTPUT_TERMINAL,
	EFFECT = EQUALIZER_SECTION | REVERBERATION | MODULATION_DELAY | COMPRESSOR | OTHER_EFFECT,
	PROCESS = UP_DOWN_MIX | STEREO_EXTENDER | MULTI_FUNCTION | OTHER_PROCESS,
	UNIT = MIXER | SELECTOR | FEATURE | RATE_CONVERTER | EFFECT | PROCESS | EXTENSION,
	CLOCK = CLOCK_SOURCE | CLOCK_SELECTOR | CLOCK_MULTIPLIER,
	ANY_ENTITY = TERMINAL | UNIT | CLOCK | POWER_DOMAIN,
	ANY_KIND = ANY_ENTITY | STREAMING_INTERFACE | STREAMING_ENDPOINT,
};

/* A run of one-byte IDs in the descriptor. */
struct id_list {
	unsigned at, count;
};

/* A member that ends in _at is an offset into the descriptor, or zero if it has no such field. */
struct entity {
	const struct descriptor *descriptor;
	enum kind kind;
	unsigned id;
	unsigned type; /* of terminal, effect or process */
	struct id_list sources, clocks;
	unsigned fixed_length; /* without the parts that depend on channels or modes */
	unsigned channels_at; /* bNrChannels, or in Class 3 wClusterDescrID */
	unsigned controls_at, control_size, bitmap_count;
	unsigned matrix_at; /* a mixer's programmable crossings */
	unsigned modes_at;
	unsigned extended_at, connectors_at;
	unsigned string_at;
};

/* Fills in the entity and names the descriptor. False if this class has no such subtype. */
bool entity_decode(struct entity *entity, struct descriptor *descriptor, enum audio_class class);

const char *kind_name(enum kind kind);
unsigned entity_source(const struct entity *entity, unsigned pin);
unsigned entity_clock(const struct entity *entity, unsigned pin);
/* The control bitmap of one channel; 0 is the master. */
uint32_t entity_bitmap(const struct entity *entity, unsigned channel);
bool entity_is_usb_terminal(const struct entity *entity);
/* These two take in the two-way types, such as a headset, but no connector. */
bool entity_is_microphone(const struct entity *entity);
bool entity_is_speaker(const struct entity *entity);
