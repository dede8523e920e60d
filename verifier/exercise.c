// SPDX-License-Identifier: MIT
/*
 * Exercises a control whose value is one number. Class 3 must stall a value that is out of range;
 * Class 1 and 2 may take the nearest valid one in its place.
 */
#include "verifier/exercise.h"

#include <errno.h>

#include "verifier/range.h"

static struct request get_current(const struct run *run, const struct control *c)
{
	return control_get(run, c, REQUEST_CUR, c->row->type->size);
}

static bool check_value(struct run *run, const struct control *c, const struct range *range,
			int64_t value, const char *when)
{
	const struct value_type *type = c->row->type;

	if (range_contains(range, value) || (type->silence && value == type->min - 1))
		return true;
	fail_request(run, get_current(run, c), "expected a value %s %lld to %lld%s, found %lld",
		     range->count > 1 ? "in the subranges from" : "from",
		     (long long)range->parts[0].min, (long long)range->parts[range->count - 1].max,
		     when, (long long)value);
	return false;
}

static bool round_trip(struct run *run, const struct control *c, int64_t value)
{
	int64_t found;

	if (!control_write(run, c, value) || !control_read(run, c, &found))
		return false;
	if (found != value)
		fail_request(run, get_current(run, c), "expected %lld as just set, found %lld",
			     (long long)value, (long long)found);
	return found == value;
}

static void try_outside(struct run *run, const struct control *c, const struct range *range,
			int64_t value)
{
	const struct value_type *type = c->row->type;
	int64_t span = (int64_t)1 << 8 * type->size, lowest = type->min < 0 ? -span / 2 : 0;

	if (value < lowest + type->silence || value >= lowest + span)
		return;
	if (run->function->class & CLASS_3)
		request_must_stall(run, control_set(c, REQUEST_CUR, type->size), value);
	else if (control_try(run, c, value) >= 0 && control_read(run, c, &value))
		check_value(run, c, range, value, " after a SET CUR outside them");
}

static void sweep(struct run *run, const struct control *c, const struct range *range)
{
	struct subrange first = range->parts[0], last = range->parts[range->count - 1];

	for (unsigned i = 0; i < range->count; i++) {
		struct subrange part = range->parts[i];
		int64_t steps = part.min < part.max ? (part.max - part.min) / part.step : 0;

		if (!round_trip(run, c, part.min) ||
		    (steps > 1 && !round_trip(run, c, part.min + steps / 2 * part.step)) ||
		    (steps > 0 && !round_trip(run, c, part.min + steps * part.step)))
			return;
	}
	/* The specification asks for these stalls only of controls that have a RANGE. */
	if (c->row->type->shape != SHAPE_RANGED && run->function->class & CLASS_3)
		return;
	try_outside(run, c, range, last.max + (last.step > 0 ? last.step : 1));
	try_outside(run, c, range, first.min - (first.step > 0 ? first.step : 1));
}

static bool learn_range(struct run *run, const struct control *c, struct range *range)
{
	const struct value_type *type = c->row->type;
	const struct entity *e = c->entity;

	if (type->shape == SHAPE_RANGED && (c->access == READ_WRITE || c->row->slot != SLOT_MATRIX))
		return range_read(run, c, range) && range_judge(run, c, range);
	range->count = 1;
	range->parts[0] = (struct subrange){ .min = type->min, .max = type->max, .step = 1 };
	if (type->shape == SHAPE_PIN)
		range->parts[0].max = e->modes_at ? byte_at(e->descriptor, e->modes_at) :
						    e->sources.count + e->clocks.count;
	return true;
}

/* Hosts do not read a fixed crossing, and few Class 1 and 2 devices answer for one. */
static bool declines_fixed_crossing(struct run *run, const struct control *c)
{
	uint8_t data[2];

	if (c->row->slot != SLOT_MATRIX || c->access != READ_ONLY ||
	    run->function->class & CLASS_3 ||
	    request_send(run, get_current(run, c), data) != -EPIPE)
		return false;
	warn_request(run, get_current(run, c), "expected the fixed gain, found a stall");
	return true;
}

static void exercise_number(struct run *run, const struct control *c)
{
	const struct value_type *type = c->row->type;
	int64_t original, again;
	struct range range;

	if (declines_fixed_crossing(run, c) || !control_read(run, c, &original) ||
	    !learn_range(run, c, &range))
		return;
	check_value(run, c, &range, original, "");
	if (type->shape == SHAPE_LATCH && original && control_read(run, c, &again) && again)
		fail_request(run, get_current(run, c),
			     "expected the first reading to clear it, found it still set");
	if (c->entity->kind == STREAMING_INTERFACE && original && original != c->setting->alternate)
		fail_request(run, get_current(run, c),
			     "expected %u as just selected, or 0, found %lld",
			     c->setting->alternate, (long long)original);
	if (c->access == READ_ONLY) {
		request_must_stall(run, control_set(c, REQUEST_CUR, type->size), original);
		return;
	}
	/* With no range to stay within, any other factor might stop the clock. */
	if (type->shape == SHAPE_CHOICE && c->entity->kind == CLOCK_MULTIPLIER)
		round_trip(run, c, original);
	else
		sweep(run, c, &range);
	if (type->silence && run->function->class & CLASS_3 && c->row->slot == SLOT_MATRIX)
		round_trip(run, c, type->min - 1);
	control_restore(run, c, original);
}

static bool is_number(const struct value_type *type)
{
	return type->shape == SHAPE_CHOICE || type->shape == SHAPE_PIN ||
	       type->shape == SHAPE_LATCH || type->shape == SHAPE_RANGED;
}

/* A control by which the device reports its state. */
static bool is_status(const struct value_type *type)
{
	return type->topic == TOPIC_UNDERFLOW || type->topic == TOPIC_OVERFLOW ||
	       type->topic == TOPIC_LATENCY || type->topic == TOPIC_INSERTION ||
	       type->topic == TOPIC_OVERLOAD;
}

/* What the compliance specification wants refused, for every Class 3 control. */
static void exercise_refusals(struct run *run, const struct control *c)
{
	const struct value_type *type = c->row->type;
	unsigned range_length = 2 + 3 * type->size;
	bool status = is_status(type) || c->entity->kind == POWER_DOMAIN;
	struct control stray = *c;

	if (c->channel && c->channel != c->entity->bitmap_count - 1)
		return;
	request_must_stall(run, control_set(c, REQUEST_RANGE, range_length), 1);
	request_must_stall(run, control_get(run, c, REQUEST_UNDEFINED, type->size), 0);
	/* The size excuses BADD's fixed rate, which may have a RANGE as any clock's does. */
	if (type->shape != SHAPE_RANGED && type->shape != SHAPE_EQUALIZER && type->size != 4)
		request_must_stall(run, control_get(run, c, REQUEST_RANGE, range_length), 0);
	if (status)
		request_must_stall(run, control_set(c, REQUEST_INTEN, 1), 1);
	if (c->row->slot == SLOT_MATRIX)
		return;
	/* Status controls may be asked per channel, so only a far-off one is surely wrong. */
	stray.value = c->row->selector << 8 |
		      (c->entity->kind & FEATURE ? c->entity->bitmap_count : 0xfe);
	request_must_stall(run, control_get(run, &stray, REQUEST_CUR, type->size), 0);
}

static void exercise_short_packet(struct run *run, const struct control *c)
{
	struct request request = control_get(run, c, REQUEST_CUR, 4);
	uint8_t data[4];
	int status = request_send(run, request, data);

	if (status != 1)
		fail_request(run, request, "expected a short packet of 1 byte, found %s",
			     outcome(status).text);
}

void exercise_control(struct run *run, const struct control *c)
{
	if (is_number(c->row->type))
		exercise_number(run, c);
	else
		exercise_block(run, c);
	if (!(run->function->class & CLASS_3))
		return;
	exercise_refusals(run, c);
	if (c->row->type->topic == TOPIC_ENABLE)
		exercise_short_packet(run, c);
}
