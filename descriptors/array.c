// SPDX-License-Identifier: MIT
/* Microsoft's "Microphone Array Geometry Descriptor Format", version 1.0. */
#include "descriptors/array.h"

#include <math.h>
#include <string.h>

#include "support/bytes.h"

#define GEOMETRY_VERSION 0x0100
#define VENDOR_PATTERN 0x0f
#define ANGLE_UNITS_PER_RADIAN 10000

/* Each is one less than the dimensions that the microphones span. */
enum {
	SHAPE_LINEAR,
	SHAPE_PLANAR,
	SHAPE_SOLID
};

/* NHLT names these and gives no dimensions. The linear ones lie along Y. */
static const struct {
	unsigned int count;
	bool has_positions;
	int y_mm[4];
} named[ARRAY_CUSTOM] = {
	[ARRAY_LINEAR_2_SMALL] = { 2, true, { -50, 50 } },
	[ARRAY_LINEAR_2_BIG] = { 2, true, { -100, 100 } },
	[ARRAY_LINEAR_4_FIRST] = { 4, true, { -95, -27, 27, 95 } },
	[ARRAY_L_SHAPED_4] = { 4, false },
	[ARRAY_LINEAR_4_SECOND] = { 4, true, { -80, -35, 35, 80 } },
};

unsigned int array_microphone_count(const struct array_config *array)
{
	if (!array->present)
		return 0;
	return array->type == ARRAY_CUSTOM ? array->microphones.count : named[array->type].count;
}

struct microphone_list array_place_microphones(const struct array_config *array)
{
	struct microphone_list list = { 0 };

	if (array->type == ARRAY_CUSTOM)
		return array->microphones;
	for (; named[array->type].has_positions && list.count < named[array->type].count;
	     list.count++)
		list.items[list.count] =
			(struct array_microphone){ .y_mm = named[array->type].y_mm[list.count],
						   .pattern = PATTERN_CARDIOID };
	return list;
}

struct vector {
	int64_t x, y, z;
};

/* In whole millimetres, as the host gets them, so that the tests for zero are exact. */
static struct vector between(const struct array_microphone *a, const struct array_microphone *b)
{
	return (struct vector){
		.x = lround(b->x_mm) - lround(a->x_mm),
		.y = lround(b->y_mm) - lround(a->y_mm),
		.z = lround(b->z_mm) - lround(a->z_mm),
	};
}

static bool is_zero(struct vector v)
{
	return !v.x && !v.y && !v.z;
}

static unsigned int shape_of(const struct microphone_list *list)
{
	struct vector line = { 0 }, normal = { 0 };

	for (unsigned int i = 1; i < list->count; i++) {
		struct vector v = between(&list->items[0], &list->items[i]);

		if (is_zero(line))
			line = v;
		else if (is_zero(normal))
			normal = (struct vector){
				.x = line.y * v.z - line.z * v.y,
				.y = line.z * v.x - line.x * v.z,
				.z = line.x * v.y - line.y * v.x,
			};
		else if (normal.x * v.x + normal.y * v.y + normal.z * v.z)
			return SHAPE_SOLID;
	}
	return is_zero(normal) ? SHAPE_LINEAR : SHAPE_PLANAR;
}

static size_t put_word(uint8_t *to, double value)
{
	return le_put(to, 2, (uint32_t)lround(value));
}

static size_t put_angle(uint8_t *to, double degrees)
{
	return put_word(to, degrees * M_PI / 180 * ANGLE_UNITS_PER_RADIAN);
}

/* {07FE86C1-8948-4DB5-B184-C5162D4AD314}, as Windows keeps a GUID in memory. */
static size_t put_guid(uint8_t *to)
{
	static const uint8_t last[] = { 0xb1, 0x84, 0xc5, 0x16, 0x2d, 0x4a, 0xd3, 0x14 };
	size_t length = le_put(to, 4, 0x07fe86c1);

	length += le_put(to + length, 2, 0x8948);
	length += le_put(to + length, 2, 0x4db5);
	memcpy(to + length, last, sizeof(last));
	return length + sizeof(last);
}

size_t array_write_geometry(uint8_t bytes[ARRAY_GEOMETRY_MAX_BYTES],
			    const struct array_config *array)
{
	struct microphone_list list = array_place_microphones(array);
	uint8_t *at = bytes, *length_field;

	if (!array->present || !list.count)
		return 0;
	at += put_guid(at);
	length_field = at;
	at += put_word(at, 0);
	at += put_word(at, GEOMETRY_VERSION);
	at += put_word(at, shape_of(&list));
	at += put_angle(at, array->min_elevation_deg);
	at += put_angle(at, array->max_elevation_deg);
	at += put_angle(at, array->min_azimuth_deg);
	at += put_angle(at, array->max_azimuth_deg);
	at += put_word(at, array->min_hz);
	at += put_word(at, array->max_hz);
	at += put_word(at, list.count);
	for (const struct array_microphone *m = list.items; m < list.items + list.count; m++) {
		at += put_word(at, m->pattern == PATTERN_OTHER ? VENDOR_PATTERN : m->pattern);
		at += put_word(at, m->x_mm);
		at += put_word(at, m->y_mm);
		at += put_word(at, m->z_mm);
		at += put_angle(at, m->elevation_deg);
		at += put_angle(at, m->azimuth_deg);
	}
	le_put(length_field, 2, at - bytes);
	return at - bytes;
}
