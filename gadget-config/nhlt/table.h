/* SPDX-License-Identifier: MIT */
/* The codes of the NHLT specification, revision 0.8.1, and a table once it has been read. */
#ifndef GADGET_CONFIG_NHLT_TABLE_H
#define GADGET_CONFIG_NHLT_TABLE_H

#include "gadget-config/nhlt/nhlt.h"

#define NHLT_NO_AUDIO "This computer describes no I2S or PDM audio."

#define NHLT_LENGTH_OFFSET 4
#define NHLT_CHECKSUM_OFFSET 9
#define NHLT_HEADER_BYTES 36

#define NHLT_FIRST_ARRAY_TYPE 0xa
#define NHLT_SNR_EXTENSION 0x10
#define NHLT_VENDOR_PATTERN 7
#define NHLT_LOW_BAND_STEP_HZ 5
#define NHLT_HIGH_BAND_STEP_HZ 500
#define NHLT_FIXED_POINT_ONE 65536.0

#define NHLT_WAVE_EXTENSIBLE 0xfffe
#define NHLT_WAVE_EXTRA_BYTES 22
#define NHLT_GUID_BYTES 16
#define NHLT_PCM_GUID "\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"

/*
 * The specification leaves the slot map to each format's blob. Intel's SSP blob has a word of
 * attributes, then a word for each virtual slot. Its nibbles, lowest first, are the link channels
 * in the stream's order. Later blobs put a version and a size before those words.
 */
#define NHLT_LINK_CHANNELS 8
#define NHLT_NO_CHANNEL 0xf
#define NHLT_BLOB_VERSION_MARK 0xee

enum nhlt_link {
	NHLT_LINK_PDM = 2,
	NHLT_LINK_SSP = 3
};
/* What is at the other end of an SSP link. */
enum nhlt_device {
	NHLT_DEVICE_BLUETOOTH,
	NHLT_DEVICE_FM,
	NHLT_DEVICE_MODEM,
	NHLT_DEVICE_CODEC = 4
};
enum nhlt_direction {
	NHLT_RENDER,
	NHLT_CAPTURE,
	NHLT_RENDER_WITH_FEEDBACK,
	NHLT_FEEDBACK
};
enum nhlt_config_type {
	NHLT_CONFIG_GENERIC,
	NHLT_CONFIG_ARRAY,
	NHLT_CONFIG_LOOPBACK,
	NHLT_CONFIG_FEEDBACK
};

struct nhlt_format {
	unsigned int channels, rate_hz, valid_bits;
	bool pcm;
	struct number_list slots; /* Empty if the blob has no map. */
};

struct nhlt_endpoint {
	size_t offset;
	unsigned int link, device_type, bus, virtual_slot;
	/* Firmware tells of feedback by the direction or by the configuration; this has both. */
	enum nhlt_direction direction;
	unsigned int feedback_slot; /* Virtual, or UNSET. */
	struct array_config array;
	bool unknown_array;
	unsigned int format_count;
	struct nhlt_format *formats;
};

struct nhlt_table {
	unsigned int count;
	struct nhlt_endpoint endpoints[];
};

static inline bool nhlt_renders(const struct nhlt_endpoint *endpoint)
{
	return endpoint->direction == NHLT_RENDER ||
	       endpoint->direction == NHLT_RENDER_WITH_FEEDBACK;
}

/* Bluetooth, FM or a modem. */
static inline bool nhlt_is_radio(const struct nhlt_endpoint *endpoint)
{
	return endpoint->link == NHLT_LINK_SSP && endpoint->device_type <= NHLT_DEVICE_MODEM;
}

static inline bool nhlt_could_be(const struct nhlt_endpoint *endpoint, enum stream_id id)
{
	return id == SPEAKER ? nhlt_renders(endpoint) : endpoint->direction == NHLT_CAPTURE;
}

/* The endpoint's number or NHLT_NONE. A number that the user gave comes back unchecked. */
int nhlt_choose(const struct nhlt_table *table, const int choices[MAIN_STREAMS], enum stream_id id);
bool nhlt_has_only_radios(const struct nhlt_table *table);

bool nhlt_is_text(const uint8_t *bytes, size_t length);
/* `table` needs room for half of `length`. Returns the table's length, or 0 with an error. */
size_t nhlt_parse_text(uint8_t *table, const char *text, size_t length, struct error *error);

static inline uint8_t nhlt_sum(const uint8_t *bytes, size_t length)
{
	uint8_t sum = 0;

	while (length--)
		sum += *bytes++;
	return sum;
}

#endif
