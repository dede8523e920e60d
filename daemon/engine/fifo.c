// SPDX-License-Identifier: MIT
#include "daemon/engine/fifo.h"

#include <math.h>

#include "daemon/engine/timing.h"
#include "support/macros.h"

/*
 * The loop's widest bandwidths. The resampler follows a trim at once. A host or a codec takes tens
 * of milliseconds, so a fast loop would overshoot.
 */
#define FAST_RAD_S 16.5
#define SLOW_RAD_S 6.0

#define MAX_WATERMARK_S 0.0005
#define MIN_WATERMARK_FRAMES 2 /* Packets hold whole frames, so the level is this uneven. */
#define PATIENCE_WATERMARKS 1.6 /* With the loop's overshoot, within the microphone's three. */
#define MIN_LIMIT_S 0.0012
#define STEP_S 0.0006 /* With a packet each millisecond. */
#define TAKEOVER_S 0.0006

bool fifo_init(struct fifo *fifo, const struct fifo_params *params)
{
	double slack_s = params->latency.slack_ms * 1e-3;
	const struct resampler_params resampler = {
		.channels = params->channels,
		.in_rate_hz = params->in_rate_hz,
		.out_rate_hz = params->out_rate_hz,
		.capacity_frames = capacity_frames(params->latency, params->in_rate_hz),
		.quality = params->wide ? RESAMPLER_HIGH : RESAMPLER_STANDARD,
	};
	const double watermark_s =
		MAX(MIN(slack_s / 8, MAX_WATERMARK_S),
		    (double)MIN_WATERMARK_FRAMES / MIN(params->in_rate_hz, params->out_rate_hz));
	const bool is_patient = params->is_patient && params->steering == STEER_RESAMPLER;
	const struct drift_params drift = {
		.watermark_s = watermark_s,
		.patience_s = is_patient ? PATIENCE_WATERMARKS * watermark_s : 0,
		.limit_s = MAX(slack_s / 2, MIN_LIMIT_S),
		.least_step_s = STEP_S * MIN(params->latency.block_ms, 1),
		.widest_rad_s = params->steering == STEER_RESAMPLER ? FAST_RAD_S : SLOW_RAD_S,
		.bends_pitch = params->steering == STEER_RESAMPLER,
		.is_strict = params->latency.block_ms < 1 && params->steering != STEER_RESAMPLER,
		.lateness_raises_level = params->lateness_raises_level,
	};

	*fifo = (struct fifo){
		.resampler = resampler_new(&resampler),
		.steering = params->steering,
		.trusted = params->trusted,
		.exact = params->steering != STEER_RESAMPLER &&
			 params->in_rate_hz == params->out_rate_hz,
		.frame_s = 1.0 / params->in_rate_hz,
		.takeover_s = MAX(MIN(TAKEOVER_S, slack_s / 2), slack_s / 4),
	};
	if (!fifo->resampler)
		return false;
	fifo->lookahead_s = (double)resampler_lookahead(fifo->resampler) * fifo->frame_s;
	resampler_set_bypass(fifo->resampler, fifo->exact);
	drift_init(&fifo->drift, &drift);
	return true;
}

void fifo_release(struct fifo *fifo)
{
	if (fifo->resampler)
		resampler_free(fifo->resampler);
}

static void apply_trim(struct fifo *fifo)
{
	if (fifo->steering == STEER_RESAMPLER)
		resampler_set_trim(fifo->resampler, fifo->drift.trim);
	else if (fifo->steering == STEER_NOTHING)
		fifo_follow(fifo, fifo->drift.estimate.value);
}

void fifo_recentre(struct fifo *fifo, double silence_s, double now_s)
{
	resampler_reset(fifo->resampler);
	resampler_write(fifo->resampler, NULL,
			NEAREST((MAX(silence_s, 0) + fifo_delay_s(fifo)) / fifo->frame_s));
	drift_recentre(&fifo->drift, now_s);
	apply_trim(fifo);
}

double fifo_readable_s(const struct fifo *fifo)
{
	return resampler_pending(fifo->resampler) * fifo->frame_s - fifo_delay_s(fifo);
}

/* The other end is not following, as when a host ignores feedback. */
static void take_over(struct fifo *fifo)
{
	drift_restart(&fifo->drift, FAST_RAD_S, fifo->exact ? -fifo->lookahead_s : 0);
	fifo->steering = STEER_RESAMPLER;
	fifo->exact = false;
	resampler_set_bypass(fifo->resampler, false);
}

enum drift_verdict fifo_observe(struct fifo *fifo, double error_s, double noise_s, double now_s)
{
	enum drift_verdict verdict = drift_observe(&fifo->drift, error_s, noise_s, now_s);

	if (verdict == DRIFT_TRIMMED) {
		if (fifo->steering != STEER_RESAMPLER && !fifo->trusted &&
		    fabs(fifo->drift.error_s) > fifo->takeover_s)
			take_over(fifo);
		apply_trim(fifo);
	}
	return verdict;
}

void fifo_follow(struct fifo *fifo, double estimate)
{
	fifo->drift.estimate.value = fifo->drift.trim = estimate;
}
