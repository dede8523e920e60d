// SPDX-License-Identifier: MIT
#include "daemon/dsp/clock/timebase.h"

#include <math.h>

#include "support/macros.h"

#define STALE_S 0.25
#define MIN_LATENESS_S 10e-6
#define PRIOR_EDGES 1 /* The last measure of the lateness counts as this many edges. */
#define NOISE_LATENESSES 26 /* With one edge. It falls in proportion to their number. */
/* Edges in a row that are all late by chance: their count times their lateness is below this. */
#define CHANCE_LATENESSES 14
#define MIN_LATE_RUN 3
#define MAX_LATE_RUN 8
/*
 * The slope moves only part of the way while a few edges could tilt the line by chance, and again
 * once the memory is full, when there is time to average.
 */
#define TRUSTED_EDGES 6
#define TRUSTED_SPAN_S 0.05 /* Two edges that lie so far apart are as good as that many. */
#define SETTLED_FITS 8

void timebase_init(struct timebase *timebase, double rate_hz, unsigned int memory)
{
	*timebase = (struct timebase){ .nominal_hz = rate_hz,
				       .rate_hz = rate_hz,
				       .lateness_frames = 5 * MIN_LATENESS_S * rate_hz,
				       .memory = MIN(memory, TIMEBASE_MAX_EDGES) };
}

bool timebase_is_locked(const struct timebase *timebase, double now_s)
{
	return timebase->count && now_s - timebase->newest_s < STALE_S;
}

/* The newest has age 0. */
static const struct timebase_edge *edge_at(const struct timebase *timebase, unsigned int age)
{
	return &timebase->edges[(timebase->next - 1 - age) % TIMEBASE_MAX_EDGES];
}

static double lateness_frames(const struct timebase *timebase, const struct timebase_edge *edge)
{
	return timebase_position(timebase, edge->time_s) - edge->frames;
}

/* How many of the newest edges are too late to be chance: the clock has slowed, or paused. */
static unsigned int late_run(const struct timebase *timebase)
{
	double least = INFINITY,
	       strongest = CHANCE_LATENESSES *
			   MAX(timebase->lateness_frames, MIN_LATENESS_S * timebase->nominal_hz);
	unsigned int found = 0;

	for (unsigned int run = 1; run <= MAX_LATE_RUN && run < timebase->count; run++) {
		least = MIN(least, lateness_frames(timebase, edge_at(timebase, run - 1)));
		if (least * MAX_LATE_RUN <= strongest)
			break;
		if (least * run > strongest) {
			strongest = least * run;
			found = run;
		}
	}
	return found >= MIN_LATE_RUN ? found : 0;
}

static double middle_s(const struct timebase *timebase)
{
	return (edge_at(timebase, timebase->count - 1)->time_s + timebase->newest_s) / 2;
}

static bool is_above(const struct timebase_edge *edge, const struct timebase_edge *left,
		     const struct timebase_edge *right)
{
	return (edge->frames - left->frames) * (right->time_s - left->time_s) >
	       (right->frames - left->frames) * (edge->time_s - left->time_s);
}

/* The lowest line with no edge above it is the side of their convex hull that spans the middle. */
static void fit(struct timebase *timebase)
{
	const struct timebase_edge *hull[TIMEBASE_MAX_EDGES];
	bool is_full = timebase->count == TIMEBASE_MAX_EDGES;
	unsigned int corners = 0, side = 0;
	double rate_hz;

	for (unsigned int age = timebase->count; age--;) {
		while (corners > 1 &&
		       !is_above(hull[corners - 1], hull[corners - 2], edge_at(timebase, age)))
			corners--;
		hull[corners++] = edge_at(timebase, age);
	}
	timebase->anchor = timebase->support = *edge_at(timebase, 0);
	if (corners < 2)
		return;
	while (side + 2 < corners && hull[side + 1]->time_s < middle_s(timebase))
		side++;
	timebase->support = *hull[side];
	timebase->anchor = *hull[side + 1];
	rate_hz = (timebase->anchor.frames - timebase->support.frames) /
		  (timebase->anchor.time_s - timebase->support.time_s);
	if (!is_full && (timebase->count >= MIN(TRUSTED_EDGES, timebase->memory) ||
			 timebase->anchor.time_s - timebase->support.time_s >= TRUSTED_SPAN_S)) {
		timebase->rate_hz = rate_hz;
		return;
	}
	timebase->rate_hz +=
		(rate_hz - timebase->rate_hz) / (is_full ? SETTLED_FITS : TRUSTED_EDGES);
	for (unsigned int i = 0; i < corners; i++)
		if (lateness_frames(timebase, hull[i]) < 0)
			timebase->anchor = *hull[i];
}

/*
 * From the differences between neighbours, which a change of the clock's rate hardly touches. Two
 * edges always lie on the line, and so say nothing.
 */
static void measure_lateness(struct timebase *timebase)
{
	double sum = PRIOR_EDGES * timebase->lateness_frames;
	double newer = lateness_frames(timebase, edge_at(timebase, 0));

	if (timebase->count <= 2)
		return;
	for (unsigned int age = 1; age < timebase->count; age++) {
		double late = lateness_frames(timebase, edge_at(timebase, age));

		sum += fabs(late - newer);
		newer = late;
	}
	timebase->lateness_frames = sum / (PRIOR_EDGES + timebase->count - 2);
}

static bool still_fits(const struct timebase *timebase, double newest_lateness_frames)
{
	return timebase->count > TRUSTED_EDGES && newest_lateness_frames >= 0 &&
	       timebase->support.time_s >= edge_at(timebase, timebase->count - 1)->time_s &&
	       timebase->anchor.time_s >= middle_s(timebase);
}

double timebase_add_edge(struct timebase *timebase, double time_s, double frames)
{
	const struct timebase_edge edge = { .time_s = time_s, .frames = frames };
	double before = timebase_position(timebase, time_s), late = before - frames;
	bool was_locked = timebase_is_locked(timebase, time_s);
	unsigned int run;

	if (timebase->count && time_s <= timebase->newest_s)
		return 0;
	timebase->edges[timebase->next++ % TIMEBASE_MAX_EDGES] = edge;
	timebase->newest_s = time_s;
	timebase->count = was_locked ? MIN(timebase->count + 1, timebase->memory) : 1;
	run = late_run(timebase);
	if (run)
		timebase->count = run;
	if (!still_fits(timebase, late)) {
		fit(timebase);
		measure_lateness(timebase);
	}

	timebase->noise_s = NOISE_LATENESSES * timebase->lateness_frames /
			    (timebase->count * timebase->nominal_hz);
	return run ? (before - timebase_position(timebase, time_s)) / timebase->nominal_hz : 0;
}
