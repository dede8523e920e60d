/* SPDX-License-Identifier: MIT */
/* The sizes of buffers and the lengths of fades, which the engine's parts share. */
#ifndef ENGINE_TIMING_H
#define ENGINE_TIMING_H

#include "descriptors/config.h"

/* How much audio a buffer must be able to hold, with room for a late wake-up. */
static inline size_t capacity_frames(struct latency latency, unsigned int rate_hz)
{
	return (size_t)(2 * latency_ms(latency) + 24) * rate_hz / 1000;
}

/*
 * The level at which overdue packets are given up, and concealed. With the least slack, an
 * interrupt that is merely late would often get there first.
 */
static inline double last_call_s(double slack_s)
{
	return slack_s * (slack_s < 1e-3 ? 0.15 : 0.45);
}

static inline unsigned int decay_frames(unsigned int rate_hz)
{
	return rate_hz / 1000;
}

#endif
