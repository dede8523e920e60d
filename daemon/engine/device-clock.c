// SPDX-License-Identifier: MIT
#include "daemon/engine/device-clock.h"

#include <math.h>

#include "daemon/dsp/clock/drift.h"
#include "support/macros.h"

#define TRIMMED_MEMORY_EDGES 4
#define SETTLED_EDGES 8
#define EDGE_GUARD_FRAMES 4 /* The line may run this far behind a period's real end. */
#define LATE_INTERRUPT_S 0.0004 /* Usual enough not to be taken for a pause. */
#define UNLOCK_S 0.0015
#define RECENT_S 0.2 /* A pause shows in a buffer's level within this time. */
#define MEASURING_S 0.25
#define OLDEST_READING_S 0.0045
#define STALL_S 0.1

/* By halves, since 32-bit processors convert 64 bits in software. */
static double to_double(int64_t frames)
{
	if (sizeof(long) == sizeof(frames))
		return (double)frames;
	return (int32_t)(frames >> 32) * 0x1p32 + (uint32_t)frames;
}

void device_clock_init(struct device_clock *clock, struct device *device, bool is_trimmed)
{
	*clock = (struct device_clock){ .device = device,
					.frame_s = 1.0 / device->rate_hz,
					.lag_frames = (double)device->step_frames,
					.moved_s = INFINITY,
					.paused_s = -INFINITY };
	device->reads_on_commit = !device->is_batch && !device->step_frames;
	if (device->is_batch)
		clock->lag_frames =
			(double)device->period_frames + LATE_INTERRUPT_S / 2 * device->rate_hz;
	timebase_init(&clock->timebase, device->rate_hz,
		      is_trimmed ? TRIMMED_MEMORY_EDGES : TIMEBASE_MAX_EDGES);
}

/*
 * A position that trails the line may be a coarse step or a pause. It counts as a step only once a
 * punctual interrupt has shown that the clock ran on.
 */
static void add_edge(struct device_clock *clock, double time_s, double frames)
{
	struct timebase *timebase = &clock->timebase;
	double late_s = (timebase_position(timebase, time_s) - frames) * clock->frame_s;
	double weight = MIN((time_s - timebase->newest_s) / MEASURING_S, 1);
	double most_frames =
		(double)clock->device->period_frames + LATE_INTERRUPT_S / clock->frame_s;

	if (late_s < LATE_INTERRUPT_S / 2 &&
	    timebase->count >= MIN(SETTLED_EDGES, timebase->memory))
		clock->lag_frames =
			CLAMP(clock->unconfirmed_lag_frames, clock->lag_frames, most_frames);
	clock->unconfirmed_lag_frames = 0;
	if (timebase_add_edge(timebase, time_s, frames) > LATE_INTERRUPT_S)
		clock->paused_s = time_s;
	if (timebase->count == TIMEBASE_MAX_EDGES)
		clock->measured_hz += (timebase->rate_hz - clock->measured_hz) *
				      (clock->measured_hz ? weight : 1);
}

/*
 * Until it is synced, a device holds the position from its last interrupt, with that interrupt's
 * time. If a period has ended since the last sync, that pair is an edge.
 */
static void look_for_edge(struct device_clock *clock)
{
	struct device *device = clock->device;
	int64_t period = (int64_t)device->period_frames, frame;
	double time_s;

	if (device->hardware >= clock->period_end)
		clock->period_end = device->hardware - device->hardware % period + period;
	if (clock->locked && timebase_position(&clock->timebase, clock->now_s) <
				     to_double(clock->period_end - EDGE_GUARD_FRAMES))
		return;
	if (device->ops->last_position(device, &frame, &time_s) && frame >= clock->period_end)
		add_edge(clock, time_s, to_double(frame));
}

static void follow_line(struct device_clock *clock)
{
	double hardware = to_double(clock->device->hardware);
	double lag = timebase_position(&clock->timebase, clock->now_s) - hardware;
	double excess_s = (fabs(lag) - clock->lag_frames) * clock->frame_s;
	bool has_line = timebase_is_locked(&clock->timebase, clock->now_s);

	/* A line that has left the hardware behind, as when the clock stops, is no guide. */
	clock->locked = has_line && excess_s < UNLOCK_S;
	clock->whole_frames = clock->device->hardware;
	clock->more_frames = clock->locked ? lag : 0;
	clock->position = hardware + clock->more_frames;
	if (!has_line)
		return;
	clock->unconfirmed_lag_frames = MAX(clock->unconfirmed_lag_frames, lag);
	if (lag > 0 && excess_s > LATE_INTERRUPT_S)
		clock->paused_s = clock->now_s;
}

/* A reading from the last block saves a system call. A stall then shows one block later. */
static void read_position(struct device_clock *clock, double last_sync_s)
{
	struct device *device = clock->device;
	double age_s = clock->now_s - device->hardware_s;
	double moved_frames = age_s * clock->timebase.rate_hz + 0.5; /* To be rounded down. */

	if (clock->locked && device->hardware_s > last_sync_s && age_s < OLDEST_READING_S)
		device->hardware += (int32_t)moved_frames;
	else
		device->ops->sync(device);
}

bool device_clock_sync(struct device_clock *clock, double now_s)
{
	struct device *device = clock->device;
	int64_t before = device->hardware;
	double last_sync_s = clock->now_s;

	if (device->failed)
		return false;
	clock->now_s = now_s;
	look_for_edge(clock);
	read_position(clock, last_sync_s);
	follow_line(clock);
	if (device->hardware != before || now_s < clock->moved_s)
		clock->moved_s = now_s;
	else if (now_s - clock->moved_s > STALL_S + (double)device->period_frames * clock->frame_s)
		device->failed = true;
	return !device->failed;
}

static bool is_paused(const struct device_clock *clock)
{
	return clock->device->is_interrupted ||
	       clock->now_s - clock->moved_s > UNLOCK_S + clock->lag_frames * clock->frame_s;
}

bool device_clock_is_ready(const struct device_clock *clock)
{
	/* A line through one late interrupt would be all that there is to go by. */
	if (clock->device->step_frames && (!clock->locked || clock->timebase.count < 2))
		return false;
	return !is_paused(clock) && (clock->locked || !clock->device->is_batch);
}

bool device_clock_has_just_paused(const struct device_clock *clock)
{
	return clock->device->failed || is_paused(clock) ||
	       clock->now_s - clock->paused_s < RECENT_S;
}

bool device_clock_is_wrong(const struct device_clock *clock)
{
	double rate_hz = clock->measured_hz ? clock->measured_hz : clock->timebase.rate_hz;
	/* A young line's slope is uncertain. */
	double margin = clock->measured_hz ? 1.25 : 5;

	return fabs(rate_hz * clock->frame_s - 1) > margin * DRIFT_MAX_TRIM;
}
