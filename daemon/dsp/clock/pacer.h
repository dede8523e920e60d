/* SPDX-License-Identifier: MIT */
/*
 * Gives a steady clock to a device whose position moves in bursts, has no timestamps, or has no
 * clock behind it at all. It is shown that position now and then, and lays a line along the tops of
 * the bursts: those are the only readings that lateness has not lowered.
 *
 * The line never jumps. When the device has to start again, only `offset_frames` changes.
 */
#ifndef DSP_CLOCK_PACER_H
#define DSP_CLOCK_PACER_H

#include <stdbool.h>
#include <stdint.h>

struct line {
	double time_s, frames, rate_hz;
};

static inline double line_at(const struct line *line, double time_s)
{
	return line->frames + (time_s - line->time_s) * line->rate_hz;
}

enum pacer_state {
	PACER_WAITING, /* For the device to move. */
	PACER_MEASURING,
	PACER_FOLLOWING,
	PACER_CLOCKLESS, /* It moves any amount at once, so the line alone sets the pace. */
};

struct pacer {
	struct line line;
	enum pacer_state state;
	double nominal_hz, period_s;
	double offset_frames; /* From the line to the top of a burst. */
	double span_frames; /* From there down to the lowest reading. */

	double window_start_s, highest, lowest;
	double error_s, drift, trim;
	unsigned int windows;
	bool has_stepped; /* In the last window. */
};

void pacer_init(struct pacer *pacer, unsigned int rate_hz, double period_s, double now_s);

/* The device counts from 0 again. What is known of its rate is kept. */
void pacer_restart(struct pacer *pacer);

/* `frames` is how many the device has played or captured. */
void pacer_observe(struct pacer *pacer, int64_t frames, double now_s);

#endif
