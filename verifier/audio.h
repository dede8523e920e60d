// SPDX-License-Identifier: MIT
/* Numbers and field offsets of Class 2 and 3, which the kernel's exported headers lack. */
#pragma once

/* A set of these says which functions a test, a layout or a control belongs to. */
enum audio_class {
	CLASS_1 = 1 << 0,
	CLASS_2 = 1 << 1,
	CLASS_FULL = 1 << 2, /* Class 3 with descriptors of its own */
	CLASS_BADD = 1 << 3, /* Class 3 whose descriptors follow from its profile */
	CLASS_LEGACY = CLASS_1 | CLASS_2,
	CLASS_3 = CLASS_FULL | CLASS_BADD,
	CLASS_DESCRIBED = CLASS_LEGACY | CLASS_FULL,
	CLASS_ANY = CLASS_LEGACY | CLASS_3,
};

enum profile {
	PROFILE_FULL = 0x01,
	PROFILE_GENERIC = 0x20,
	PROFILE_HEADPHONE,
	PROFILE_SPEAKER,
	PROFILE_MICROPHONE,
	PROFILE_HEADSET,
	PROFILE_HEADSET_ADAPTER,
	PROFILE_SPEAKERPHONE,
};

#define BADD_RATE_HZ 48000
/* A power domain gives its recovery times in these. */
#define RECOVERY_UNIT_US 50

/* BADD fixes the ID of each entity. IN and OUT are the input and output terminals of a path. */
enum {
	BADD_PLAYBACK_IN = 1,
	BADD_PLAYBACK_UNIT,
	BADD_PLAYBACK_OUT,
	BADD_CAPTURE_IN,
	BADD_CAPTURE_UNIT,
	BADD_CAPTURE_OUT,
	BADD_SIDETONE_UNIT,
	BADD_SIDETONE_MIXER,
	BADD_CLOCK,
	BADD_PLAYBACK_DOMAIN,
	BADD_CAPTURE_DOMAIN,
};

enum request_code {
	REQUEST_CUR = 1,
	REQUEST_RANGE,
	REQUEST_MEM,
	REQUEST_INTEN,
	REQUEST_STRING,
	REQUEST_HIGH_CAPABILITY,
	REQUEST_UNDEFINED = 0x3f,
};

enum {
	CS_STRING = 0x23,
	CS_CLUSTER = 0x26
};
/* Descriptor subtypes of a Class 3 control interface. */
enum {
	UAC3_INPUT_TERMINAL = 0x02,
	UAC3_OUTPUT_TERMINAL = 0x03,
	UAC3_EXTENDED_TERMINAL = 0x04,
	UAC3_MIXER_UNIT = 0x05,
	UAC3_FEATURE_UNIT = 0x07,
	UAC3_CLOCK_SOURCE = 0x0b,
	UAC3_CONNECTORS = 0x0f,
	UAC3_POWER_DOMAIN = 0x10,
};

enum {
	HEADER_1_TOTAL = 5,
	HEADER_1_COUNT = 7,
	HEADER_1_INTERFACES = 8,
	HEADER_VERSION = 3
};
enum {
	HEADER_2_TOTAL = 6,
	HEADER_2_CONTROLS = 8
};
enum {
	HEADER_3_CATEGORY = 3,
	HEADER_3_TOTAL = 4,
	HEADER_3_CONTROLS = 6
};
enum {
	TERMINAL_ASSOCIATION = 6,
	CLOCK_ATTRIBUTES = 4,
	CLOCK_3_REFERENCE = 9
};
enum {
	DOMAIN_RECOVERY = 4,
	DOMAIN_COUNT = 8,
	DOMAIN_MEMBERS = 9
};

/* The class-specific streaming descriptors. */
enum {
	GENERAL_LINK = 3,
	GENERAL_CONTROLS = 4,
	GENERAL_1_TAG = 5
};
enum {
	GENERAL_2_TYPE = 5,
	GENERAL_2_FORMATS = 6,
	GENERAL_2_CHANNELS = 10
};
enum {
	GENERAL_3_CLUSTER = 8,
	GENERAL_3_FORMATS = 10,
	GENERAL_3_SUBSLOT = 18,
	GENERAL_3_BITS = 19,
	GENERAL_3_PROTOCOLS = 20,
	GENERAL_3_CONTROL_SIZE = 22,
};
enum {
	FORMAT_TYPE = 3,
	FORMAT_1_CHANNELS = 4,
	FORMAT_1_SUBSLOT = 5,
	FORMAT_1_BITS = 6
};
enum {
	FORMAT_1_RATE_COUNT = 7,
	FORMAT_1_II_RATE_COUNT = 8,
	FORMAT_2_SUBSLOT = 4,
	FORMAT_2_BITS
};
/* Class 1 keeps an endpoint's controls in its bmAttributes. */
enum {
	CLASS_ENDPOINT_1_ATTRIBUTES = 3,
	CLASS_ENDPOINT_2_CONTROLS = 4,
	CLASS_ENDPOINT_3_CONTROLS = 3
};

/* High-capability descriptors. */
enum {
	WIDE_TYPE = 2,
	WIDE_SUBTYPE = 3,
	WIDE_ID = 4,
	WIDE_COUNT = 6,
	WIDE_BODY = 7
};
enum {
	CONNECTOR_ID = 0,
	CONNECTOR_CLUSTER = 1,
	CONNECTOR_TYPE = 3,
	CONNECTOR_ATTRIBUTES = 4,
	CONNECTOR_COLOUR = 7,
	CONNECTOR_SIZE = 11,
};
