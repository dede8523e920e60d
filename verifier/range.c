// SPDX-License-Identifier: MIT
/* Reads a control's range, and holds it to the rules of order and step. */
#include "verifier/range.h"

static struct request range_request(const struct run *run, const struct control *c, unsigned count)
{
	if (run->function->class == CLASS_1)
		return control_get(run, c, UAC__MIN, c->row->type->size);
	return control_get(run, c, REQUEST_RANGE, 2 + 3 * count * c->row->type->size);
}

bool range_contains(const struct range *range, int64_t value)
{
	for (unsigned i = 0; i < range->count; i++)
		if (value >= range->parts[i].min && value <= range->parts[i].max)
			return true;
	return false;
}

static bool judge_part(struct run *run, const struct control *c, struct request request,
		       struct subrange part)
{
	const struct value_type *type = c->row->type;
	long long min = part.min, max = part.max, step = part.step;

	if (min > max) {
		fail_request(run, request, "expected MIN at or below MAX, found %lld above %lld",
			     min, max);
		return false;
	}
	if (min < type->min || max > type->max) {
		fail_request(run, request,
			     "expected a range within %lld to %lld, found %lld to %lld",
			     (long long)type->min, (long long)type->max, min, max);
		return false;
	}
	if (min < max && step <= 0) {
		fail_request(run, request, "expected a RES above 0 for %lld to %lld, found %lld",
			     min, max, step);
		return false;
	}
	if (min == max && step && run->function->class != CLASS_1)
		(run->function->class == CLASS_2 ? warn_request : fail_request)(
			run, request, "expected RES 0 for the single value %lld, found %lld", min,
			step);
	if (min < max && (max - min) % step)
		warn_request(run, request,
			     "expected a whole number of steps from %lld to %lld, found RES %lld",
			     min, max, step);
	return true;
}

bool range_judge(struct run *run, const struct control *c, const struct range *range)
{
	struct request request = range_request(run, c, range->count);

	for (unsigned i = 0; i < range->count; i++) {
		if (!judge_part(run, c, request, range->parts[i]))
			return false;
		if (i && range->parts[i].min <= range->parts[i - 1].max)
			fail_request(
				run, request,
				"expected subranges to rise without overlap, found %lld after %lld",
				(long long)range->parts[i].min, (long long)range->parts[i - 1].max);
	}
	return true;
}

bool range_read(struct run *run, const struct control *c, struct range *range)
{
	const struct value_type *type = c->row->type;
	uint8_t data[2 + MAX_SUBRANGES * 3 * sizeof(uint32_t)];

	range->count = 1;
	if (run->function->class == CLASS_1) {
		for (unsigned i = 0; i < 3; i++)
			if (!request_must_work(run, control_get(run, c, UAC__MIN + i, type->size),
					       data + 2 + i * type->size))
				return false;
	} else {
		if (!request_must_work(run, range_request(run, c, 0), data))
			return false;
		range->count = little_endian(data, 2);
		if (!range->count) {
			fail_request(run, range_request(run, c, 0),
				     "expected a subrange, found none");
			return false;
		}
		if (range->count > MAX_SUBRANGES) {
			note(run, "%s: only %u of %u subranges are tested", c->name, MAX_SUBRANGES,
			     range->count);
			range->count = MAX_SUBRANGES;
		}
		if (!request_must_work(run, range_request(run, c, range->count), data))
			return false;
	}
	for (unsigned i = 0; i < range->count; i++) {
		const uint8_t *part = data + 2 + 3 * i * type->size;

		range->parts[i] = (struct subrange){
			.min = value_decode(type, part),
			.max = value_decode(type, part + type->size),
			.step = value_decode(type, part + 2 * type->size),
		};
	}
	return true;
}
