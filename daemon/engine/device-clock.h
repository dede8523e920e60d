/* SPDX-License-Identifier: MIT */
/* Where a device is between the steps of its position, how fast it truly runs, and if it stalls. */
#ifndef ENGINE_DEVICE_CLOCK_H
#define ENGINE_DEVICE_CLOCK_H

#include "daemon/dsp/clock/timebase.h"
#include "daemon/engine/device.h"

struct device_clock {
	struct device *device;
	double frame_s;

	/* As of the last device_clock_sync. */
	double now_s;
	bool locked; /* Otherwise `position` is just the hardware's, and too coarse to steer by. */
	double position;
	int64_t whole_frames; /* The same in two parts: 32-bit processors convert 64 bits slowly. */
	double more_frames;
	double lag_frames; /* The most that the hardware's position trails `position`. */
	double measured_hz; /* 0 until it is known. */

	struct timebase timebase;
	int64_t period_end;
	double unconfirmed_lag_frames, moved_s, paused_s;
};

/* `is_trimmed`: we steer this clock, and so must see it move at once. */
void device_clock_init(struct device_clock *clock, struct device *device, bool is_trimmed);

/* Reads the position. False once the device has failed. */
bool device_clock_sync(struct device_clock *clock, double now_s);

/* From the position to the application's pointer: queued for playback; negative for capture. */
static inline double device_clock_lead_s(const struct device_clock *clock)
{
	return ((int32_t)(clock->device->application - clock->whole_frames) - clock->more_frames) *
	       clock->frame_s;
}

/* Whether it moves, and its position is known well enough to centre a buffer by. */
bool device_clock_is_ready(const struct device_clock *clock);
bool device_clock_has_just_paused(const struct device_clock *clock);

/* Whether its rate is further from the nominal one than any trim reaches. */
bool device_clock_is_wrong(const struct device_clock *clock);

#endif
