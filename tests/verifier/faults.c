// SPDX-License-Identifier: MIT
/* At least one fault for every test. */
#include "tests/verifier/faults.h"

#include <assert.h>

#include "verifier/descriptor.h"

#define NOTE application_note
#define HEADSET class1_headset
#define ASYNC class1_asynchronous
#define CLASS2 class2_interface
#define MODERN class2_headset
#define CLASS3 class3_device

#define BYTE(label, at, value) .patches = { { label, at, value } }
#define QUIRK(what) .quirk = (what)
#define CONTROL(configuration, id, selector, channel, what) \
	.knob = { configuration, (id) << 8, (selector) << 8 | (channel) }, .quirk = (what)
#define LEGACY(...) CONTROL(1, __VA_ARGS__)
#define BADD(...) CONTROL(2, __VA_ARGS__)
#define FULL(...) CONTROL(3, __VA_ARGS__)

// clang-format off
const struct fault faults[] = {
	{ "D.1", NOTE, "wTotalLength leaves, found 0", BYTE("unit 5", 0, 0) },
	{ "D.1", NOTE, "bytes present, found 235", BYTE("configuration", 2, 0xeb) },
	{ "D.1", NOTE, "expected bNumInterfaces 3, found 4", BYTE("configuration", 4, 4) },
	{ "D.1", NOTE, "expected bNumEndpoints 1, found 2", BYTE("out setting", 4, 2) },
	{ "D.1", NOTE, "expected bNumConfigurations 1, found 2", BYTE("device", 17, 2) },
	{ "D.1", CLASS3, "bConfigurationValue of its own", BYTE("badd configuration", 5, 1),
	  .warns = true },
	{ "D.2", NOTE, "found it in 0", BYTE("header", 9, 1) },
	{ "D.2", NOTE, "audio control interface, found none", BYTE("control", 5, 0xff) },
	{ "D.3", NOTE, "baInterfaceNr", BYTE("header", 9, 7) },
	{ "D.3", CLASS2, "expected interface 3", BYTE("association", 3, 4) },
	{ "D.3", CLASS2, "association, found none", BYTE("association", 1, 0x41) },
	{ "D.3", CLASS2, "bInterfaceProtocol 0x20", BYTE("in setting", 7, 0) },
	{ "D.4", NOTE, "offset 36, header: expected bcdADC 0x0100, found 0x0001",
	  .patches = { { "header", 3, 1 }, { "header", 4, 0 } } },
	{ "D.4", NOTE, "expected wTotalLength 100, found 98", BYTE("header", 5, 98) },
	{ "D.5", NOTE, "expected bLength 13 for 2 channels, found 11", BYTE("unit 5", 4, 1) },
	{ "D.5", NOTE, "bControlSize", BYTE("unit 5", 5, 0) },
	{ "D.5", NOTE, "for its crossings", BYTE("mixer", 7, 3) },
	{ "D.5", NOTE, "found subtype 0x42", BYTE("unit 7", 2, 0x42) },
	{ "D.5", CLASS2, "illegal", BYTE("unit 2", 5, 2) },
	{ "D.6", NOTE, "found that of feature unit 5", BYTE("unit 7", 3, 5) },
	{ "D.6", NOTE, "found 0", BYTE("unit 7", 3, 0) },
	{ "D.7", NOTE, "found ID 99", BYTE("unit 5", 4, 99) },
	{ "D.7", NOTE, "cycle", BYTE("unit 7", 4, 2) },
	{ "D.7", NOTE, "found output terminal 3", BYTE("unit 5", 4, 3) },
	{ "D.8", CLASS2, "expected a clock, found feature unit 2", BYTE("terminal 1", 7, 2) },
	{ "D.8", CLASS2, "cycle", BYTE("clock selector", 5, 11) },
	{ "D.9", NOTE, "type for an input terminal", BYTE("terminal 4", 5, 3) },
	{ "D.9", NOTE, "bAssocTerminal", BYTE("terminal 4", 6, 1) },
	{ "D.9", NOTE, "channel bitmap", BYTE("terminal 4", 8, 3) },
	{ "D.10", NOTE, "link to an output terminal", BYTE("in general", 3, 1) },
	{ "D.10", NOTE, "USB terminal", BYTE("in general", 3, 3) },
	{ "D.10", NOTE, "found ID 2", BYTE("in general", 3, 2) },
	{ "D.11", NOTE, "expected bAlternateSetting 1, found 2", BYTE("in setting", 3, 2) },
	{ "D.11", NOTE, "no bandwidth", BYTE("in setting", 3, 0) },
	{ "D.12", NOTE, "bBitResolution from 1 to 16, found 24", BYTE("in format", 6, 24) },
	{ "D.12", NOTE, "expected bLength 14, found 17", BYTE("in format", 7, 2) },
	{ "D.12", CLASS2, "bmFormats", BYTE("in general", 6, 0) },
	{ "D.13", NOTE, "isochronous", BYTE("in endpoint", 3, 2) },
	{ "D.13", NOTE, "address of its own", BYTE("in endpoint", 2, 1) },
	{ "D.13", NOTE, "class-specific descriptor", BYTE("in audio endpoint", 1, 0x26) },
	{ "D.13", CLASS2, "to be IN", BYTE("interrupt", 2, 4) },
	{ "D.14", NOTE, "at least 192 for 48000 Hz", BYTE("out endpoint", 4, 188) },
	{ "D.14", NOTE, "at most 1023 bytes", BYTE("out endpoint", 5, 4) },
	{ "D.15", NOTE, "found neither", BYTE("out endpoint", 3, 5) },
	{ "D.15", ASYNC, "bSynchAddress", BYTE("out endpoint", 8, 0x83) },
	{ "D.15", ASYNC, "bRefresh", BYTE("feedback", 7, 0) },
	{ "D.15", ASYNC, "found Class 1's 3", .speed = SPEED_HIGH, .warns = true },
	{ "D.15", ASYNC, "from 4 to 1024, found 2", BYTE("feedback", 4, 2), .speed = SPEED_HIGH },
	{ "D.15", CLASS2, "wMaxPacketSize", BYTE("feedback", 4, 3) },

	{ "3.2.1", CLASS3, "bDeviceClass 0xef", BYTE("device", 4, 0) },
	{ "3.2.1", CLASS3, "bcdUSB", BYTE("device", 2, 0) },
	{ "3.2.2", CLASS3, "bFunctionSubClass", BYTE("full association", 5, 0x30) },
	{ "3.2.2", CLASS3, "before it", BYTE("full association", 1, 0x41) },
	{ "3.2.3", CLASS3, "bInterfaceProtocol 0x30", BYTE("badd in setting", 7, 0x20) },
	{ "3.2.4", CLASS3, "synchronisation", BYTE("full in endpoint", 3, 1) },
	{ "3.2.4", CLASS3, "bmAttributes 0x11", BYTE("full feedback", 3, 0x15) },
	{ "3.2.5", CLASS3, "summary for 01/25/30", BYTE("bos", 18, 0x24) },
	{ "3.2.6", CLASS3, "bCategory", BYTE("full header", 3, 0x11) },
	{ "3.2.6", CLASS3, "latency", BYTE("full header", 6, 3) },
	{ "3.2.6", CLASS3, "a BADD profile, found 0x00", BYTE("full association", 5, 0) },
	{ "3.2.7", CLASS3, "expected a stall", QUIRK(ANSWERS_ANY_ID) },
	{ "3.2.7", CLASS3, "bDescriptorType 0x24", BYTE("full terminal 4", 14, 2) },
	{ "3.2.8", CLASS3, "bChPurpose", BYTE("mono", 10, 9) },
	{ "3.2.8", CLASS3, "bNrChannels 2, found 3", BYTE("stereo", 6, 3) },
	{ "3.2.8", CLASS3, "bACN", BYTE("ambisonic", 11, 2) },
	{ "3.2.8", CLASS3, "found wLength 0", BYTE("mono", 7, 0) },
	{ "3.2.9", CLASS3, "insertion control read-only", BYTE("full terminal 4", 8, 0x57) },
	{ "3.2.10", CLASS3, "reserved bits", BYTE("full terminal 3", 10, 1) },
	{ "3.2.11", CLASS3, "to be 11 bytes, found 20", BYTE("extended", 7, 20) },
	{ "3.2.11", CLASS3, "to be 15 bytes", BYTE("extended", 9, 0x23) },
	{ "3.2.12", CLASS3, "gender", BYTE("connectors", 11, 7) },
	{ "3.2.12", CLASS3, "baConID", BYTE("connectors", 18, 1) },
	{ "3.2.13", CLASS3, "found ID 99", BYTE("full mixer", 5, 99) },
	{ "3.2.13", CLASS3, "for its crossings", BYTE("stereo", 6, 4) },
	{ "3.2.14", CLASS3, "found it absent", BYTE("full selector", 7, 0) },
	{ "3.2.15", CLASS3, "mute control read-write", BYTE("full unit", 5, 0xfd) },
	{ "3.2.15", CLASS3, "for 1 channel,", BYTE("full unit", 4, 4) },
	{ "3.2.16", CLASS3, "ID of its own", BYTE("full converter", 3, 17) },
	{ "3.2.17", CLASS3, "wEffectType", BYTE("full compressor", 4, 5) },
	{ "3.2.18", CLASS3, "for its modes", BYTE("full up-mix", 14, 3) },
	{ "3.2.18", CLASS3, "bmAlgorithms", BYTE("full multi-function", 16, 0x40) },
	{ "3.2.19", CLASS3, "reserved bits", BYTE("full extension", 10, 0x15) },
	{ "3.2.20", CLASS3, "external clock", BYTE("full clock", 4, 2) },
	{ "3.2.21", CLASS3, "bLength 13", BYTE("full clock selector", 4, 2) },
	{ "3.2.22", CLASS3, "reserved bits", BYTE("full multiplier", 5, 0x1f) },
	{ "3.2.23", CLASS3, "in one domain", BYTE("full other domain", 9, 1) },
	{ "3.2.23", CLASS3, "found ID 2", BYTE("full domain", 9, 2) },
	{ "3.2.24", CLASS3, "link to an input terminal", BYTE("full out general", 3, 6) },
	{ "3.2.25", CLASS3, "bLockDelayUnits", BYTE("full in audio endpoint", 7, 3) },
	{ "3.2.26", CLASS3, "iLangID", BYTE("string", 6, 126) },
	{ "3.2.27", CLASS3, "first configuration", BYTE("control", 7, 0x30) },
	{ "3.2.27", CLASS3, "later configuration", BYTE("badd association", 5, 1) },
	{ "3.2.27", CLASS3, "same BADD function", BYTE("full association", 5, 0x24) },
	{ "3.2.28", CLASS3, "class-specific", BYTE("badd feedback", 1, 0x25) },
	{ "3.2.28", CLASS3, "adapter's bNumEndpoints", BYTE("badd control", 4, 0) },
	{ "3.2.29", CLASS3, "0x05 or 0x0d", BYTE("badd out endpoint", 3, 0x09) },
	{ "3.2.29", CLASS3, "found it synchronous", BYTE("badd in endpoint", 3, 0x0d) },
	{ "3.2.29", CLASS3, "found 100", BYTE("badd in endpoint", 4, 100) },
	{ "3.2.29", CLASS3, "IN channels 1, found 2", BYTE("badd in endpoint", 4, 196) },
	{ "3.2.30", CLASS3, "bSize", BADD(3, 1, 0, READS_ODD) },
	{ "3.2.31", CLASS3, "input 3 to output 2", BADD(8, 1, 5, STALLS) },
	{ "3.2.32", CLASS3, "found 256 accepted", BADD(2, 2, 2, TAKES_ANYTHING) },
	{ "3.2.32", CLASS3, "[a1 01 0100 0700 0001]: expected 1 as", BADD(7, 1, 0, FORGETS) },
	{ "3.2.33", CLASS3, "48000", BADD(9, 1, 0, READS_ODD) },
	{ "3.2.34", CLASS3, "as just set", BADD(11, 2, 0, FORGETS) },
	{ "3.2.35", CLASS3, "partner", BYTE("full terminal 3", 6, 0) },
	{ "3.2.36", CLASS3, "one Type I format", BYTE("full out general", 10, 3) },
	{ "3.2.36", CLASS3, "bControlSize", BYTE("full in general", 22, 0) },
	{ "3.2.37", CLASS3, "bmFlags", BYTE("packet header", 0, 0x0b) },
	{ "3.2.37", CLASS3, "bOffset", BYTE("packet header", 6, 16) },
	{ "3.2.37", CLASS3, "HDCP subheader every", BYTE("packet header", 5, 0) },
	{ "3.2.38", CLASS3, "short packet", FULL(10, 1, 0, PADS_REPLY) },
	{ "3.2.39", CLASS3, "still set", FULL(17, 1, 0, NEVER_CLEARS) },
	{ "3.2.40", CLASS3, "accepted", FULL(8, 3, 0, TAKES_WRITES) },
	{ "3.2.41", CLASS3, "D0 within 30000 us", FULL(40, 2, 0, SLOW_TO_WAKE) },
	{ "3.2.41", CLASS3, "no interrupt", FULL(41, 2, 0, RAISES_INTERRUPT) },
	{ "3.2.42", CLASS3, "selector unit 9", FULL(9, 2, 0, STALLS) },
	{ "3.2.43", CLASS3, "no bit outside 0x00", BYTE("connectors", 11, 2) },
	{ "3.2.44", CLASS3, "from 0 to 1", FULL(4, 2, 0, READS_ODD) },
	{ "3.2.45", CLASS3, "overlap", FULL(8, 1, 4, OVERLAPS) },
	{ "3.2.45", CLASS3, "accepted", FULL(8, 1, 0, TAKES_WRITES) },
	{ "3.2.46", CLASS3, "from 1 to 2", FULL(9, 1, 0, READS_ODD) },
	{ "3.2.47", CLASS3, "RES above 0", FULL(2, 3, 0, ZERO_STEP) },
	{ "3.2.47", CLASS3, "in band 1", FULL(2, 6, 0, FORGETS) },
	{ "3.2.48", CLASS3, "Q factor", FULL(10, 3, 0, NO_RANGE) },
	{ "3.2.49", CLASS3, "density", FULL(11, 7, 0, TAKES_ANYTHING) },
	{ "3.2.50", CLASS3, "MIN at or below MAX", FULL(12, 2, 0, UPSIDE_DOWN) },
	{ "3.2.51", CLASS3, "release time", FULL(13, 6, 0, FORGETS) },
	{ "3.2.52", CLASS3, "SET RANGE of mode", FULL(14, 1, 0, TAKES_SET_RANGE) },
	{ "3.2.53", CLASS3, "found 201 accepted", FULL(15, 1, 0, TAKES_ANYTHING) },
	{ "3.2.54", CLASS3, "validity", FULL(30, 2, 0, TAKES_WRITES) },
	{ "3.2.54", CLASS3, "invalid at 96000 Hz", .knob = { 3, 1, 0x0200 }, QUIRK(ALWAYS_VALID) },
	{ "3.2.55", CLASS3, "from 1 to 1", FULL(31, 1, 0, READS_ODD) },
	{ "3.2.56", CLASS3, "denominator", FULL(32, 2, 0, FORGETS) },
	{ "3.2.57", CLASS3, "as just selected", .knob = { 3, 1, 0x0100 }, QUIRK(READS_ODD) },
	{ "3.2.57", CLASS3, "one format", .knob = { 3, 1, 0x0300 }, QUIRK(READS_ODD) },
	{ "3.2.58", CLASS3, "pitch, endpoint 0x05", .knob = { 3, 5, 0x0100 }, QUIRK(FORGETS) },
	{ "3.2.59", CLASS3, "GET MEM", QUIRK(ANSWERS_ANY_MEMORY) },
	{ "3.2.60", CLASS3, "just its 9 bytes", QUIRK(PADS_STRINGS) },
	{ "3.2.60", CLASS3, "string ID from 256", BYTE("full terminal 1", 18, 2) },
	{ "3.2.61", CLASS3, "D2 as before", QUIRK(WAKES_IN_D0) },
	{ "3.2.62", CLASS3, "GET INTEN", QUIRK(INTEN_STUCK) },
	{ "3.2.63", CLASS3, "mixer unit 8", BADD(8, 4, 0, STALLS) },
	{ "3.2.64", CLASS3, "offer L1", BYTE("bos", 8, 0) },
	{ "3.2.64", CLASS3, "D2 as before", QUIRK(WAKES_IN_D0) },

	{ "L.1", NOTE, "string 2, for device", QUIRK(LOSES_STRINGS) },
	{ "L.1", HEADSET, "string 9, for processing unit 12", BYTE("up-mix", 14, 9) },
	{ "L.2", HEADSET, "GET MIN of volume", LEGACY(2, 2, 1, NO_RANGE) },
	{ "L.2", HEADSET, "after a SET CUR outside", LEGACY(2, 2, 0, TAKES_ANYTHING) },
	{ "L.2", HEADSET, "in band 1", LEGACY(9, 6, 0, FORGETS) },
	{ "L.2", HEADSET, "its former bands", LEGACY(9, 6, 0, STICKS_AT_MAX), .warns = true },
	{ "L.2", CLASS2, "as just set", LEGACY(2, 2, 2, FORGETS) },
	{ "L.2", CLASS2, "to go back to -3072", LEGACY(2, 2, 2, STICKS_AT_MAX), .warns = true },
	{ "L.2", NOTE, "found no answer", QUIRK(GOES_SILENT) },
	{ "L.2", NOTE, "fixed gain", LEGACY(8, 1, 1, STALLS), .warns = true },
	{ "L.3", NOTE, "bass, feature unit 2", QUIRK(ANSWERS_ANY_CONTROL) },
	{ "L.3", HEADSET, "volume, feature unit 2 channel 2", BYTE("unit 2", 8, 0) },
	{ "L.4", NOTE, "16000 Hz as just set", .knob = { 1, 0x81, 0x0100 }, QUIRK(FORGETS) },
	{ "L.4", CLASS2, "fits its packets", BYTE("in endpoint", 4, 30) },
	{ "L.4", NOTE, "SET_INTERFACE", QUIRK(REFUSES_SETTING) },
	{ "L.5", NOTE, "31 to 33 whole frames", QUIRK(WRONG_RATE) },
	{ "L.5", NOTE, "whole frames", QUIRK(TORN_FRAMES) },
	{ "L.5", NOTE, "on average", QUIRK(DRIFTS) },
	{ "L.5", CLASS2, "found none in 600 ms", QUIRK(SENDS_NOTHING) },
	{ "L.5", NOTE, "over wMaxPacketSize",
	  .patches = { { "in format", 5, 1 }, { "in endpoint", 4, 48 } } },
	{ "L.6", ASYNC, "found 64012 Hz", QUIRK(WRONG_FEEDBACK_FORMAT) },
	{ "L.6", CLASS2, "of 44100 Hz, found 48000 Hz", QUIRK(WRONG_RATE) },
	{ "L.6", CLASS2, "frames a packet", QUIRK(WRONG_FEEDBACK_FORMAT), .warns = true },

	{ "macos.1", HEADSET, "wMaxPacketSize of 196", BYTE("out endpoint", 3, 0x09) },
	{ "macos.2", HEADSET, "found adaptive", BYTE("in endpoint", 3, 0x09), .warns = true },
	{ "macos.2", HEADSET, "use Class 2", BYTE("out endpoint", 5, 0x08) },
	{ "macos.3", HEADSET, "feature unit 9",
	  .patches = { { "unit 2", 6, 2 }, { "unit 9", 6, 1 } } },
	{ "macos.4", MODERN, "separate clocks", BYTE("terminal 6", 8, 9), .warns = true },
	{ "macos.5", HEADSET, "GET STAT of selector unit 10 [a1 ff 0000 0a00 0000]",
	  QUIRK(REFUSES_STATUS), .warns = true },
	{ "macos.6", HEADSET, "found -60.0 dB", LEGACY(2, 2, 1, CLAMPS_SILENCE), .warns = true },
	{ "macos.6", MODERN, "found a stall", LEGACY(5, 2, 0, REFUSES_SILENCE), .warns = true },
	{ "macos.7", MODERN, "serial number", BYTE("device", 16, 0), .warns = true },
	{ "macos.8", MODERN, "latency controls", BYTE("header", 8, 0), .warns = true },
	{ "windows.1", HEADSET, "as another function", BYTE("association", 1, 0x41) },
	{ "windows.1", HEADSET, "ef/02/01", BYTE("device", 4, 0) },
	{ "windows.2", HEADSET, "bInterval 4, found 1", .speed = SPEED_HIGH },
	{ "windows.3", HEADSET, "explicit feedback", BYTE("out endpoint", 3, 0x05), .warns = true },
	{ "windows.3", CLASS2, "explicit feedback", BYTE("feedback", 1, 0x41) },
	{ "windows.4", CLASS2, "wMaxPacketSize of 147",
	  .patches = { { "in endpoint", 3, 0x0d }, { "in endpoint", 4, 144 } } },
	{ "windows.4", MODERN, "wMaxPacketSize of 392",
	  .patches = { { "out endpoint", 3, 0x0d }, { "out endpoint", 4, 0x80 } } },
	{ "windows.5", HEADSET, "GUID", BYTE("geometry", 0, 0) },
	{ "windows.6", HEADSET, "one configuration, found 2", BYTE("device", 17, 2), .warns = true },
	{ "linux.1", MODERN, "+12.0 dB or below, found +30.0", LEGACY(5, 2, 0, NO_QUIRK),
	  .max_db = 30, .warns = true },
	{ "linux.1", MODERN, "+12.0 dB or below, found +30.0", LEGACY(5, 2, 0, NO_QUIRK),
	  .max_db = 30, .current_db = 30, .warns = true },
	{ "android.1", MODERN, "found 0x0405", BYTE("terminal 3", 4, 0x05), .warns = true },
	{ "android.1", NOTE, "found 0x0202", BYTE("terminal 4", 4, 0x02), .warns = true },
	{ "android.2", MODERN, "only Hook Switch", BYTE("report", 15, 0xe9), .warns = true },
	{ "android.3", MODERN, "found 21.0", LEGACY(2, 2, 1, NO_QUIRK), .current_db = -21,
	  .warns = true },
	{ "hosts.1", MODERN, "usual one is 0x33", BYTE("surround general", 11, 0), .warns = true },
	{ "hosts.2", MODERN, "two channels", BYTE("stereo general", 10, 4), .warns = true },
	{ "nokia.1", HEADSET, "Class 1 function", BYTE("control", 7, 0x20) },
	{ "nokia.2", HEADSET, "48000 Hz", BYTE("in format", 14, 0) },
	{ "nokia.3", HEADSET, "found adaptive", BYTE("out endpoint", 3, 0x09) },
	{ "nokia.4", HEADSET, "master volume", BYTE("unit 2", 6, 1) },
	{ "nokia.4", HEADSET, "mute on the microphone", BYTE("unit 5", 6, 0) },
	{ "nokia.5", HEADSET, "found 102", BYTE("configuration", 8, 51) },
	{ "nokia.6", HEADSET, "Phone Mute relative", BYTE("report", 9, 0x02) },
	{ "nokia.6", HEADSET, "Volume Down absolute", BYTE("report", 17, 0x06) },
};
// clang-format on

const size_t fault_count = ARRAY_SIZE(faults);

void fault_plant(const struct fault *fault, struct sim *sim)
{
	for (size_t i = 0; i < ARRAY_SIZE(fault->patches) && fault->patches[i].label; i++) {
		struct blob *blob = sim_blob(sim, fault->patches[i].label);

		assert(blob && fault->patches[i].at < blob->length);
		blob->bytes[fault->patches[i].at] = fault->patches[i].value;
	}
	if (fault->knob.configuration) {
		struct knob *knob = sim_knob(sim, fault->knob.configuration, fault->knob.index,
					     fault->knob.value);

		assert(knob);
		knob->quirk = fault->quirk;
		if (fault->max_db)
			knob->max = (int64_t)256 * fault->max_db;
		if (fault->current_db)
			knob->current = (int64_t)256 * fault->current_db;
	} else {
		sim->quirk = fault->quirk;
	}
	if (fault->speed)
		sim->device.speed = fault->speed;
}
