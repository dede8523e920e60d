/* SPDX-License-Identifier: MIT */
/*
 * A FIFO between two clocks: a resampler, the drift loop that watches its level, and the choice of
 * what the loop's trim acts on. Unless that is the resampler, equal rates pass through it exactly.
 */
#ifndef ENGINE_FIFO_H
#define ENGINE_FIFO_H

#include "daemon/dsp/clock/drift.h"
#include "daemon/dsp/resampler/resampler.h"
#include "descriptors/config.h"

enum steering {
	STEER_RESAMPLER,
	STEER_HOST, /* Feedback, or the sizes of packets. */
	STEER_CODEC, /* The codec's own clock. */
	STEER_NOTHING, /* The two ends should already share a clock. */
};

struct fifo_params {
	unsigned int channels, in_rate_hz, out_rate_hz;
	bool wide; /* More than 16 bits. */
	bool lateness_raises_level;
	enum steering steering;
	bool trusted; /* The steering cannot fail, so the resampler never takes over. */
	bool is_patient; /* The level may stray for some seconds, to spare the pitch. */
	struct latency latency;
};

struct fifo {
	struct resampler *resampler;
	struct drift drift;
	enum steering steering;
	bool trusted, exact;
	double frame_s, lookahead_s; /* At the input's rate. */
	double takeover_s;
};

/* False if memory is short. It is to be released all the same. */
bool fifo_init(struct fifo *fifo, const struct fifo_params *params);
void fifo_release(struct fifo *fifo);

/* Empties it, but for this much silence that could be read at once. */
void fifo_recentre(struct fifo *fifo, double silence_s, double now_s);

/* The audio that could be read now. */
double fifo_readable_s(const struct fifo *fifo);

/* `error_s` is how far above its target the caller finds the level, give or take `noise_s`. */
enum drift_verdict fifo_observe(struct fifo *fifo, double error_s, double noise_s, double now_s);

/* For a FIFO whose trim acts on nothing just now: takes the estimate of one whose trim does. */
void fifo_follow(struct fifo *fifo, double estimate);

/* What the filter adds to the delay. */
static inline double fifo_delay_s(const struct fifo *fifo)
{
	return fifo->exact ? 0 : fifo->lookahead_s;
}

#endif
