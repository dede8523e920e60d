// SPDX-License-Identifier: MIT
/* Writes a configuration's streams as a table. */
#include <assert.h>
#include <math.h>
#include <string.h>

#include "gadget-config/nhlt/table.h"
#include "support/bytes.h"

#define INTEL_VENDOR_ID 0x8086
#define PDM_DEVICE_ID 0xae20
#define CODEC_DEVICE_ID 0xae34
#define FEEDBACK_VIRTUAL_SLOT 1 /* The speaker and the microphone each have 0. */
#define MASK_MONO 0x4
#define MASK_STEREO 0x3

struct output {
	uint8_t *bytes;
	size_t length;
};

struct endpoint {
	enum nhlt_link link;
	enum nhlt_direction direction;
	unsigned int virtual_slot;
	const struct stream_config *stream; /* For its rates, bits and array. */
	struct number_list slots; /* One for each channel. */
	const struct endpoint *partner; /* The other end of render feedback. */
};

static void put_bytes(struct output *out, const void *bytes, size_t size)
{
	/* Three endpoints of 16 rates at three sizes are the most that a configuration holds. */
	assert(out->length + size <= NHLT_EXPORT_MAX_BYTES);
	memcpy(out->bytes + out->length, bytes, size);
	out->length += size;
}

/* Returns the field's offset. */
static size_t put(struct output *out, size_t size, uint32_t value)
{
	uint8_t bytes[4];

	put_bytes(out, bytes, le_put(bytes, size, value));
	return out->length - size;
}

static void put_rounded(struct output *out, size_t size, double value)
{
	put(out, size, (uint32_t)lround(value));
}

/* Fills a CapabilitiesSize, which does not count itself. */
static void close_capabilities(struct output *out, size_t field)
{
	le_put(out->bytes + field, 4, out->length - field - 4);
}

static void put_array(struct output *out, const struct array_config *array)
{
	const struct microphone_list *list = &array->microphones;
	bool extended = !isnan(array->snr_db);

	put(out, 1, (NHLT_FIRST_ARRAY_TYPE + array->type) | (extended ? NHLT_SNR_EXTENSION : 0));
	if (array->type == ARRAY_CUSTOM)
		put(out, 1, list->count);
	for (const struct array_microphone *m = list->items; m < list->items + list->count; m++) {
		put(out, 1, m->pattern == PATTERN_OTHER ? NHLT_VENDOR_PATTERN : m->pattern);
		put(out, 1, m->panel);
		put_rounded(out, 2, m->x_mm);
		put_rounded(out, 2, m->y_mm);
		put_rounded(out, 2, m->z_mm);
		put(out, 1, array->min_hz / NHLT_LOW_BAND_STEP_HZ);
		put(out, 1, DIV_ROUND_UP(array->max_hz, NHLT_HIGH_BAND_STEP_HZ));
		put_rounded(out, 2, m->azimuth_deg);
		put_rounded(out, 2, m->elevation_deg);
		put_rounded(out, 2, array->min_elevation_deg);
		put_rounded(out, 2, array->max_elevation_deg);
		put_rounded(out, 2, array->min_azimuth_deg);
		put_rounded(out, 2, array->max_azimuth_deg);
	}
	if (extended) {
		put_rounded(out, 4, array->snr_db * NHLT_FIXED_POINT_ONE);
		put_rounded(out, 4, array->sensitivity_dbfs * NHLT_FIXED_POINT_ONE);
	}
}

static void put_capabilities(struct output *out, const struct endpoint *endpoint)
{
	const struct endpoint *partner = endpoint->partner;
	size_t size_field = put(out, 4, 0);

	put(out, 1, endpoint->virtual_slot);
	if (partner) {
		put(out, 1, NHLT_CONFIG_FEEDBACK);
		put(out, 1, partner->virtual_slot);
		put(out, 2, partner->slots.count);
		put(out, 2, number_list_max(&partner->stream->bits));
	} else if (endpoint->stream->array.present) {
		put(out, 1, NHLT_CONFIG_ARRAY);
		put_array(out, &endpoint->stream->array);
	} else {
		put(out, 1, NHLT_CONFIG_GENERIC);
	}
	close_capabilities(out, size_field);
}

static bool is_in_order(const struct number_list *slots)
{
	for (unsigned int i = 0; i < slots->count; i++)
		if (slots->items[i] != i)
			return false;
	return true;
}

static bool fits_map(const struct number_list *slots)
{
	return number_list_max(slots) < NHLT_LINK_CHANNELS;
}

/* The start of Intel's SSP blob. The port's registers would follow, but we do not know them. */
static void put_slot_map(struct output *out, const struct endpoint *endpoint)
{
	uint32_t map = UINT32_MAX;

	for (unsigned int i = endpoint->slots.count; i--;)
		map = map << 4 | endpoint->slots.items[i];
	put(out, 4, 0);
	for (unsigned int slot = 0; slot < NHLT_LINK_CHANNELS; slot++)
		put(out, 4, slot == endpoint->virtual_slot ? map : UINT32_MAX);
}

static uint32_t channel_mask(const struct endpoint *endpoint)
{
	if (endpoint->direction != NHLT_RENDER || endpoint->slots.count > 2)
		return 0;
	return endpoint->slots.count == 1 ? MASK_MONO : MASK_STEREO;
}

static void put_format(struct output *out, const struct endpoint *endpoint, unsigned int rate_hz,
		       unsigned int bits)
{
	unsigned int container_bits = bits == 16 ? 16 : 32;
	unsigned int frame_bytes = endpoint->slots.count * container_bits / 8;
	size_t size_field;

	put(out, 2, NHLT_WAVE_EXTENSIBLE);
	put(out, 2, endpoint->slots.count);
	put(out, 4, rate_hz);
	put(out, 4, rate_hz * frame_bytes);
	put(out, 2, frame_bytes);
	put(out, 2, container_bits);
	put(out, 2, NHLT_WAVE_EXTRA_BYTES);
	put(out, 2, bits);
	put(out, 4, channel_mask(endpoint));
	put_bytes(out, NHLT_PCM_GUID, NHLT_GUID_BYTES);
	size_field = put(out, 4, 0);
	if (endpoint->link == NHLT_LINK_SSP && fits_map(&endpoint->slots))
		put_slot_map(out, endpoint);
	close_capabilities(out, size_field);
}

static void put_endpoint(struct output *out, const struct endpoint *endpoint)
{
	const struct number_list *rates = &endpoint->stream->rates, *bits = &endpoint->stream->bits;
	bool pdm = endpoint->link == NHLT_LINK_PDM;
	size_t start = put(out, 4, 0);

	put(out, 1, endpoint->link);
	put(out, 1, 0); /* InstanceId */
	put(out, 2, INTEL_VENDOR_ID);
	put(out, 2, pdm ? PDM_DEVICE_ID : CODEC_DEVICE_ID);
	put(out, 2, 1); /* RevisionId */
	put(out, 4, 1); /* SubsystemId */
	put(out, 1, pdm ? 0 : NHLT_DEVICE_CODEC);
	put(out, 1, endpoint->direction);
	put(out, 1, 0); /* VirtualBusId */
	put_capabilities(out, endpoint);
	put(out, 1, rates->count * bits->count);
	for (unsigned int i = 0; i < rates->count * bits->count; i++)
		put_format(out, endpoint, rates->items[i / bits->count],
			   bits->items[i % bits->count]);
	le_put(out->bytes + start, 4, out->length - start);
}

static void put_table(struct output *out, const struct endpoint *endpoints, unsigned int count)
{
	put_bytes(out, "NHLT", 4);
	put(out, 4, 0); /* Length */
	put(out, 1, 0); /* Revision */
	put(out, 1, 0); /* Checksum */
	put_bytes(out, "USBHS ", 6);
	put_bytes(out, "HEADSET ", 8);
	put(out, 4, 1); /* OemRevision */
	put_bytes(out, "USBH", 4);
	put(out, 4, 1); /* CreatorRevision */
	put(out, 1, count);
	for (unsigned int i = 0; i < count; i++)
		put_endpoint(out, &endpoints[i]);
	put(out, 4, 0); /* The closing configuration is empty. */
	le_put(out->bytes + NHLT_LENGTH_OFFSET, 4, out->length);
	out->bytes[NHLT_CHECKSUM_OFFSET] = -nhlt_sum(out->bytes, out->length);
}

size_t nhlt_export(uint8_t bytes[NHLT_EXPORT_MAX_BYTES], const struct config *config,
		   const struct warnings *warnings, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool has_reference = microphone->present && microphone->reference_slot != UNSET;
	struct endpoint endpoints[MAIN_STREAMS + 1], *end = endpoints;
	struct output out = { .length = 0 };

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct stream_config *stream = &config->streams[id];

		if (!stream->present)
			continue;
		*end = (struct endpoint){
			.link = NHLT_LINK_SSP,
			.direction = id == SPEAKER ? NHLT_RENDER : NHLT_CAPTURE,
			.stream = stream,
			.slots = stream->slots,
		};
		end->slots.count = stream_source_count(stream);
		if (!fits_map(&end->slots) && !is_in_order(&end->slots)) {
			error_set(error, "%s.slots: NHLT can map only slots 0 to %d",
				  stream_name(id), NHLT_LINK_CHANNELS - 1);
			return 0;
		}
		/* Linux looks for an array only on PDM, which has no slots. */
		if (stream->array.present && is_in_order(&end->slots) && !has_reference)
			end->link = NHLT_LINK_PDM;
		end++;
	}
	if (has_reference && speaker->present && microphone->reference_slot < NHLT_LINK_CHANNELS) {
		/* As in real firmware, its direction is plain capture, which Linux can look up. */
		*end = (struct endpoint){
			.link = NHLT_LINK_SSP,
			.direction = NHLT_CAPTURE,
			.virtual_slot = FEEDBACK_VIRTUAL_SLOT,
			.stream = microphone,
			.slots = { .count = 1, .items = { microphone->reference_slot } },
			.partner = endpoints,
		};
		endpoints[0].partner = end++;
	} else if (has_reference) {
		warnings_add(warnings,
			     "microphone.reference_slot: is left out; in NHLT, feedback needs a "
			     "speaker and a slot from 0 to %d",
			     NHLT_LINK_CHANNELS - 1);
	}
	if (speaker->present && speaker->slots.count > stream_own_channels(speaker))
		warnings_add(warnings,
			     "speaker.slots: only the first is kept, as NHLT gives a channel one");
	out.bytes = bytes;
	put_table(&out, endpoints, end - endpoints);
	return out.length;
}
