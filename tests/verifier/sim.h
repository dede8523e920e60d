// SPDX-License-Identifier: MIT
/*
 * A simulated USB audio device. It is told its descriptors and controls one by one, and uses none
 * of the verifier's tables, so a wrong number in those shows as a failure here.
 */
#pragma once

#include <stddef.h>

#include "verifier/device.h"

enum knob_flags {
	FIXED = 1 << 0, /* read-only */
	RANGED = 1 << 1,
	LATCH = 1 << 2,
	ON_ENDPOINT = 1 << 3,
	BANDS = 1 << 4, /* an equalizer of three bands, all at one level */
	MIRRORS_SETTING = 1 << 5,
	LISTS_SETTINGS = 1 << 6, /* setting 1 is valid up to 48 kHz */
	SILENCE = 1 << 7,
};

enum quirk {
	NO_QUIRK,
	/* Of one control. */
	STALLS,
	FORGETS,
	STICKS_AT_MAX,
	TAKES_ANYTHING,
	TAKES_WRITES,
	TAKES_SET_RANGE,
	NO_RANGE,
	ZERO_STEP,
	UPSIDE_DOWN,
	OVERLAPS,
	READS_ODD,
	NEVER_CLEARS,
	PADS_REPLY,
	SLOW_TO_WAKE,
	RAISES_INTERRUPT,
	ALWAYS_VALID,
	CLAMPS_SILENCE,
	REFUSES_SILENCE,
	/* Of the device. */
	ANSWERS_ANY_CONTROL,
	ANSWERS_ANY_ID,
	ANSWERS_ANY_MEMORY,
	LOSES_STRINGS,
	PADS_STRINGS,
	INTEN_STUCK,
	WAKES_IN_D0,
	CANNOT_SUSPEND,
	GOES_SILENT,
	IN_USE,
	REFUSES_SETTING,
	REFUSES_STATUS,
	WRONG_RATE,
	DRIFTS,
	TORN_FRAMES,
	SENDS_NOTHING,
	STARTS_LATE,
	WRONG_FEEDBACK_FORMAT,
};

struct knob {
	unsigned configuration, index, value;
	unsigned size;
	int64_t min, max, step, current;
	enum knob_flags flags;
	enum quirk quirk;
};

struct sim_stream {
	unsigned configuration, interface, endpoint, feedback;
	unsigned frame_bytes;
	const struct knob *rate;
	bool extended;
};

/* A run of bytes that a fault can find by its label: a descriptor, or the reply to a request. */
struct blob {
	const char *label;
	uint8_t *bytes;
	unsigned length;
	unsigned request, value; /* for a reply */
};

struct sim {
	struct device device;
	uint8_t dump[2048], replies[1024];
	size_t dump_size, replies_size, configuration_at, header_at;
	struct blob blobs[192];
	struct knob knobs[256];
	struct sim_stream streams[8];
	unsigned blob_count, knob_count, stream_count;
	unsigned classes[4]; /* by configuration value */

	enum quirk quirk;
	unsigned configuration, settings[8], claimed;
	bool interrupts_enabled, interrupt_pending;
	uint64_t now_us;
	unsigned requests, interrupt_after;
	unsigned silent_after; /* answers only this many requests, unless 0 */
};

typedef void fixture(struct sim *sim);

/* The application note's headset, with its two slips mended. */
fixture application_note;
/* Synchronous, with volume, tone, an array and buttons: it fails no host's rules. */
fixture class1_headset;
fixture class1_asynchronous;
fixture class2_interface;
/* Surround and stereo, jacks, two inputs, latency and both kinds of feedback. No host objects. */
fixture class2_headset;
/* Class 1, then a BADD headset adapter, then a full Class 3 function with every kind of entity. */
fixture class3_device;

struct sim *sim_create(fixture *build);
struct blob *sim_blob(struct sim *sim, const char *label);
struct knob *sim_knob(struct sim *sim, unsigned configuration, unsigned index, unsigned value);
extern const struct device_ops sim_ops;

/* For fixtures. */
#define W(value) (value) & 0xff, (value) >> 8 & 0xff
#define T(value) W(value), (value) >> 16 & 0xff
#define D(value) W(value), W((value) >> 16)
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })
/* A descriptor, from its type on. */
#define PUT(label, ...) sim_put(sim, label, BYTES(0, __VA_ARGS__))
#define AUDIO(label, ...) PUT(label, 0x24, __VA_ARGS__)
#define REPLY(label, request, value, ...) sim_reply(sim, label, request, value, BYTES(__VA_ARGS__))
/* A high-capability descriptor or class string, from after its ID. */
#define WIDE(label, request, type, subtype, id, ...)                                              \
	REPLY(label, request, id, W(6 + sizeof((const uint8_t[]){ __VA_ARGS__ })), type, subtype, \
	      W(id), __VA_ARGS__)

void sim_put(struct sim *sim, const char *label, const uint8_t *bytes, size_t length);
void sim_reply(struct sim *sim, const char *label, unsigned request, unsigned value,
	       const uint8_t *bytes, size_t length);
void sim_device(struct sim *sim, enum speed speed, unsigned usb_version, bool composite);
void sim_configuration(struct sim *sim, const char *label, unsigned class, unsigned interfaces);
/* Call these before the header and after the last entity. */
void sim_begin_entities(struct sim *sim);
void sim_end_entities(struct sim *sim, unsigned total_at);
struct knob *sim_add(struct sim *sim, struct knob knob);
void sim_add_stream(struct sim *sim, struct sim_stream stream);

/* The controls of an entity on interface 0. */
#define KNOB(id, selector, channel, ...) \
	sim_add(sim, (struct knob){ 0, (id) << 8, (selector) << 8 | (channel), __VA_ARGS__ })
#define SWITCH(id, selector) KNOB(id, selector, 0, 1, 0, 1, 1, 0)
#define LATENCY(id, selector) KNOB(id, selector, 0, 4, .current = 250000, .flags = FIXED)
#define VOLUME(id, channel) KNOB(id, 2, channel, 2, -60 * 256, 0, 256, -12 * 256, RANGED | SILENCE)

/* A whole Class 1 configuration, for devices that have one among others. */
void add_note_configuration(struct sim *sim);
