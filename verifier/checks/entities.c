// SPDX-License-Identifier: MIT
/* Each entity's own descriptor: its length, its ID and its control bitmaps. */
#include <stdio.h>

#include "verifier/checks/checks.h"
#include "verifier/cluster.h"
#include "verifier/control.h"

static bool expect_length(struct run *run, const struct entity *e, unsigned length, const char *why)
{
	if (e->descriptor->length != length)
		fail_at(run, e->descriptor, "expected bLength %u%s, found %u", length, why,
			e->descriptor->length);
	return e->descriptor->length == length;
}

static void judge_per_channel_length(struct run *run, const struct entity *e)
{
	unsigned channels = entity_channels(run, e), length = e->descriptor->length;
	char why[32];

	if (!expect_within(run, e->descriptor, "bControlSize", e->control_size, 1, UINT8_MAX))
		return;
	if (!channels)
		channels = e->bitmap_count > 1 ? e->bitmap_count - 1 : 1;
	/* The specifications' formula gives an effect four bytes more than its fields take. */
	if (e->kind & EFFECT && length == e->fixed_length + (channels + 2) * e->control_size)
		return;
	snprintf(why, sizeof(why), " for %u channel%s", channels, channels == 1 ? "" : "s");
	if (!expect_length(run, e, e->fixed_length + (channels + 1) * e->control_size, why) &&
	    run->function->class == CLASS_1 && e->bitmap_count)
		tolerate(run, "Linux counts the unit's channels from its length");
}

static void judge_length(struct run *run, const struct entity *e)
{
	const struct descriptor *d = e->descriptor;
	enum audio_class class = run->function->class;
	unsigned crossings = e->kind == MIXER ? mixer_inputs(run, e) * entity_channels(run, e) : 0;

	if (e->kind & (FEATURE | EFFECT))
		judge_per_channel_length(run, e);
	else if (crossings)
		expect_length(run, e, e->fixed_length + (crossings + 7) / 8, " for its crossings");
	else if (e->modes_at)
		expect_length(run, e,
			      e->fixed_length +
				      byte_at(d, e->modes_at) * (class == CLASS_2 ? 4 : 2),
			      " for its modes");
	else if (e->kind & (MIXER | OTHER_PROCESS) || (e->kind & PROCESS && class & CLASS_LEGACY))
		expect_within(run, d, "bLength", d->length, e->fixed_length, UINT8_MAX);
	else
		expect_length(run, e, e->fixed_length, "");
}

/* Class 2 lets a device choose each control's access; Class 3 fixes it for most. */
static void judge_bitmap(struct run *run, const struct entity *e, unsigned channel)
{
	static const char *const names[] = { "absent", "read-only", "the illegal 10b",
					     "read-write" };
	const struct function *f = run->function;
	uint32_t defined = 0;

	for (const struct control_row *row = control_rows; row < control_rows + control_row_count;
	     row++) {
		enum access access;

		if (!control_row_applies(row, f, e->kind) || row->slot < 0)
			continue;
		defined |= 3U << 2 * row->slot;
		access = control_access(f, e, row, channel);
		if (access == ILLEGAL || (f->class == CLASS_FULL && access &&
					  row->access != EITHER && access != row->access))
			fail_at(run, e->descriptor,
				"expected the %s control %s or absent, found %s", row->name,
				row->access == EITHER ? "readable" : names[row->access],
				names[access]);
		if (!access && f->class == CLASS_FULL && !row->slot &&
		    e->kind & (SELECTOR | STEREO_EXTENDER))
			fail_at(run, e->descriptor, "expected its %s control, found it absent",
				row->name);
	}
	if (f->class == CLASS_FULL && !(e->kind & (OTHER_EFFECT | OTHER_PROCESS)))
		expect_clear(run, e->descriptor, "bmControls", entity_bitmap(e, channel), ~defined);
}

static void judge_fields(struct run *run, const struct entity *e)
{
	judge_length(run, e);
	for (unsigned channel = 0; run->function->class != CLASS_1 && channel < e->bitmap_count;
	     channel++)
		judge_bitmap(run, e, channel);
}

static void judge_id(struct run *run, const struct entity *e)
{
	const struct entity *first = run->function->by_id[e->id];

	if (!e->id)
		fail_at(run, e->descriptor, "expected an ID from 1 to 255, found 0");
	else if (first != e)
		fail_at(run, e->descriptor,
			"expected an ID of its own, found that of %s at offset %ld",
			first->descriptor->name, first->descriptor->offset);
}

void check_entity_lengths(struct run *run)
{
	const struct function *f = run->function;
	const struct entity *next = entity_next(f, NULL, ANY_ENTITY);

	for_each_descriptor(d, f->control) {
		if (next && next->descriptor == d) {
			judge_fields(run, next);
			next = entity_next(f, next, ANY_ENTITY);
		} else if (descriptor_type(d) == USB_DT_CS_INTERFACE && d != f->header) {
			fail_at(run, d, "expected a terminal, unit or clock, found subtype 0x%02x",
				descriptor_subtype(d));
		}
	}
}

void check_unique_ids(struct run *run)
{
	for_each_entity(e, run->function, ANY_ENTITY)
		judge_id(run, e);
}

static void judge_clock_source(struct run *run, const struct entity *e)
{
	enum {
		INTERNAL = 1,
		LOCKED_TO_FRAMES = 2
	};
	unsigned attributes = byte_at(e->descriptor, CLOCK_ATTRIBUTES);

	expect_clear(run, e->descriptor, "bmAttributes", attributes,
		     ~(INTERNAL | LOCKED_TO_FRAMES));
	if (attributes == LOCKED_TO_FRAMES)
		fail_at(run, e->descriptor,
			"expected an external clock to run free, found it locked to start of "
			"frame");
	if (attributes != INTERNAL)
		expect_equal(run, e->descriptor, "bReferenceTerminal",
			     byte_at(e->descriptor, CLOCK_3_REFERENCE), 0);
}

static void judge_domains(struct run *run)
{
	const struct entity *owners[ID_COUNT] = { 0 };

	for_each_entity(e, run->function, POWER_DOMAIN)
		for (unsigned i = 0; i < byte_at(e->descriptor, DOMAIN_COUNT); i++) {
			unsigned id = byte_at(e->descriptor, DOMAIN_MEMBERS + i);

			if (!entity_find(run->function, id,
					 TERMINAL | EFFECT | PROCESS | EXTENSION))
				fail_at(run, e->descriptor,
					"expected terminals and effect, processing or "
					"extension units, found ID %u",
					id);
			else if (owners[id])
				fail_at(run, e->descriptor,
					"expected entity %u in one domain, found it in %s too", id,
					owners[id]->descriptor->name);
			owners[id] = e;
		}
}

static void judge_class3_kind(struct run *run, const struct entity *e)
{
	const struct descriptor *d = e->descriptor;
	unsigned partner = byte_at(d, TERMINAL_ASSOCIATION);

	if (e->kind & TERMINAL && partner &&
	    !entity_find(run->function, partner, TERMINAL ^ e->kind))
		fail_at(run, d,
			"expected bAssocTerminal 0 or a terminal of the other direction, found %u",
			partner);
	if (e->channels_at && !word_at(d, e->channels_at))
		fail_at(run, d, "expected a cluster in wClusterDescrID, found 0");
	if (e->kind & EFFECT)
		expect_within(run, d, "wEffectType", e->type, 1, 4);
	if (e->kind & PROCESS)
		expect_within(run, d, "wProcessType", e->type, 0, 3);
	if (e->kind & (UP_DOWN_MIX | STEREO_EXTENDER))
		expect_equal(run, d, "bNrInPins", e->sources.count, 1);
	if (e->kind == MULTI_FUNCTION)
		expect_clear(run, d, "bmAlgorithms", field(d, e->channels_at + 2, 4), ~0x3fU);
	if (e->kind == CLOCK_SOURCE)
		judge_clock_source(run, e);
	for (unsigned pin = 0; pin < e->sources.count; pin++)
		if (!entity_find(run->function, entity_source(e, pin), INPUT_TERMINAL | UNIT))
			fail_at(run, d,
				"expected a unit or input terminal as its source, found ID %u",
				entity_source(e, pin));
}

void check_class3_entities(struct run *run)
{
	enum kind kinds = run->test->kinds;

	if (!entity_next(run->function, NULL, kinds))
		skip_test(run, "the function has no %s", kind_name(kinds));
	for_each_entity(e, run->function, kinds) {
		judge_id(run, e);
		judge_fields(run, e);
		judge_class3_kind(run, e);
	}
	if (kinds == POWER_DOMAIN)
		judge_domains(run);
}
