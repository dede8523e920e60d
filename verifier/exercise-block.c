// SPDX-License-Identifier: MIT
/* Exercises the controls whose value is a block: the equalizer's bands, and bitmaps. */
#include <string.h>

#include "verifier/exercise.h"
#include "verifier/fetch.h"
#include "verifier/range.h"

#define MAX_BANDS 30
#define BANDS_AT 4
#define EQUALIZER_BYTES (BANDS_AT + MAX_BANDS)

/* Returns the length of the block, or 0 if it is not well formed. */
static unsigned read_bands(struct run *run, const struct control *c, unsigned attribute,
			   uint8_t block[EQUALIZER_BYTES])
{
	struct request request = control_get(run, c, attribute, EQUALIZER_BYTES);
	int status = request_send(run, request, block);
	uint32_t bands = status >= BANDS_AT ? little_endian(block, BANDS_AT) : 0;

	if (bands >> MAX_BANDS)
		fail_request(run, request,
			     "expected bits 30 and 31 of bmBandsPresent clear, found 0x%08x",
			     bands);
	else if (!bands || status != BANDS_AT + __builtin_popcount(bands))
		fail_request(run, request,
			     "expected bmBandsPresent and a byte for each of its bands, found %s "
			     "for 0x%08x",
			     outcome(status).text, bands);
	else
		return status;
	return 0;
}

static void set_bands(struct run *run, const struct control *c, uint8_t *block, unsigned length)
{
	uint8_t found[EQUALIZER_BYTES];

	if (!request_must_work(run, control_set(c, REQUEST_CUR, length), block) ||
	    read_bands(run, c, REQUEST_CUR, found) != length)
		return;
	for (unsigned i = BANDS_AT; i < length; i++)
		if (found[i] != block[i]) {
			fail_request(run, control_get(run, c, REQUEST_CUR, EQUALIZER_BYTES),
				     "expected %d in band %u as just set, found %d",
				     (int8_t)block[i], i - BANDS_AT + 1, (int8_t)found[i]);
			return;
		}
}

/* Fills `limits` with the blocks that set every band to its lowest and to its highest. */
static bool read_limits(struct run *run, const struct control *c, const uint8_t *current,
			unsigned length, uint8_t limits[3][EQUALIZER_BYTES])
{
	struct range range = { .count = 1 };

	if (run->function->class != CLASS_1) {
		if (!range_read(run, c, &range) || !range_judge(run, c, &range))
			return false;
		for (unsigned i = 0; i < 2; i++) {
			memcpy(limits[i], current, BANDS_AT);
			memset(limits[i] + BANDS_AT, i ? range.parts[0].max : range.parts[0].min,
			       MAX_BANDS);
		}
		return true;
	}
	for (unsigned i = 0; i < 3; i++) {
		unsigned found = read_bands(run, c, UAC__MIN + i, limits[i]);

		if (found && memcmp(limits[i], current, BANDS_AT) != 0)
			fail_request(run, control_get(run, c, UAC__MIN + i, EQUALIZER_BYTES),
				     "expected the bands 0x%08x of GET CUR, found 0x%08x",
				     little_endian(current, BANDS_AT),
				     little_endian(limits[i], BANDS_AT));
		if (found != length)
			return false;
	}
	for (unsigned i = BANDS_AT; i < length; i++) {
		range.parts[0] = (struct subrange){
			.min = value_decode(c->row->type, &limits[0][i]),
			.max = value_decode(c->row->type, &limits[1][i]),
			.step = value_decode(c->row->type, &limits[2][i]),
		};
		if (!range_judge(run, c, &range))
			return false;
	}
	return true;
}

static void exercise_equalizer(struct run *run, const struct control *c)
{
	uint8_t original[EQUALIZER_BYTES], limits[3][EQUALIZER_BYTES];
	unsigned length = read_bands(run, c, REQUEST_CUR, original);

	if (!length || !read_limits(run, c, original, length, limits) || c->access != READ_WRITE)
		return;
	set_bands(run, c, limits[0], length);
	set_bands(run, c, limits[1], length);
	control_restore_block(run, c, original, length, "its former bands");
}

/* Marks the connectors that can detect a plug, and returns how many there are in all. */
static unsigned read_connectors(struct run *run, const struct entity *terminal, uint8_t *allowed)
{
	unsigned id = word_at(terminal->descriptor, terminal->connectors_at), count;
	struct fetched connectors;

	if (run->function->class == CLASS_BADD) {
		allowed[0] = 1;
		return 1;
	}
	if (!id) {
		fail_at(run, terminal->descriptor,
			"expected a connectors descriptor for its insertion control, found ID 0");
		return 0;
	}
	if (!fetch_descriptor(run, &connectors, REQUEST_HIGH_CAPABILITY, id,
			      "connectors descriptor"))
		return 0;
	count = byte_at(&connectors.descriptor, WIDE_COUNT);
	for (unsigned i = 0; i < count; i++)
		if (byte_at(&connectors.descriptor,
			    WIDE_BODY + i * CONNECTOR_SIZE + CONNECTOR_ATTRIBUTES) &
		    4)
			allowed[i / 8] |= 1 << i % 8;
	fetched_release(&connectors);
	return count;
}

static unsigned list_settings(const struct run *run, unsigned interface, uint8_t *allowed)
{
	unsigned count = 0;

	for_each_setting(s, run->function->configuration)
		if (s->number == interface) {
			allowed[s->alternate / 8] |= 1 << s->alternate % 8;
			count = s->alternate >= count ? s->alternate + 1 : count;
		}
	return count;
}

static void exercise_bitmap(struct run *run, const struct control *c)
{
	uint8_t allowed[ID_COUNT / 8] = { 0 }, data[1 + sizeof(allowed)];
	unsigned bits = c->setting ? list_settings(run, c->setting->number, allowed) :
				     read_connectors(run, c->entity, allowed);
	unsigned size = (bits + 7) / 8;
	struct request request = control_get(run, c, REQUEST_CUR, 1 + size);

	if (!bits || !request_must_work(run, request, data))
		return;
	if (data[0] != size)
		fail_request(run, request, "expected bSize %u, found %u", size, data[0]);
	for (unsigned i = 0; i < size; i++)
		if (data[1 + i] & ~allowed[i])
			fail_request(run, request,
				     "expected no bit outside 0x%02x in byte %u, found 0x%02x",
				     allowed[i], i, data[1 + i]);
	if (c->setting && size && !(data[1] & 1))
		fail_request(run, request, "expected setting 0 to be valid, found 0x%02x", data[1]);
	request_must_stall(run, control_set(c, REQUEST_CUR, 1 + size), size);
}

static void exercise_opaque(struct run *run, const struct control *c)
{
	unsigned size = c->row->type->size, bits = 0;
	struct request request = control_get(run, c, REQUEST_CUR, size);
	uint8_t data[8];

	if (!request_must_work(run, request, data))
		return;
	for (unsigned i = 0; i < size; i++)
		bits += __builtin_popcount(data[i]);
	if (c->entity->kind == STREAMING_INTERFACE && bits != 1)
		fail_request(run, request, "expected one format, found %u", bits);
	if (c->access == READ_ONLY)
		request_must_stall(run, control_set(c, REQUEST_CUR, size),
				   little_endian(data, size));
}

void exercise_block(struct run *run, const struct control *c)
{
	if (c->row->type->shape == SHAPE_EQUALIZER)
		exercise_equalizer(run, c);
	else if (c->row->type->shape == SHAPE_BITMAP)
		exercise_bitmap(run, c);
	else
		exercise_opaque(run, c);
}
