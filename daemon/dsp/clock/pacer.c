// SPDX-License-Identifier: MIT
#include "daemon/dsp/clock/pacer.h"

#include <math.h>

#include "support/macros.h"

#define MEASURING_S 0.08
#define WINDOW_S 0.25
#define WINDOW_PERIODS 4 /* At least, in either. */
#define CLOCKLESS_SPEED 2.0
#define MEMORY_WINDOWS 96
#define MAX_TRIM 0.005
/* A window that misses by more than this explains is taken for a step. */
#define STEP_DRIFT 0.0025
#define NOISE_SPANS 0.125 /* By so much a window may miss the top of its bursts. */

/* Every change of the trim bends the pitch, so it hurries only when the line has strayed. */
#define STRAY_S 0.001
#define CALM_RAD_S 0.05
#define WIDEST_RAD_S 1.0
#define CALM_SLEW 22e-6 /* Change of the trim in a second. A patient drift loop can follow it. */
#define STRAY_SLEW 40e-6 /* So much more at STRAY_S, and rising steeply. */

void pacer_init(struct pacer *pacer, unsigned int rate_hz, double period_s, double now_s)
{
	*pacer = (struct pacer){
		.line = { .time_s = now_s, .frames = 0, .rate_hz = rate_hz },
		.nominal_hz = rate_hz,
		.period_s = period_s,
	};
}

void pacer_restart(struct pacer *pacer)
{
	pacer->state = PACER_WAITING;
	pacer->error_s = 0;
	pacer->windows /= 2;
}

static void begin_window(struct pacer *pacer, double now_s)
{
	pacer->window_start_s = now_s;
	pacer->highest = -INFINITY;
	pacer->lowest = INFINITY;
}

/* The least-squares line through the windows so far, and in the end through the recent ones. */
static void estimate(struct pacer *pacer, double window_s)
{
	double miss_s =
		(pacer->highest - pacer->offset_frames) / pacer->nominal_hz - pacer->error_s;
	double n = 2 + pacer->windows;
	double noise_s = NOISE_SPANS * pacer->span_frames / pacer->nominal_hz;

	/* Lost packets say nothing of the rate. If the next window misses too, it was the rate. */
	pacer->has_stepped = !pacer->has_stepped && fabs(miss_s) > STEP_DRIFT * window_s + noise_s;
	if (pacer->has_stepped) {
		pacer->error_s += miss_s;
		return;
	}
	pacer->windows += pacer->windows < MEMORY_WINDOWS;
	pacer->error_s += 2 * (2 * n - 1) / (n * (n + 1)) * miss_s;
	/* The first window's top is only roughly known, so that miss is no sign of drift. */
	if (pacer->windows > 1)
		pacer->drift += 6 / (n * (n + 1)) * miss_s / window_s;
	pacer->drift = CLAMP(pacer->drift, -MAX_TRIM, MAX_TRIM);
}

static void steer(struct pacer *pacer, double now_s)
{
	double elapsed_s = now_s - pacer->line.time_s, stray = pacer->error_s / STRAY_S;
	double urgency = 1 + stray * stray * stray * stray;
	double most = (CALM_SLEW + STRAY_SLEW * (urgency - 1)) * elapsed_s;
	double goal = pacer->drift + pacer->error_s * MIN(CALM_RAD_S * urgency, WIDEST_RAD_S);

	pacer->error_s += (pacer->drift - pacer->trim) * elapsed_s;
	pacer->trim += CLAMP((CLAMP(goal, -MAX_TRIM, MAX_TRIM) - pacer->trim) *
				     MIN(urgency * elapsed_s, 1),
			     -most, most);
	pacer->line = (struct line){
		.time_s = now_s,
		.frames = line_at(&pacer->line, now_s),
		.rate_hz = pacer->nominal_hz * (1 + pacer->trim),
	};
}

void pacer_observe(struct pacer *pacer, int64_t frames, double now_s)
{
	double lead = (double)frames - line_at(&pacer->line, now_s), window_s;

	if (pacer->state == PACER_CLOCKLESS || !frames)
		return;
	if (pacer->state == PACER_WAITING) {
		pacer->state = PACER_MEASURING;
		pacer->offset_frames = lead;
		pacer->line = (struct line){
			.time_s = now_s,
			.frames = line_at(&pacer->line, now_s),
			.rate_hz = pacer->line.rate_hz,
		};
		begin_window(pacer, now_s);
	}
	steer(pacer, now_s);
	pacer->highest = MAX(pacer->highest, lead);
	pacer->lowest = MIN(pacer->lowest, lead);
	window_s = now_s - pacer->window_start_s;
	if (window_s < MAX(pacer->state == PACER_MEASURING ? MEASURING_S : WINDOW_S,
			   WINDOW_PERIODS * pacer->period_s))
		return;
	if (pacer->state == PACER_FOLLOWING) {
		estimate(pacer, window_s);
	} else if (lead - pacer->offset_frames >
		   (CLOCKLESS_SPEED - 1) * window_s * pacer->nominal_hz) {
		pacer->state = PACER_CLOCKLESS;
		pacer->offset_frames = lead;
	} else {
		pacer->state = PACER_FOLLOWING;
		pacer->offset_frames = pacer->highest;
		pacer->span_frames = pacer->highest - pacer->lowest;
	}
	begin_window(pacer, now_s);
}
