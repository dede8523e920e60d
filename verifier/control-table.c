// SPDX-License-Identifier: MIT
/* The controls of each class version: selector, place in the bitmap, and form of the value. */
#include "verifier/control.h"

static const struct value_type boolean = { .shape = SHAPE_CHOICE, .size = 1, .min = 0, .max = 1 };
static const struct value_type enable = {
	.shape = SHAPE_CHOICE,
	.size = 1,
	.min = 0,
	.max = 1,
	.topic = TOPIC_ENABLE,
};
static const struct value_type overload = {
	.shape = SHAPE_CHOICE,
	.size = 1,
	.min = 0,
	.max = 1,
	.topic = TOPIC_OVERLOAD,
};
static const struct value_type underflow = {
	.shape = SHAPE_LATCH,
	.size = 1,
	.min = 0,
	.max = 1,
	.topic = TOPIC_UNDERFLOW,
};
static const struct value_type overflow = {
	.shape = SHAPE_LATCH,
	.size = 1,
	.min = 0,
	.max = 1,
	.topic = TOPIC_OVERFLOW,
};
static const struct value_type latency = {
	.shape = SHAPE_CHOICE,
	.size = 4,
	.min = 0,
	.max = UINT32_MAX,
	.topic = TOPIC_LATENCY,
};
static const struct value_type three_way = { .shape = SHAPE_CHOICE, .size = 1, .min = 0, .max = 2 };
static const struct value_type number8 = {
	.shape = SHAPE_CHOICE,
	.size = 1,
	.min = 0,
	.max = UINT8_MAX,
};
static const struct value_type badd_rate = {
	.shape = SHAPE_CHOICE,
	.size = 4,
	.min = BADD_RATE_HZ,
	.max = BADD_RATE_HZ,
};
static const struct value_type pin = { .shape = SHAPE_PIN, .size = 1, .min = 1, .max = UINT8_MAX };
static const struct value_type volume = {
	.shape = SHAPE_RANGED,
	.size = 2,
	.min = -INT16_MAX,
	.max = INT16_MAX,
	.silence = true,
};
static const struct value_type gain = {
	.shape = SHAPE_RANGED,
	.size = 2,
	.min = INT16_MIN,
	.max = INT16_MAX,
};
static const struct value_type tone = {
	.shape = SHAPE_RANGED,
	.size = 1,
	.min = INT8_MIN,
	.max = INT8_MAX,
};
static const struct value_type balance = {
	.shape = SHAPE_RANGED,
	.size = 1,
	.min = -100,
	.max = 100,
};
static const struct value_type percent = { .shape = SHAPE_RANGED, .size = 1, .min = 0, .max = 100 };
static const struct value_type range8 = {
	.shape = SHAPE_RANGED,
	.size = 1,
	.min = 0,
	.max = UINT8_MAX,
};
static const struct value_type range16 = {
	.shape = SHAPE_RANGED,
	.size = 2,
	.min = 0,
	.max = UINT16_MAX,
};
static const struct value_type range32 = {
	.shape = SHAPE_RANGED,
	.size = 4,
	.min = 0,
	.max = UINT32_MAX,
};
static const struct value_type factor = {
	.shape = SHAPE_RANGED,
	.size = 2,
	.min = 1,
	.max = UINT16_MAX,
};
static const struct value_type fixed_factor = {
	.shape = SHAPE_CHOICE,
	.size = 2,
	.min = 1,
	.max = UINT16_MAX,
};
static const struct value_type equalizer = {
	.shape = SHAPE_EQUALIZER,
	.size = 1,
	.min = INT8_MIN,
	.max = INT8_MAX,
};
static const struct value_type insertion = {
	.shape = SHAPE_BITMAP,
	.size = 2,
	.topic = TOPIC_INSERTION,
};
static const struct value_type settings = { .shape = SHAPE_BITMAP, .size = 2 };
static const struct value_type cluster = { .shape = SHAPE_OPAQUE, .size = 6 };
static const struct value_type formats32 = { .shape = SHAPE_OPAQUE, .size = 4 };
static const struct value_type formats64 = { .shape = SHAPE_OPAQUE, .size = 8 };
static const struct value_type endpoint_rate = { .shape = SHAPE_OPAQUE, .size = 3 };

#define LATER (CLASS_2 | CLASS_3)
#define RW(classes, kinds, selector, slot, name, type)                    \
	{                                                                 \
		classes, kinds, selector, slot, name, &(type), READ_WRITE \
	}
#define RO(classes, kinds, selector, slot, name, type)                   \
	{                                                                \
		classes, kinds, selector, slot, name, &(type), READ_ONLY \
	}
#define ANY(classes, kinds, selector, slot, name, type)               \
	{                                                             \
		classes, kinds, selector, slot, name, &(type), EITHER \
	}
/* These three always come last, and in this order. */
#define STATUS(classes, kinds, selector, slot)                                        \
	RO(classes, kinds, selector, slot, "underflow", underflow),                   \
		RO(classes, kinds, (selector) + 1, (slot) + 1, "overflow", overflow), \
		RO(classes, kinds, (selector) + 2, SLOT_HEADER, "latency", latency)

const struct control_row control_rows[] = {
	ANY(CLASS_2, TERMINAL, 1, 0, "copy protection", three_way),
	RO(CLASS_2, TERMINAL, 2, 1, "connector", cluster),
	RO(CLASS_2, TERMINAL, 3, 2, "overload", overload),
	RO(CLASS_2, INPUT_TERMINAL, 4, 3, "cluster", cluster),
	STATUS(CLASS_2, INPUT_TERMINAL, 5, 4),
	STATUS(CLASS_2, OUTPUT_TERMINAL, 5, 3),
	RO(CLASS_3, TERMINAL, 1, 0, "insertion", insertion),
	RO(CLASS_3, TERMINAL, 2, 1, "overload", overload),
	STATUS(CLASS_3, TERMINAL, 3, 2),

	ANY(CLASS_ANY, MIXER, 1, SLOT_MATRIX, "crossing", volume),
	RO(CLASS_2, MIXER, 2, 0, "cluster", cluster),
	STATUS(CLASS_2, MIXER, 3, 1),
	STATUS(CLASS_3, MIXER, 2, 0),

	RW(CLASS_1, SELECTOR, 0, SLOT_IMPLIED, "selector", pin),
	ANY(LATER, SELECTOR, 1, 0, "selector", pin),
	RO(LATER, SELECTOR, 2, SLOT_HEADER, "latency", latency),

	RW(CLASS_ANY, FEATURE, 1, 0, "mute", boolean),
	RW(CLASS_ANY, FEATURE, 2, 1, "volume", volume),
	RW(CLASS_ANY, FEATURE, 3, 2, "bass", tone),
	RW(CLASS_ANY, FEATURE, 4, 3, "mid", tone),
	RW(CLASS_ANY, FEATURE, 5, 4, "treble", tone),
	RW(CLASS_ANY, FEATURE, 6, 5, "graphic equalizer", equalizer),
	RW(CLASS_ANY, FEATURE, 7, 6, "automatic gain", boolean),
	RW(CLASS_1, FEATURE, 8, 7, "delay", range16),
	RW(LATER, FEATURE, 8, 7, "delay", range32),
	RW(CLASS_ANY, FEATURE, 9, 8, "bass boost", boolean),
	RW(CLASS_ANY, FEATURE, 10, 9, "loudness", boolean),
	RW(LATER, FEATURE, 11, 10, "input gain", gain),
	RW(LATER, FEATURE, 12, 11, "input gain pad", gain),
	RW(LATER, FEATURE, 13, 12, "phase inverter", boolean),
	STATUS(LATER, FEATURE, 14, 13),

	/* Class 3 gives two of the four effects no bits for their enable control. */
	RW(CLASS_2, EFFECT, 1, 0, "enable", enable),
	RW(CLASS_3, MODULATION_DELAY | COMPRESSOR, 1, 0, "enable", enable),
	RW(CLASS_3, EQUALIZER_SECTION | REVERBERATION, 1, SLOT_IMPLIED, "enable", enable),

	RW(CLASS_2, EQUALIZER_SECTION, 2, 1, "centre frequency", range32),
	RW(CLASS_2, EQUALIZER_SECTION, 3, 2, "Q factor", range32),
	RW(CLASS_2, EQUALIZER_SECTION, 4, 3, "gain", volume),
	STATUS(CLASS_2, EQUALIZER_SECTION, 5, 4),
	RW(CLASS_3, EQUALIZER_SECTION, 2, 0, "centre frequency", range32),
	RW(CLASS_3, EQUALIZER_SECTION, 3, 1, "Q factor", range32),
	RW(CLASS_3, EQUALIZER_SECTION, 4, 2, "gain", volume),
	STATUS(CLASS_3, EQUALIZER_SECTION, 5, 3),

	RW(CLASS_2, REVERBERATION, 2, 1, "type", range8),
	RW(CLASS_2, REVERBERATION, 3, 2, "level", range8),
	RW(CLASS_2, REVERBERATION, 4, 3, "time", range16),
	RW(CLASS_2, REVERBERATION, 5, 4, "delay feedback", range8),
	RW(CLASS_2, REVERBERATION, 6, 5, "pre-delay", range16),
	RW(CLASS_2, REVERBERATION, 7, 6, "density", percent),
	RW(CLASS_2, REVERBERATION, 8, 7, "roll-off", range32),
	STATUS(CLASS_2, REVERBERATION, 9, 8),
	RW(CLASS_3, REVERBERATION, 2, 0, "type", range8),
	RW(CLASS_3, REVERBERATION, 3, 1, "level", range8),
	RW(CLASS_3, REVERBERATION, 4, 2, "time", range16),
	RW(CLASS_3, REVERBERATION, 5, 3, "delay feedback", range8),
	RW(CLASS_3, REVERBERATION, 6, 4, "pre-delay", range16),
	RW(CLASS_3, REVERBERATION, 7, 5, "density", percent),
	RW(CLASS_3, REVERBERATION, 8, 6, "roll-off", range32),
	STATUS(CLASS_3, REVERBERATION, 9, 7),

	RW(LATER, MODULATION_DELAY, 2, 1, "balance", balance),
	RW(LATER, MODULATION_DELAY, 3, 2, "rate", range16),
	RW(LATER, MODULATION_DELAY, 4, 3, "depth", range16),
	RW(LATER, MODULATION_DELAY, 5, 4, "time", range16),
	RW(LATER, MODULATION_DELAY, 6, 5, "feedback", range8),
	STATUS(LATER, MODULATION_DELAY, 7, 6),

	RW(LATER, COMPRESSOR, 2, 1, "ratio", range16),
	RW(LATER, COMPRESSOR, 3, 2, "maximum amplitude", gain),
	RW(LATER, COMPRESSOR, 4, 3, "threshold", gain),
	RW(LATER, COMPRESSOR, 5, 4, "attack time", range16),
	RW(LATER, COMPRESSOR, 6, 5, "release time", range16),
	STATUS(LATER, COMPRESSOR, 7, 6),

	RW(CLASS_LEGACY, PROCESS | EXTENSION, 1, 0, "enable", enable),
	RW(CLASS_LEGACY, UP_DOWN_MIX, 2, 1, "mode", pin),
	RO(CLASS_2, UP_DOWN_MIX, 3, 2, "cluster", cluster),
	STATUS(CLASS_2, UP_DOWN_MIX, 4, 3),
	RW(CLASS_LEGACY, STEREO_EXTENDER, 2, 1, "width", range8),
	STATUS(CLASS_2, STEREO_EXTENDER, 3, 3),
	RO(CLASS_2, EXTENSION, 2, 1, "cluster", cluster),
	STATUS(CLASS_2, EXTENSION, 3, 2),
	RW(CLASS_3, UP_DOWN_MIX, 1, 0, "mode", pin),
	RW(CLASS_3, STEREO_EXTENDER, 1, 0, "width", range8),
	STATUS(CLASS_3, UP_DOWN_MIX | STEREO_EXTENDER, 2, 1),
	STATUS(CLASS_3, MULTI_FUNCTION | EXTENSION, 1, 0),

	ANY(CLASS_2 | CLASS_FULL, CLOCK_SOURCE, SELECTOR_RATE, 0, "sampling frequency", range32),
	RO(CLASS_BADD, CLOCK_SOURCE, SELECTOR_RATE, 0, "sampling frequency", badd_rate),
	RO(LATER, CLOCK_SOURCE, 2, 1, "validity", boolean),
	ANY(LATER, CLOCK_SELECTOR, SELECTOR_CLOCK_PIN, 0, "selector", pin),
	ANY(CLASS_2, CLOCK_MULTIPLIER, SELECTOR_NUMERATOR, 0, "numerator", fixed_factor),
	ANY(CLASS_2, CLOCK_MULTIPLIER, SELECTOR_DENOMINATOR, 1, "denominator", fixed_factor),
	ANY(CLASS_3, CLOCK_MULTIPLIER, SELECTOR_NUMERATOR, 0, "numerator", factor),
	ANY(CLASS_3, CLOCK_MULTIPLIER, SELECTOR_DENOMINATOR, 1, "denominator", factor),
	RW(CLASS_3, POWER_DOMAIN, SELECTOR_POWER, SLOT_IMPLIED, "power state", three_way),

	RO(LATER, STREAMING_INTERFACE, SELECTOR_ACTIVE_SETTING, 0, "active setting", number8),
	RO(LATER, STREAMING_INTERFACE, SELECTOR_VALID_SETTINGS, 1, "valid settings", settings),
	RO(CLASS_2, STREAMING_INTERFACE, SELECTOR_DATA_FORMAT, 2, "data format", formats32),
	RO(CLASS_3, STREAMING_INTERFACE, SELECTOR_DATA_FORMAT, 2, "data format", formats64),
	RW(CLASS_1, STREAMING_ENDPOINT, SELECTOR_RATE, 0, "sampling frequency", endpoint_rate),
	RW(CLASS_1, STREAMING_ENDPOINT, 2, 1, "pitch", boolean),
	RW(LATER, STREAMING_ENDPOINT, 1, 0, "pitch", boolean),
	RO(LATER, STREAMING_ENDPOINT, 2, 1, "data overrun", boolean),
	RO(LATER, STREAMING_ENDPOINT, 3, 2, "data underrun", boolean),
};

const size_t control_row_count = ARRAY_SIZE(control_rows);
