/* SPDX-License-Identifier: MIT */
/*
 * A codec's position at any instant, to a fraction of a frame. A DMA position moves in steps, and
 * at a small drift those steps would pass through the drift loop as a slow sawtooth. The times of
 * period interrupts have no such steps, so this lays a line along them.
 *
 * An edge is the position that an interrupt found, with its time. An interrupt can be late but
 * never early, so the true line runs through the earliest edges, and not through their middle.
 */
#ifndef DSP_CLOCK_TIMEBASE_H
#define DSP_CLOCK_TIMEBASE_H

#include <stdbool.h>

#define TIMEBASE_MAX_EDGES 32

struct timebase_edge {
	double time_s, frames;
};

struct timebase {
	double nominal_hz, rate_hz;
	struct timebase_edge anchor, support; /* The line rests on these. */
	double lateness_frames; /* How far an edge lies below the line, on average. */
	double newest_s, noise_s;
	struct timebase_edge edges[TIMEBASE_MAX_EDGES]; /* A ring. */
	unsigned int memory, count, next;
};

/* The line follows the last `memory` edges. */
void timebase_init(struct timebase *timebase, double rate_hz, unsigned int memory);

/* Returns how many seconds the line has fallen back, as it does after the clock has paused. */
double timebase_add_edge(struct timebase *timebase, double time_s, double frames);

/* Whether the line has a recent edge to stand on. */
bool timebase_is_locked(const struct timebase *timebase, double now_s);

/* By about how much timebase_position may be wrong. */
static inline double timebase_noise_s(const struct timebase *timebase)
{
	return timebase->noise_s;
}

static inline double timebase_position(const struct timebase *timebase, double now_s)
{
	return timebase->anchor.frames + (now_s - timebase->anchor.time_s) * timebase->rate_hz;
}

#endif
