// SPDX-License-Identifier: MIT
/*
 * Correct Class 1 and Class 2 devices. Each line is one descriptor, in the specification's order.
 */
#include "tests/verifier/sim.h"

static void class1_stream(struct sim *sim, bool in, unsigned attributes, unsigned size,
			  unsigned feedback)
{
	unsigned interface = in ? 2 : 1, endpoint = in ? 0x81 : 0x01, channels = in ? 1 : 2;
	const struct knob *rate = sim_add(
		sim, (struct knob){ 0, endpoint, 0x0100, 3, 16000, 48000, 1, 32000, ON_ENDPOINT });

	PUT(in ? "in idle" : "out idle", 4, interface, 0, 0, 1, 2, 0, 0);
	PUT(in ? "in setting" : "out setting", 4, interface, 1, feedback ? 2 : 1, 1, 2, 0, 0);
	AUDIO(in ? "in general" : "out general", 1, in ? 6 : 1, !in, W(1));
	AUDIO(in ? "in format" : "out format", 2, 1, channels, 2, 16, 3, T(16000), T(32000),
	      T(48000));
	PUT(in ? "in endpoint" : "out endpoint", 5, endpoint, attributes, W(size), 1, 0, feedback);
	PUT(in ? "in audio endpoint" : "out audio endpoint", 0x25, 1, 1, 0, W(0));
	if (feedback)
		PUT("feedback", 5, feedback, 0x01, W(3), 1, 3, 0);
	sim_add_stream(sim,
		       (struct sim_stream){ 0, interface, endpoint, feedback, 2 * channels, rate });
}

static void note_entities(struct sim *sim)
{
	PUT("control", 4, 0, 0, 0, 1, 1, 0, 0);
	sim_begin_entities(sim);
	AUDIO("header", 1, W(0x0100), W(0), 2, 1, 2);
	AUDIO("terminal 1", 2, 1, W(0x0101), 0, 2, W(3), 0, 0);
	AUDIO("terminal 4", 2, 4, W(0x0201), 0, 1, W(4), 0, 0);
	AUDIO("unit 2", 6, 2, 8, 2, W(1), W(0), W(0), 0);
	AUDIO("unit 5", 6, 5, 4, 2, W(1), W(0), 0);
	AUDIO("unit 7", 6, 7, 4, 2, W(1), W(0), 0);
	AUDIO("mixer", 4, 8, 2, 1, 7, 2, W(3), 0, 0, 0);
	AUDIO("terminal 3", 3, 3, W(0x0302), 0, 2, 0);
	AUDIO("terminal 6", 3, 6, W(0x0101), 0, 5, 0);
	sim_end_entities(sim, 5);
	SWITCH(2, 1);
	SWITCH(5, 1);
	SWITCH(7, 1);
	for (unsigned input = 1; input <= 3; input++)
		for (unsigned output = 1; output <= 2; output++)
			KNOB(8, input, output, 2, .flags = FIXED);
}

void add_note_configuration(struct sim *sim)
{
	sim_configuration(sim, "configuration", 1, 3);
	note_entities(sim);
	class1_stream(sim, false, 0x09, 192, 0);
	class1_stream(sim, true, 0x0d, 96, 0);
}

void application_note(struct sim *sim)
{
	sim_device(sim, SPEED_FULL, 0x0200, false);
	add_note_configuration(sim);
	sim_blob(sim, "configuration")->bytes[7] = 0xc0;
}

void class1_asynchronous(struct sim *sim)
{
	sim_device(sim, SPEED_FULL, 0x0200, false);
	sim_configuration(sim, "configuration", 1, 3);
	note_entities(sim);
	class1_stream(sim, false, 0x05, 196, 0x82);
	class1_stream(sim, true, 0x05, 98, 0);
}

static void buttons_and_serial(struct sim *sim)
{
	REPLY("report", 0x8006, 0x2200, 0x05, 0x0b, 0x09, 0x05, 0xa1, 0x01, 0x09, 0x2f, 0x81, 0x06,
	      0x05, 0x0c, 0x19, 0xe9, 0x29, 0xea, 0x81, 0x02, 0xc0);
	PUT("hid", 4, 3, 0, 1, 3, 0, 0, 0);
	PUT("hid class", 0x21, W(0x0111), 0, 1, 0x22, W(19));
	PUT("hid endpoint", 5, 0x83, 3, W(8), 10);
	/* CDC uses audio's descriptor type for its own ends. */
	PUT("serial association", 11, 4, 1, 2, 2, 1, 0);
	PUT("serial", 4, 4, 0, 0, 2, 2, 1, 0);
	PUT("serial header", 0x24, 0, W(0x0110));
	PUT("serial calls", 0x24, 2, 2);
}

void class1_headset(struct sim *sim)
{
	sim_device(sim, SPEED_FULL, 0x0200, true);
	sim_configuration(sim, "configuration", 1, 5);
	PUT("association", 11, 0, 3, 1, 0, 0, 2);
	PUT("control", 4, 0, 0, 1, 1, 1, 0, 2);
	sim_begin_entities(sim);
	AUDIO("header", 1, W(0x0100), W(0), 2, 1, 2);
	AUDIO("terminal 1", 2, 1, W(0x0101), 0, 2, W(3), 0, 0);
	AUDIO("terminal 4", 2, 4, W(0x0205), 0, 1, W(4), 0, 0);
	AUDIO("selector", 5, 10, 2, 4, 4, 0);
	AUDIO("unit 5", 6, 5, 10, 1, 1, 0, 0);
	AUDIO("unit 9", 6, 9, 1, 2, W(0x01a4), W(0), W(0), 0);
	AUDIO("unit 2", 6, 2, 9, 1, 3, 2, 2, 1);
	AUDIO("extension", 8, 11, W(1), 1, 2, 2, W(3), 0, 1, 1, 0);
	AUDIO("up-mix", 7, 12, W(1), 1, 11, 2, W(3), 0, 1, 3, 0, 2, W(1), W(3));
	AUDIO("terminal 3", 3, 3, W(0x0302), 0, 12, 0);
	AUDIO("terminal 6", 3, 6, W(0x0101), 0, 5, 0);
	sim_end_entities(sim, 5);
	PUT("interrupt", 5, 0x84, 3, W(2), 8, 0, 0);
	class1_stream(sim, false, 0x0d, 192, 0);
	class1_stream(sim, true, 0x0d, 96, 0);
	buttons_and_serial(sim);

	SWITCH(2, 1);
	for (unsigned channel = 0; channel <= 2; channel++)
		VOLUME(2, channel);
	SWITCH(5, 1);
	KNOB(9, 3, 0, 1, -48, 48, 4, 8, RANGED);
	KNOB(9, 6, 0, 1, -48, 48, 4, -4, RANGED | BANDS);
	KNOB(9, 8, 0, 2, 0, 6400, 64, 128, RANGED);
	SWITCH(9, 9);
	KNOB(10, 0, 0, 1, 1, 2, 1, 1);
	SWITCH(11, 1);
	SWITCH(12, 1);
	KNOB(12, 2, 0, 1, 1, 2, 1, 1);
	REPLY("geometry", 3, 0, D(0x07fe86c1), W(0x8948), W(0x4db5), 0xb1, 0x84, 0xc5, 0x16, 0x2d,
	      0x4a, 0xd3, 0x14, W(48));
}

static void class2_stream(struct sim *sim, bool in, const struct knob *rate)
{
	unsigned interface = in ? 2 : 1, endpoint = in ? 0x81 : 0x01, channels = in ? 1 : 2;

	PUT(in ? "in idle" : "out idle", 4, interface, 0, 0, 1, 2, 0x20, 0);
	PUT(in ? "in setting" : "out setting", 4, interface, 1, in ? 1 : 2, 1, 2, 0x20, 0);
	AUDIO(in ? "in general" : "out general", 1, in ? 6 : 1, 0x01, 1, D(1), channels, D(0), 0);
	AUDIO(in ? "in format" : "out format", 2, 1, 3, 24);
	PUT(in ? "in endpoint" : "out endpoint", 5, endpoint, 0x05, W(49 * 3 * channels), 4);
	PUT(in ? "in audio endpoint" : "out audio endpoint", 0x25, 1, 0, 0, 0, W(0));
	if (!in)
		PUT("feedback", 5, 0x82, 0x11, W(4), 4);
	sim_add(sim, (struct knob){ 0, interface, 0x0100, 1, .flags = FIXED | MIRRORS_SETTING });
	sim_add_stream(sim, (struct sim_stream){ 0, interface, endpoint, in ? 0 : 0x82,
						 3 * channels, rate });
}

void class2_interface(struct sim *sim)
{
	const struct knob *rate;

	sim_device(sim, SPEED_HIGH, 0x0200, true);
	sim_configuration(sim, "configuration", 2, 3);
	PUT("association", 11, 0, 3, 1, 0, 0x20, 0);
	PUT("control", 4, 0, 0, 1, 1, 1, 0x20, 0);
	sim_begin_entities(sim);
	AUDIO("header", 1, W(0x0200), 4, W(0), 0);
	AUDIO("clock", 0x0a, 9, 3, 0x07, 0, 0);
	AUDIO("clock selector", 0x0b, 10, 1, 9, 0x03, 0);
	AUDIO("multiplier", 0x0c, 11, 10, 0x05, 0);
	AUDIO("terminal 1", 2, 1, W(0x0101), 0, 11, 2, D(3), 0, W(0), 0);
	AUDIO("terminal 4", 2, 4, W(0x0402), 3, 10, 1, D(0), 0, W(0x04), 0);
	AUDIO("mixer", 4, 8, 2, 1, 4, 2, D(3), 0, 0x0c, 0, 0);
	AUDIO("unit 2", 6, 2, 8, D(0x03), D(0x0c), D(0x0c), 0);
	AUDIO("effect", 7, 12, W(4), 2, D(0x0f), D(0), D(0), 0);
	AUDIO("terminal 3", 3, 3, W(0x0402), 4, 12, 10, W(0), 0);
	AUDIO("terminal 6", 3, 6, W(0x0101), 0, 4, 10, W(0), 0);
	sim_end_entities(sim, 6);
	PUT("interrupt", 5, 0x84, 3, W(6), 4);
	rate = KNOB(9, 1, 0, 4, 44100, 48000, 3900, 44100, RANGED);
	class2_stream(sim, false, rate);
	class2_stream(sim, true, rate);

	KNOB(9, 2, 0, 1, .current = 1, .flags = FIXED);
	KNOB(10, 1, 0, 1, 1, 1, 1, 1);
	KNOB(11, 1, 0, 2, .current = 2, .flags = FIXED);
	KNOB(11, 2, 0, 2, .current = 2, .flags = FIXED);
	KNOB(4, 2, 0, 6, .current = 1, .flags = FIXED);
	for (unsigned crossing = 0; crossing < 6; crossing++)
		KNOB(8, 1, crossing, 2, -60 * 256, 0, 256, 0, crossing < 4 ? FIXED : RANGED);
	SWITCH(2, 1);
	VOLUME(2, 1);
	VOLUME(2, 2);
	SWITCH(12, 1);
	KNOB(12, 2, 0, 2, 256, 2560, 256, 512, RANGED);
}

static void headset_setting(struct sim *sim, const char *general, unsigned alternate,
			    unsigned channels, unsigned positions)
{
	PUT("out setting", 4, 1, alternate, 2, 1, 2, 0x20, 0);
	AUDIO(general, 1, 1, 0, 1, D(1), channels, D(positions), 0);
	AUDIO("out format", 2, 1, 2, 16);
	PUT("out endpoint", 5, 0x01, 0x05, W(49 * 2 * channels), 4);
	PUT("out audio endpoint", 0x25, 1, 0, 0, 0, W(0));
	PUT("feedback", 5, 0x82, 0x11, W(4), 4);
}

static void headset_streams(struct sim *sim)
{
	const struct knob *played = KNOB(9, 1, 0, 4, 44100, 48000, 3900, 48000, RANGED);
	const struct knob *recorded = KNOB(10, 1, 0, 4, 48000, 48000, 0, 48000, RANGED | FIXED);

	PUT("out idle", 4, 1, 0, 0, 1, 2, 0x20, 0);
	headset_setting(sim, "surround general", 1, 4, 0x33);
	headset_setting(sim, "stereo general", 2, 2, 0x03);
	PUT("in idle", 4, 2, 0, 0, 1, 2, 0x20, 0);
	PUT("in setting", 4, 2, 1, 1, 1, 2, 0x20, 0);
	AUDIO("in general", 1, 6, 0, 1, D(1), 1, D(0), 0);
	AUDIO("in format", 2, 1, 2, 16);
	PUT("in endpoint", 5, 0x81, 0x25, W(49 * 2), 4);
	PUT("in audio endpoint", 0x25, 1, 0, 0, 1, W(20));
	sim_add_stream(sim, (struct sim_stream){ 0, 1, 0x01, 0x82, 8, played });
	sim_add_stream(sim, (struct sim_stream){ 0, 2, 0x81, 0, 2, recorded });
}

static void headset_controls(struct sim *sim)
{
	for (const char *id = "\1\3\4\6\14"; *id; id++)
		LATENCY(*id, 7);
	for (const char *id = "\2\5\7"; *id; id++) {
		SWITCH(*id, 1);
		LATENCY(*id, 16);
	}
	LATENCY(8, 5);
	LATENCY(11, 2);
	for (unsigned channel = 1; channel <= 4; channel++)
		VOLUME(2, channel);
	KNOB(5, 2, 0, 2, -30 * 256, 6 * 256, 256, 0, RANGED | SILENCE);
	VOLUME(7, 0);
	for (unsigned crossing = 0; crossing < 20; crossing++)
		KNOB(8, 1, crossing, 2, .flags = FIXED);
	KNOB(11, 1, 0, 1, 1, 2, 1, 1);
	KNOB(3, 2, 0, 6, .current = 0x3304, .flags = FIXED);
	KNOB(4, 2, 0, 6, .current = 0, .flags = FIXED); /* unplugged */
	KNOB(9, 2, 0, 1, .current = 1, .flags = FIXED);
	KNOB(10, 2, 0, 1, .current = 1, .flags = FIXED);
}

void class2_headset(struct sim *sim)
{
	sim_device(sim, SPEED_HIGH, 0x0200, true);
	sim_blob(sim, "device")->bytes[16] = 3;
	REPLY("serial number", 0x8006, 0x0303, 4, 3, W('7'));
	sim_configuration(sim, "configuration", 2, 4);
	PUT("association", 11, 0, 3, 1, 0, 0x20, 0);
	PUT("control", 4, 0, 0, 1, 1, 1, 0x20, 0);
	sim_begin_entities(sim);
	AUDIO("header", 1, W(0x0200), 4, W(0), 0x01);
	AUDIO("out clock", 0x0a, 9, 3, 0x07, 0, 0);
	AUDIO("in clock", 0x0a, 10, 1, 0x05, 0, 0);
	AUDIO("terminal 1", 2, 1, W(0x0101), 0, 9, 4, D(0x33), 0, W(0), 0);
	AUDIO("terminal 4", 2, 4, W(0x0402), 3, 10, 1, D(0), 0, W(0x04), 0);
	AUDIO("terminal 12", 2, 12, W(0x0601), 0, 10, 1, D(0), 0, W(0), 0);
	AUDIO("selector", 5, 11, 2, 4, 12, 0x03, 0);
	AUDIO("unit 5", 6, 5, 11, D(0x0f), D(0), 0);
	AUDIO("unit 7", 6, 7, 11, D(0x0f), D(0), 0);
	AUDIO("mixer", 4, 8, 2, 1, 7, 4, D(0x33), 0, 0, 0, 0, 0, 0);
	AUDIO("unit 2", 6, 2, 8, D(0x03), D(0x0c), D(0x0c), D(0x0c), D(0x0c), 0);
	AUDIO("terminal 3", 3, 3, W(0x0402), 4, 2, 9, W(0x04), 0);
	AUDIO("terminal 6", 3, 6, W(0x0101), 0, 5, 10, W(0), 0);
	sim_end_entities(sim, 6);
	PUT("interrupt", 5, 0x84, 3, W(6), 4);
	headset_streams(sim);
	headset_controls(sim);

	/* Hook Switch, Drop and Play/Pause. */
	REPLY("report", 0x8006, 0x2200, 0x05, 0x0b, 0x09, 0x05, 0xa1, 0x01, 0x09, 0x20, 0x09, 0x26,
	      0x81, 0x02, 0x05, 0x0c, 0x09, 0xcd, 0x81, 0x02, 0xc0);
	PUT("hid", 4, 3, 0, 1, 3, 0, 0, 0);
	PUT("hid class", 0x21, W(0x0111), 0, 1, 0x22, W(19));
	PUT("hid endpoint", 5, 0x83, 3, W(8), 4);
}
