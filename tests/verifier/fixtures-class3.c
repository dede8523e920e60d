// SPDX-License-Identifier: MIT
/* A correct Class 3 device: a legacy configuration, a BADD one, and a full one. */
#include "tests/verifier/sim.h"

#define RANGE(id, selector, size, min, max) KNOB(id, selector, 0, size, min, max, 1, max, RANGED)
#define POWER(id) KNOB(id, 2, 0, 1, 0, 2, 1, 0)
#define CLUSTER(label, id, ...) WIDE(label, 6, 0x26, 0, id, __VA_ARGS__)
#define END W(3), 0xff

/* Underflow, overflow and latency. */
static void status_knobs(struct sim *sim, unsigned id, unsigned selector)
{
	KNOB(id, selector, 0, 1, .current = 1, .flags = FIXED | LATCH);
	KNOB(id, selector + 1, 0, 1, .current = 1, .flags = FIXED | LATCH);
	LATENCY(id, selector + 2);
}

static void badd_configuration(struct sim *sim)
{
	const struct knob *rate;

	sim_configuration(sim, "badd configuration", 3, 3);
	PUT("badd association", 11, 0, 3, 1, 0x25, 0x30, 0);
	PUT("badd control", 4, 0, 0, 1, 1, 1, 0x30, 0);
	PUT("badd interrupt", 5, 0x84, 3, W(6), 8);
	PUT("badd out idle", 4, 1, 0, 0, 1, 2, 0x30, 0);
	PUT("badd out setting", 4, 1, 1, 2, 1, 2, 0x30, 0);
	PUT("badd out endpoint", 5, 0x01, 0x05, W(196), 1);
	PUT("badd feedback", 5, 0x82, 0x11, W(3), 1);
	PUT("badd in idle", 4, 2, 0, 0, 1, 2, 0x30, 0);
	PUT("badd in setting", 4, 2, 1, 1, 1, 2, 0x30, 0);
	PUT("badd in endpoint", 5, 0x81, 0x05, W(98), 1);

	rate = KNOB(9, 1, 0, 4, .current = 48000, .flags = FIXED);
	sim_add_stream(sim, (struct sim_stream){ 0, 1, 0x01, 0x82, 4, rate });
	sim_add_stream(sim, (struct sim_stream){ 0, 2, 0x81, 0, 2, rate });
	for (const char *id = "\1\3\4\6"; *id; id++)
		LATENCY(*id, 5);
	for (const char *id = "\2\5\7"; *id; id++) {
		SWITCH(*id, 1);
		VOLUME(*id, 1);
		LATENCY(*id, 16);
	}
	VOLUME(2, 2);
	KNOB(3, 1, 0, 2, .current = 0x0101, .flags = FIXED);
	KNOB(4, 1, 0, 2, .current = 0x0001, .flags = FIXED);
	for (unsigned crossing = 0; crossing < 6; crossing++)
		KNOB(8, 1, crossing, 2, .flags = FIXED);
	LATENCY(8, 4);
	POWER(10);
	POWER(11);
}

static void full_entities(struct sim *sim)
{
	sim_begin_entities(sim);
	AUDIO("full header", 1, 0x08, W(0), D(1));
	AUDIO("full clock", 0x0b, 30, 1, D(0x07), 0, W(0));
	AUDIO("full clock selector", 0x0c, 31, 1, 30, D(0x03), W(0));
	AUDIO("full multiplier", 0x0d, 32, 31, D(0x0f), W(0));
	AUDIO("full terminal 1", 2, 1, W(0x0101), 0, 31, D(0x50), W(2), W(0), W(0), W(0));
	AUDIO("full terminal 4", 2, 4, W(0x0402), 3, 32, D(0x55), W(1), W(0x20), W(0x30), W(0x100));
	AUDIO("full mixer", 5, 8, 2, 1, 4, W(2), 0x0c, D(0x05), W(0));
	AUDIO("full selector", 6, 9, 2, 8, 1, D(0x03), W(0));
	AUDIO("full unit", 7, 2, 9, D(0x17ffffff), D(0x0c), D(0x0c), W(0x101));
	AUDIO("full equalizer", 8, 10, W(1), 2, D(0x017f), D(0), D(0), W(0));
	AUDIO("full reverberation", 8, 11, W(2), 10, D(0x017fff), D(0), D(0), W(0));
	AUDIO("full modulation", 8, 12, W(3), 11, D(0x5fff), D(0), D(0), W(0));
	AUDIO("full compressor", 8, 13, W(4), 12, D(0x5fff), D(0), D(0), W(0));
	AUDIO("full up-mix", 9, 14, W(1), 1, 13, W(0), D(0x17), 2, W(2), W(3));
	AUDIO("full extender", 9, 15, W(2), 1, 14, W(0), D(0x17));
	AUDIO("full multi-function", 9, 16, W(3), 1, 15, W(0), D(0x05), W(2), D(1));
	AUDIO("full extension", 0x0a, 17, W(1), 1, 16, W(0), D(0x05), W(2));
	AUDIO("full converter", 0x0e, 18, 17, 31, 32, W(0));
	AUDIO("full terminal 3", 3, 3, W(0x0402), 4, 18, 32, D(0x50), W(0), W(0), W(0));
	AUDIO("full terminal 6", 3, 6, W(0x0101), 0, 4, 31, D(0x50), W(0), W(0), W(0));
	AUDIO("full domain", 0x10, 40, W(600), W(6000), 2, 1, 3, W(0));
	AUDIO("full other domain", 0x10, 41, W(600), W(6000), 2, 4, 6, W(0));
	sim_end_entities(sim, 4);
}

static void full_replies(struct sim *sim)
{
	CLUSTER("mono", 1, 1, W(6), 0x20, 1, 1, 0, END);
	CLUSTER("stereo", 2, 2, W(5), 0x01, W(0), END, W(6), 0x20, 1, 2, 0, END, W(6), 0x20, 1, 3,
		0, END);
	CLUSTER("ambisonic", 3, 2, W(7), 0x21, 1, 0, 2, 0, END, W(7), 0x21, 1, 1, 2, 0, END);
	WIDE("extended", 6, 0x24, 0x04, 0x20, 1, W(11), 0x20, D(20), D(20000), W(9), 0x21, D(1000),
	     W(0), END);
	WIDE("connectors", 6, 0x24, 0x0f, 0x30, 2, 1, W(1), 2, 0x06, W(0), D(0), 2, W(1), 2, 0x02,
	     W(0), D(0x01000000));
	WIDE("string", 5, 0x23, 0, 0x100, 0, W('I'));
	WIDE("other string", 5, 0x23, 0, 0x101, 0, W('F'));
	WIDE("standard string", 5, 0x23, 0, 2, 0, W('P'));
	REPLY("packet header", 0xffff, 0, W(0x03), W(16), 16, 1, 4, 0, D(0), D(0), D(0), W(0));
}

static void full_unit_knobs(struct sim *sim)
{
	for (const char *id = "\1\3\4\6"; *id; id++)
		status_knobs(sim, *id, 3);
	KNOB(4, 1, 0, 2, .current = 0x0101, .flags = FIXED);
	KNOB(4, 2, 0, 1, .flags = FIXED);
	for (unsigned crossing = 0; crossing < 6; crossing++)
		KNOB(8, 1, crossing, 2, -60 * 256, 0, 256, 0,
		     crossing < 4 ? FIXED : RANGED | SILENCE);
	status_knobs(sim, 8, 2);
	KNOB(9, 1, 0, 1, 1, 2, 1, 1);
	LATENCY(9, 2);

	for (const char *selector = "\1\7\11\12\15"; *selector; selector++)
		SWITCH(2, *selector);
	for (unsigned channel = 0; channel <= 2; channel++)
		VOLUME(2, channel);
	for (unsigned tone = 3; tone <= 5; tone++)
		RANGE(2, tone, 1, -48, 48);
	KNOB(2, 6, 0, 1, -48, 48, 4, -4, RANGED | BANDS);
	RANGE(2, 8, 4, 0, 100000);
	RANGE(2, 11, 2, -2560, 2560);
	RANGE(2, 12, 2, -2560, 0);
	status_knobs(sim, 2, 14);

	KNOB(14, 1, 0, 1, 1, 2, 1, 1);
	status_knobs(sim, 14, 2);
	RANGE(15, 1, 1, 0, 200);
	status_knobs(sim, 15, 2);
	status_knobs(sim, 16, 1);
	status_knobs(sim, 17, 1);
	POWER(40);
	POWER(41);
}

static void full_effect_knobs(struct sim *sim)
{
	/* The size of each parameter, from selector 2 on. */
	static const char *const sizes[] = { "\4\4\2", "\1\1\2\1\2\1\4", "\1\2\2\2\1",
					     "\2\2\2\2\2" };

	for (unsigned effect = 0; effect < 4; effect++) {
		unsigned id = 10 + effect, selector = 2;

		SWITCH(id, 1);
		for (const char *size = sizes[effect]; *size; size++, selector++)
			RANGE(id, selector, *size, 1, 90);
		status_knobs(sim, id, selector);
	}
}

static void full_configuration(struct sim *sim)
{
	const struct knob *rate;

	sim_configuration(sim, "full configuration", 3, 3);
	PUT("full association", 11, 0, 3, 1, 0x01, 0x30, 0);
	PUT("full control", 4, 0, 0, 1, 1, 1, 0x30, 0);
	full_entities(sim);
	PUT("full interrupt", 5, 0x84, 3, W(6), 8);
	PUT("full out idle", 4, 1, 0, 0, 1, 2, 0x30, 0);
	PUT("full out setting", 4, 1, 1, 2, 1, 2, 0x30, 0);
	AUDIO("full out general", 1, 1, D(0x15), W(2), D(1), D(0), 2, 16, W(0), 0);
	AUDIO("full frequencies", 2, D(48000), D(48000));
	PUT("full out endpoint", 5, 0x05, 0x05, W(196), 1);
	PUT("full out audio endpoint", 0x25, 1, D(0x17), 0, W(0));
	PUT("full feedback", 5, 0x82, 0x11, W(3), 1);
	PUT("full wide setting", 4, 1, 2, 2, 1, 2, 0x30, 0);
	AUDIO("full wide general", 1, 1, D(0x15), W(2), D(1), D(0), 2, 16, W(0), 0);
	PUT("full wide endpoint", 5, 0x05, 0x05, W(388), 1);
	PUT("full wide audio endpoint", 0x25, 1, D(0x17), 0, W(0));
	PUT("full wide feedback", 5, 0x82, 0x11, W(3), 1);
	PUT("full in idle", 4, 2, 0, 0, 1, 2, 0x30, 0);
	PUT("full in setting", 4, 2, 1, 1, 1, 2, 0x30, 0);
	AUDIO("full in general", 1, 6, D(0), W(1), D(1), D(0), 2, 16, W(1), 1);
	PUT("full in endpoint", 5, 0x81, 0x05, W(320), 1);
	PUT("full in audio endpoint", 0x25, 1, D(0), 0, W(0));

	full_replies(sim);
	full_unit_knobs(sim);
	full_effect_knobs(sim);
	rate = KNOB(30, 1, 0, 4, 48000, 96000, 48000, 48000, RANGED);
	KNOB(30, 2, 0, 1, .current = 1, .flags = FIXED);
	KNOB(31, 1, 0, 1, 1, 1, 1, 1);
	RANGE(32, 1, 2, 1, 4);
	RANGE(32, 2, 2, 1, 4);
	sim_add_stream(sim, (struct sim_stream){ 0, 1, 0x05, 0x82, 4, rate });
	sim_add_stream(sim, (struct sim_stream){ 0, 2, 0x81, 0, 2, rate, true });
}

static void full_stream_knobs(struct sim *sim)
{
	sim_add(sim, (struct knob){ 0, 1, 0x0100, 1, .flags = FIXED | MIRRORS_SETTING });
	sim_add(sim, (struct knob){ 0, 1, 0x0200, 2, .current = 0x0701,
				    .flags = FIXED | LISTS_SETTINGS });
	sim_add(sim, (struct knob){ 0, 1, 0x0300, 8, .current = 1, .flags = FIXED });
	sim_add(sim, (struct knob){ 0, 0x05, 0x0100, 1, 0, 1, 1, 0, ON_ENDPOINT });
	sim_add(sim, (struct knob){ 0, 0x05, 0x0200, 1, .flags = FIXED | ON_ENDPOINT });
	sim_add(sim, (struct knob){ 0, 0x05, 0x0300, 1, .flags = FIXED | ON_ENDPOINT });
}

void class3_device(struct sim *sim)
{
	sim_device(sim, SPEED_FULL, 0x0201, true);
	add_note_configuration(sim);
	badd_configuration(sim);
	full_configuration(sim);
	full_stream_knobs(sim);
	REPLY("bos", 0x8006, 0x0f00, 5, 0x0f, W(32), 3, 7, 0x10, 0x02, D(0x06), 10, 0x10, 0x10,
	      W(0x0100), 1, 0x25, 0x30, 1, 1, 10, 0x10, 0x10, W(0x0100), 1, 0x01, 0x30, 1, 2);
}
