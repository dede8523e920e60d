// SPDX-License-Identifier: MIT
#include "daemon/control/volume-ramp.h"

#include <math.h>

#include "support/macros.h"

#define STEP_DB 0.5
#define STEP_S 0.002
#define RETRY_S 0.25

void volume_ramp_init(struct volume_ramp *ramp, struct mixer_control *control, double ceiling_db,
		      double software_delay_s)
{
	*ramp = (struct volume_ramp){
		.control = control,
		.ceiling_db = ceiling_db,
		.software_delay_s = software_delay_s,
	};
}

static double gain_db(const struct volume_ramp *ramp, long value)
{
	return ramp->control->ops->to_db(ramp->control, value);
}

static long aim(const struct volume_ramp *ramp, double wanted_db)
{
	long target = ramp->control->ops->from_db(ramp->control, fmin(wanted_db, ramp->ceiling_db));

	return target - (target > ramp->control->min && gain_db(ramp, target) > ramp->ceiling_db);
}

/* At least one of the control's steps, and as many more as are still small. */
static long step_toward(const struct volume_ramp *ramp, long target)
{
	long step = target > ramp->value ? 1 : -1, next = ramp->value + step;
	double from_db = gain_db(ramp, ramp->value);

	if (target == ramp->value)
		return target;
	while (next != target && fabs(gain_db(ramp, next + step) - from_db) <= STEP_DB)
		next += step;
	return next;
}

/* Learns where the control truly is. One that cannot be read may be anywhere. */
static enum volume_fault check(struct volume_ramp *ramp)
{
	long lowest, highest, expected = ramp->value;

	if (!ramp->control->ops->read(ramp->control, &lowest, &highest)) {
		ramp->value = ramp->control->max;
		return VOLUME_FAILED;
	}
	ramp->value = highest;
	return ramp->started && (lowest != expected || highest != expected) ? VOLUME_MOVED :
									      VOLUME_WELL;
}

/*
 * A higher target may come with a lower preamp while the codec is still rising. It goes on to the
 * earlier target meanwhile, so that a slider which keeps moving is still followed.
 */
static void follow_target(struct volume_ramp *ramp, long target, double now_s)
{
	ramp->awaited = ramp->started ? MIN(ramp->awaited, target) : target;
	if (now_s >= ramp->awaited_s || ramp->allowed > ramp->awaited)
		ramp->allowed = ramp->awaited;
	if (target > ramp->awaited && ramp->allowed == ramp->awaited) {
		ramp->awaited = target;
		ramp->awaited_s = now_s + ramp->software_delay_s;
	}
}

static long next_value(const struct volume_ramp *ramp, long target, double now_s)
{
	if (!ramp->started || (ramp->disturbed && target < ramp->value))
		return target;
	if (now_s < ramp->may_move_s)
		return ramp->value;
	if (target <= ramp->value)
		return step_toward(ramp, target);
	return MAX(MIN(ramp->announced, ramp->allowed), ramp->value);
}

struct volume_report volume_ramp_step(struct volume_ramp *ramp, double wanted_db, double now_s)
{
	struct volume_report report = { .fault = check(ramp), .next_step_s = STEP_S };
	long target = aim(ramp, wanted_db), before = ramp->value, next, highest;

	ramp->disturbed |= report.fault;
	/*
	 * The codec waits until software's part of the change is heard. That includes what came
	 * with the new volume, such as a preset's lower preamp.
	 */
	if ((ramp->is_at_rest && target != before) ||
	    wanted_db - gain_db(ramp, MAX(target, before)) < ramp->software_db - STEP_DB / 8)
		ramp->may_move_s = now_s + ramp->software_delay_s;
	follow_target(ramp, target, now_s);
	next = next_value(ramp, target, now_s);
	if (next != before || report.fault || !ramp->started) {
		if (ramp->control->ops->write(ramp->control, next))
			ramp->value = next;
		else
			report.fault = VOLUME_FAILED;
	}
	ramp->disturbed |= report.fault;
	ramp->announced = target > ramp->value ? step_toward(ramp, target) : ramp->value;
	highest = MAX(ramp->announced, ramp->started ? before : ramp->value);
	ramp->started = true;

	report.highest_db = gain_db(ramp, highest);
	report.software_db = ramp->software_db = wanted_db - gain_db(ramp, MAX(highest, target));
	ramp->is_at_rest =
		report.fault != VOLUME_FAILED && ramp->value == target && highest == target;
	ramp->disturbed &= !ramp->is_at_rest;
	if (report.fault == VOLUME_FAILED)
		report.next_step_s = RETRY_S;
	else if (ramp->is_at_rest)
		report.next_step_s = -1;
	return report;
}
