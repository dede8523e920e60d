// SPDX-License-Identifier: MIT
/*
 * A BADD function sends no class descriptors: the host infers them from the profile and the
 * packet sizes. This does the same, so that its controls are tested like any other function's.
 */
#include "verifier/badd.h"

#include <string.h>

#include "verifier/format.h"
#include "verifier/memory.h"

#define MAX_ENTITIES BADD_CAPTURE_DOMAIN

/* The longest that a power domain may take to return to D0. */
#define D1_RECOVERY_US 30000
#define D2_RECOVERY_US 300000

struct badd_topology {
	uint8_t bytes[MAX_ENTITIES][20];
	struct descriptor descriptors[MAX_ENTITIES];
};

#define WORD(value) (value) & 0xff, (value) >> 8
#define BITMAP(value) value, 0, 0, 0
#define ADD(f, subtype, ...)                                                      \
	add(f, (const uint8_t[]){ 0, USB_DT_CS_INTERFACE, subtype, __VA_ARGS__ }, \
	    sizeof((const uint8_t[]){ 0, 0, 0, __VA_ARGS__ }))

static void add(struct function *f, const uint8_t *bytes, size_t length)
{
	uint8_t *copy = memcpy(f->inferred->bytes[f->entity_count], bytes, length);
	struct descriptor *d = &f->inferred->descriptors[f->entity_count];

	copy[0] = length;
	*d = (struct descriptor){ .bytes = copy, .length = length, .offset = NO_OFFSET };
	f->entity_count += entity_decode(&f->entities[f->entity_count], d, CLASS_BADD);
}

/* Mute on the master, and volume on each channel. */
static void add_feature_unit(struct function *f, uint8_t id, uint8_t source, unsigned channels)
{
	if (channels == 1)
		ADD(f, UAC3_FEATURE_UNIT, id, source, BITMAP(0x03), BITMAP(0x0c), WORD(0));
	else
		ADD(f, UAC3_FEATURE_UNIT, id, source, BITMAP(0x03), BITMAP(0x0c), BITMAP(0x0c),
		    WORD(0));
}

/* In BADD a cluster's ID is its number of channels. */
static void add_input(struct function *f, uint8_t id, unsigned type, uint8_t channels, bool jack)
{
	ADD(f, UAC3_INPUT_TERMINAL, id, WORD(type), 0, BADD_CLOCK, BITMAP(jack), WORD(channels),
	    WORD(0), WORD(0), WORD(0));
}

static void add_output(struct function *f, uint8_t id, unsigned type, uint8_t source, bool jack)
{
	ADD(f, UAC3_OUTPUT_TERMINAL, id, WORD(type), 0, source, BADD_CLOCK, BITMAP(jack), WORD(0),
	    WORD(0), WORD(0));
}

static void add_domain(struct function *f, uint8_t id, uint8_t input, uint8_t output)
{
	ADD(f, UAC3_POWER_DOMAIN, id, WORD(D1_RECOVERY_US / RECOVERY_UNIT_US),
	    WORD(D2_RECOVERY_US / RECOVERY_UNIT_US), 2, input, output, WORD(0));
}

void badd_infer(struct function *f)
{
	bool jack = f->profile == PROFILE_HEADSET_ADAPTER;
	bool headset = jack || f->profile == PROFILE_HEADSET;
	unsigned playback = 0, capture = 0;

	for_each_stream(s, f) {
		unsigned channels = badd_format(s).channels;

		*(stream_is_input(s) ? &capture : &playback) = channels ? channels : 1;
	}
	free(f->entities);
	f->entities = allocate(MAX_ENTITIES, sizeof(*f->entities));
	f->entity_count = 0;
	f->inferred = allocate(1, sizeof(*f->inferred));

	ADD(f, UAC3_CLOCK_SOURCE, BADD_CLOCK, 0x01, BITMAP(0x01), 0, WORD(0));
	if (capture) {
		add_input(f, BADD_CAPTURE_IN,
			  headset ? UAC_BIDIR_TERMINAL_HEADSET : UAC_INPUT_TERMINAL_MICROPHONE,
			  capture, jack);
		add_feature_unit(f, BADD_CAPTURE_UNIT, BADD_CAPTURE_IN, capture);
		add_output(f, BADD_CAPTURE_OUT, UAC_TERMINAL_STREAMING, BADD_CAPTURE_UNIT, false);
		add_domain(f, BADD_CAPTURE_DOMAIN, BADD_CAPTURE_IN, BADD_CAPTURE_OUT);
	}
	if (!playback)
		return;
	add_input(f, BADD_PLAYBACK_IN, UAC_TERMINAL_STREAMING, playback, false);
	if (headset && capture) {
		add_feature_unit(f, BADD_SIDETONE_UNIT, BADD_CAPTURE_IN, 1);
		ADD(f, UAC3_MIXER_UNIT, BADD_SIDETONE_MIXER, 2, BADD_PLAYBACK_IN,
		    BADD_SIDETONE_UNIT, WORD(playback), 0, BITMAP(0), WORD(0));
	}
	add_feature_unit(f, BADD_PLAYBACK_UNIT,
			 headset && capture ? BADD_SIDETONE_MIXER : BADD_PLAYBACK_IN, playback);
	add_output(f, BADD_PLAYBACK_OUT,
		   headset ? UAC_BIDIR_TERMINAL_HEADSET : UAC_OUTPUT_TERMINAL_SPEAKER,
		   BADD_PLAYBACK_UNIT, jack);
	add_domain(f, BADD_PLAYBACK_DOMAIN, BADD_PLAYBACK_IN, BADD_PLAYBACK_OUT);
}
