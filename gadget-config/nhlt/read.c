// SPDX-License-Identifier: MIT
/*
 * Reads a table's bytes. Like Linux, it steps over what it does not know by the stated lengths,
 * and ignores the fields that follow from others, which real firmware gets wrong.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/nhlt/table.h"
#include "support/bytes.h"
#include "support/utf8.h"

#define AT "offset %zu (0x%zx): "
#define OFFSET(offset) (size_t)(offset), (size_t)(offset)
#define VERSIONED_BLOB_WORDS 2

/* Only the first fault is kept. After it every field reads as zero, so callers check seldom. */
struct fault {
	bool found;
	struct error *error;
};

/* A part of the table, and how far into it we are. */
struct cursor {
	const uint8_t *table;
	size_t at, end;
	const char *name;
	struct fault *fault;
};

#define reject(cursor, offset, format, ...)                                                        \
	do {                                                                                       \
		if (!(cursor)->fault->found)                                                       \
			error_set((cursor)->fault->error, AT format, OFFSET(offset), __VA_ARGS__); \
		(cursor)->fault->found = true;                                                     \
	} while (0)

static size_t bytes_left(const struct cursor *cursor)
{
	return cursor->fault->found ? 0 : cursor->end - cursor->at;
}

static const uint8_t *skip(struct cursor *cursor, size_t size, const char *field)
{
	if (size > bytes_left(cursor))
		reject(cursor, cursor->at, "%s needs %zu bytes, but %s has only %zu left", field,
		       size, cursor->name, bytes_left(cursor));
	if (cursor->fault->found)
		return NULL;
	cursor->at += size;
	return cursor->table + cursor->at - size;
}

static uint32_t take(struct cursor *cursor, size_t size, const char *field)
{
	const uint8_t *bytes = skip(cursor, size, field);

	return bytes ? le_get(bytes, size) : 0;
}

static uint32_t take_within(struct cursor *cursor, size_t size, const char *field, uint32_t min,
			    uint32_t max)
{
	uint32_t value = take(cursor, size, field);

	if (value < min || value > max)
		reject(cursor, cursor->at - size, "%s is %u; %u to %u are allowed", field, value,
		       min, max);
	return cursor->fault->found ? 0 : value;
}

static double take_signed(struct cursor *cursor, size_t size, const char *field, double one,
			  int limit)
{
	const uint8_t *bytes = skip(cursor, size, field);
	double value = bytes ? le_get_signed(bytes, size) / one : 0;

	if (fabs(value) > limit)
		reject(cursor, cursor->at - size, "%s is %g; %d to %d are allowed", field, value,
		       -limit, limit);
	return value;
}

/* A part that starts with its length, which counts `own_bytes` of the length itself. */
static struct cursor take_part(struct cursor *cursor, const char *field, size_t own_bytes,
			       const char *name)
{
	size_t start = cursor->at, length = take_within(cursor, 4, field, own_bytes, UINT32_MAX);
	struct cursor part = {
		.table = cursor->table,
		.at = cursor->at,
		.end = cursor->at,
		.name = name,
		.fault = cursor->fault,
	};

	if (length - own_bytes > bytes_left(cursor))
		reject(cursor, start, "%s is %zu, but %s has room for %zu", field, length,
		       cursor->name, bytes_left(cursor) + own_bytes);
	if (!cursor->fault->found)
		part.end = cursor->at += length - own_bytes;
	return part;
}

static double take_angle(struct cursor *cursor, const char *field)
{
	return take_signed(cursor, 2, field, 1, ARRAY_LIMIT_DEG);
}

static void widen(double *min, double *max, double value)
{
	*min = fmin(*min, value);
	*max = fmax(*max, value);
}

/* Each microphone has a band and a working volume. The array's takes in all of them. */
static void read_microphones(struct cursor *cursor, struct array_config *array)
{
	struct microphone_list *list = &array->microphones;
	double min_hz = INFINITY, max_hz = 0;

	list->count = take_within(cursor, 1, "NumberOfMicrophones", 0, ARRAY_MAX_MICROPHONES);
	array->min_azimuth_deg = array->min_elevation_deg = INFINITY;
	array->max_azimuth_deg = array->max_elevation_deg = -INFINITY;
	for (struct array_microphone *m = list->items; m < list->items + list->count; m++) {
		unsigned int pattern = take(cursor, 1, "a microphone's Type");

		m->pattern = MIN(pattern, PATTERN_OTHER);
		m->panel = take_within(cursor, 1, "Panel", PANEL_TOP, PANEL_REAR);
		/* These are declared unsigned, but firmware stores negative offsets in them. */
		m->x_mm = take_signed(cursor, 2, "SpeakerPositionDistance", 1, ARRAY_LIMIT_MM);
		m->y_mm = take_signed(cursor, 2, "HorizontalOffset", 1, ARRAY_LIMIT_MM);
		m->z_mm = take_signed(cursor, 2, "VerticalOffset", 1, ARRAY_LIMIT_MM);
		min_hz = fmin(min_hz, take(cursor, 1, "FrequencyLowBand") * NHLT_LOW_BAND_STEP_HZ);
		max_hz =
			fmax(max_hz, take(cursor, 1, "FrequencyHighBand") * NHLT_HIGH_BAND_STEP_HZ);
		m->azimuth_deg = take_angle(cursor, "DirectionAngle");
		m->elevation_deg = take_angle(cursor, "ElevationAngle");
		for (int end = 0; end < 2; end++)
			widen(&array->min_elevation_deg, &array->max_elevation_deg,
			      take_angle(cursor, "WorkVerticalAngle"));
		for (int end = 0; end < 2; end++)
			widen(&array->min_azimuth_deg, &array->max_azimuth_deg,
			      take_angle(cursor, "WorkHorizontalAngle"));
	}
	/* A band that was left empty keeps the default. */
	if (max_hz > 0 && min_hz <= max_hz) {
		array->min_hz = (unsigned int)min_hz;
		array->max_hz = (unsigned int)fmin(max_hz, ARRAY_LIMIT_HZ);
	}
}

/* Four decimals are coarser than 16.16, so a figure that a person typed comes back as typed. */
static double take_decibels(struct cursor *cursor, const char *field)
{
	return round(take_signed(cursor, 4, field, NHLT_FIXED_POINT_ONE, ARRAY_LIMIT_DB) * 1e4) /
	       1e4;
}

static void read_array(struct cursor *cursor, struct nhlt_endpoint *endpoint)
{
	unsigned int code = take(cursor, 1, "ArrayTypeEx"), type = code & 0x0f;
	struct array_config *array = &endpoint->array;

	endpoint->unknown_array = type < NHLT_FIRST_ARRAY_TYPE;
	if (endpoint->unknown_array)
		return;
	*array = array_defaults();
	array->type = type - NHLT_FIRST_ARRAY_TYPE;
	if (array->type == ARRAY_CUSTOM)
		read_microphones(cursor, array);
	if ((code & 0xf0) == NHLT_SNR_EXTENSION) {
		array->snr_db = take_decibels(cursor, "SNR");
		array->sensitivity_dbfs = take_decibels(cursor, "Sensitivity");
	}
}

/* Firmware may leave out the type, or all of it. */
static void read_capabilities(struct cursor cursor, struct nhlt_endpoint *endpoint)
{
	unsigned int type = NHLT_CONFIG_GENERIC;

	endpoint->feedback_slot = UNSET;
	if (bytes_left(&cursor))
		endpoint->virtual_slot =
			take_within(&cursor, 1, "VirtualSlot", 0, NHLT_LINK_CHANNELS - 1);
	if (bytes_left(&cursor))
		type = take(&cursor, 1, "ConfigType");
	if (type == NHLT_CONFIG_ARRAY)
		read_array(&cursor, endpoint);
	if (type != NHLT_CONFIG_FEEDBACK && (type != NHLT_CONFIG_LOOPBACK || !bytes_left(&cursor)))
		return;
	endpoint->direction = nhlt_renders(endpoint) ? NHLT_RENDER_WITH_FEEDBACK : NHLT_FEEDBACK;
	endpoint->feedback_slot =
		take_within(&cursor, 1, "FeedbackVirtualSlot", 0, NHLT_LINK_CHANNELS - 1);
	skip(&cursor, 2, "FeedbackChannels");
	skip(&cursor, 2, "FeedbackValidBitsPerSample");
}

/* A blob is the vendor's, so one that holds no such map is no fault. */
static void read_slot_map(struct cursor blob, unsigned int virtual_slot, struct nhlt_format *format)
{
	const uint8_t *words = blob.table + blob.at;
	size_t count = bytes_left(&blob) / 4, first = 1;
	struct number_list slots = { 0 };
	uint32_t map;

	if (count > first && le_get(words + 4 * first, 4) >> 24 == NHLT_BLOB_VERSION_MARK)
		first += VERSIONED_BLOB_WORDS;
	if (count < first + NHLT_LINK_CHANNELS || format->channels > NHLT_LINK_CHANNELS)
		return;
	map = le_get(words + 4 * (first + virtual_slot), 4);
	for (; slots.count < format->channels; slots.items[slots.count++] = map & 0xf, map >>= 4)
		if ((map & 0xf) >= NHLT_LINK_CHANNELS || number_list_has(&slots, map & 0xf))
			return;
	format->slots = slots;
}

static void read_format(struct cursor *cursor, const struct nhlt_endpoint *endpoint,
			struct nhlt_format *format)
{
	unsigned int tag = take(cursor, 2, "wFormatTag"), container_bits;
	const uint8_t *subformat;
	struct cursor blob;

	if (tag != NHLT_WAVE_EXTENSIBLE)
		reject(cursor, cursor->at - 2, "wFormatTag is 0x%04x, and must be 0x%04x", tag,
		       NHLT_WAVE_EXTENSIBLE);
	format->channels = take_within(cursor, 2, "nChannels", 1, UINT16_MAX);
	format->rate_hz = take_within(cursor, 4, "nSamplesPerSec", 1, UINT32_MAX);
	skip(cursor, 4, "nAvgBytesPerSec");
	skip(cursor, 2, "nBlockAlign");
	container_bits = take_within(cursor, 2, "wBitsPerSample", 8, UINT16_MAX);
	skip(cursor, 2, "cbSize");
	format->valid_bits = take_within(cursor, 2, "wValidBitsPerSample", 0, container_bits);
	if (!format->valid_bits)
		format->valid_bits = container_bits;
	skip(cursor, 4, "dwChannelMask");
	subformat = skip(cursor, NHLT_GUID_BYTES, "SubFormat");
	format->pcm = subformat && !memcmp(subformat, NHLT_PCM_GUID, NHLT_GUID_BYTES);
	blob = take_part(cursor, "a format's CapabilitiesSize", 0, "the blob");
	if (endpoint->link == NHLT_LINK_SSP)
		read_slot_map(blob, endpoint->virtual_slot, format);
}

static void read_endpoint(struct cursor *table, struct nhlt_endpoint *endpoint)
{
	struct cursor cursor;
	unsigned int count;

	endpoint->offset = table->at;
	cursor = take_part(table, "EndpointDescriptorLength", 4, "the endpoint");
	endpoint->link = take(&cursor, 1, "LinkType") & 0x0f;
	skip(&cursor, 1, "InstanceId");
	skip(&cursor, 2, "VendorId");
	skip(&cursor, 2, "DeviceId");
	skip(&cursor, 2, "RevisionId");
	skip(&cursor, 4, "SubsystemId");
	endpoint->device_type = take(&cursor, 1, "DeviceType");
	endpoint->direction = take_within(&cursor, 1, "Direction", NHLT_RENDER, NHLT_FEEDBACK);
	endpoint->bus = take(&cursor, 1, "VirtualBusId");
	read_capabilities(take_part(&cursor, "CapabilitiesSize", 0, "the device's configuration"),
			  endpoint);
	count = take(&cursor, 1, "FormatsCount");
	endpoint->formats = calloc(count + 1, sizeof(*endpoint->formats));
	if (!endpoint->formats)
		reject(&cursor, cursor.at, "%s", "out of memory");
	while (endpoint->format_count < count && !cursor.fault->found)
		read_format(&cursor, endpoint, &endpoint->formats[endpoint->format_count++]);
}

static void read_header(struct cursor *cursor)
{
	const uint8_t *signature = skip(cursor, 4, "Signature");
	size_t length;
	uint8_t sum;

	if (signature && memcmp(signature, "NHLT", 4) != 0)
		reject(cursor, 0, "%s",
		       "the signature is not \"NHLT\"; give a copy of " NHLT_SYSFS_PATH);
	length = take_within(cursor, 4, "Length", NHLT_HEADER_BYTES + 1, UINT32_MAX);
	if (length > cursor->end)
		reject(cursor, NHLT_LENGTH_OFFSET,
		       "Length is %zu, but the file is cut short at %zu bytes", length,
		       cursor->end);
	if (cursor->fault->found)
		return;
	sum = nhlt_sum(cursor->table, length);
	if (sum)
		reject(cursor, NHLT_CHECKSUM_OFFSET,
		       "Checksum is 0x%02x, but the bytes need 0x%02x",
		       cursor->table[NHLT_CHECKSUM_OFFSET],
		       (uint8_t)(cursor->table[NHLT_CHECKSUM_OFFSET] - sum));
	*cursor = (struct cursor){
		.table = cursor->table,
		.at = NHLT_HEADER_BYTES,
		.end = length,
		.name = "the table",
		.fault = cursor->fault,
	};
}

static struct nhlt_table *read_binary(const uint8_t *bytes, size_t length, struct error *error)
{
	struct fault fault = { .error = error };
	struct cursor cursor = {
		.table = bytes,
		.at = 0,
		.end = length,
		.name = "the file",
		.fault = &fault,
	};
	struct nhlt_table *table;
	unsigned int count;

	read_header(&cursor);
	count = take(&cursor, 1, "EndpointDescriptorCount");
	table = calloc(1, sizeof(*table) + count * sizeof(table->endpoints[0]));
	if (!table) {
		error_set(error, "out of memory");
		return NULL;
	}
	while (table->count < count && !fault.found) {
		read_endpoint(&cursor, &table->endpoints[table->count++]);
		if (fault.found)
			error_append(error, " (endpoint %u of 0 to %u)", table->count - 1,
				     count - 1);
	}
	/* Some firmware ends without this. */
	if (bytes_left(&cursor))
		take_part(&cursor, "the closing CapabilitiesSize", 0, "the closing configuration");
	if (!fault.found)
		return table;
	nhlt_free(table);
	return NULL;
}

struct nhlt_table *nhlt_read(const uint8_t *bytes, size_t length, struct error *error)
{
	struct nhlt_table *table = NULL;
	uint8_t *binary;
	char *text;

	if (!nhlt_is_text(bytes, length))
		return read_binary(bytes, length, error);
	text = utf8_decode(bytes, &length);
	if (!text) {
		error_set(error, UTF8_UNDECODABLE);
		return NULL;
	}
	length = utf8_undo_pasting(text, length);
	binary = malloc(length / 2 + 1);
	if (!binary)
		error_set(error, "out of memory");
	else if ((length = nhlt_parse_text(binary, text, length, error)))
		table = read_binary(binary, length, error);
	free(binary);
	free(text);
	return table;
}

void nhlt_free(struct nhlt_table *table)
{
	for (unsigned int i = 0; table && i < table->count; i++)
		free(table->endpoints[i].formats);
	free(table);
}
