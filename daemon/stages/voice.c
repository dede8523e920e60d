// SPDX-License-Identifier: MIT
/*
 * Echo cancellation and noise suppression, on a worker's thread. They do up to 10 ms of work at
 * once, which on a small board takes longer than a packet can wait. The audio thread hands frames
 * over without waiting, and takes them back a fixed time later.
 *
 * If the worker falls behind, it steps aside: the voice passes unprocessed, with the same delay,
 * and the worker rests, for longer each time. It is heard again once it has kept up for a while.
 *
 * Neural suppression is a second stage of the same kind, so that the echo canceller goes on even if
 * that steps aside.
 */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/dsp/voice/voice.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define ALLOWED_MS 10 /* For one block of work, so that any load below a whole core is in time. */
#define SMEAR_MS 12 /* A library's windows spread a sound so far beyond its place. */
#define NEURAL_SMEAR_MS 36 /* Its window, and the longest period that its pitch filter repeats. */
#define TRIAL_MS 300
#define FIRST_REST_MS 100
#define LONGEST_REST_MS 30000

/*
 * One ring, processed in place. The counts of frames wrap, and so does the ring with them. From
 * `given - lag_frames` to `done` frames are ready, and from there to `given` they are the worker's.
 */
struct voice_worker {
	struct voice_params params;
	struct voice *voice;
	float *samples, *reference;
	size_t channels, mask, lag_frames;
	size_t patient_lag_frames; /* What the lag becomes once the worker has fallen behind. */
	atomic_size_t given, done;
	atomic_uint jobs;
	struct stage_worker *thread;

	/* The audio thread's alone. */
	unsigned int rate_hz;
	float *unprocessed; /* A ring of the same size. */
	size_t position, smear_frames, stale_frames;
	bool is_warming, is_stale;
	bool was_hurried; /* When it last fell behind, it still had the shorter lag. */
	size_t rest_frames, trial_frames, next_rest_frames; /* Those still to come. */
	/* Between what was last heard and what the other way would have given. */
	struct decay step;
};

static size_t until_wrap(const struct voice_worker *worker, size_t position, size_t frames)
{
	return MIN(frames, worker->mask + 1 - (position & worker->mask));
}

static void work(void *argument)
{
	struct voice_worker *worker = argument;
	size_t done = atomic_load(&worker->done), frames;

	while ((frames = until_wrap(worker, done, atomic_load(&worker->given) - done))) {
		voice_process(worker->voice, atomic_load(&worker->jobs),
			      worker->samples + (done & worker->mask) * worker->channels,
			      worker->reference + (done & worker->mask), frames);
		done += frames;
		atomic_store(&worker->done, done);
	}
}

/* A wake-up that is late within the slack must still find its frames ready. */
static size_t choose_lag_frames(const struct voice_params *params, const struct voice *voice,
				struct latency latency)
{
	const double frames_per_ms = params->format.rate_hz / 1000.0;
	double lag_ms = ALLOWED_MS + latency.block_ms;

	if (params->library->budget_ms > 0)
		lag_ms = CLAMP(params->library->budget_ms -
				       (double)voice_delay_frames(voice) / frames_per_ms,
			       latency.block_ms + latency.slack_ms, lag_ms);
	return (size_t)(lag_ms * frames_per_ms);
}

static size_t delay_frames(const void *stage)
{
	const struct voice_worker *worker = stage;

	return worker->lag_frames + voice_delay_frames(worker->voice);
}

static struct voice_params usual_params(const struct stage_setup *setup)
{
	const struct stream_config *keys = stage_keys(setup);

	return (struct voice_params){
		.library = setup->host->voice_library(keys->voice_library),
		.format = { .channels = setup->channels,
			    .rate_hz = setup->rate_hz,
			    .echo_tail_ms = keys->echo_tail_ms,
			    .jobs = (keys->noise_suppression == SUPPRESSION_NEURAL ? 0 :
										     VOICE_NOISE) |
				    (keys->echo_cancellation ? VOICE_ECHO : 0) },
	};
}

static struct voice_params neural_params(const struct stage_setup *setup)
{
	return (struct voice_params){
		.library = setup->host->neural_library,
		.format = { .channels = setup->channels,
			    .rate_hz = setup->rate_hz,
			    .jobs = VOICE_NOISE },
	};
}

static bool has_params(const struct voice_worker *worker, struct voice_params params)
{
	return voice_params_equal(&worker->params, &params);
}

static void release(void *stage)
{
	struct voice_worker *worker = stage;

	if (worker->thread)
		worker->thread->stop(worker->thread);
	voice_free(worker->voice);
	free(worker->samples);
	free(worker->unprocessed);
	free(worker->reference);
	free(worker);
}

static void *make(const struct stage_setup *setup, struct voice_params params, bool is_neural)
{
	const struct latency latency = setup->config->latency;
	struct voice_worker *worker = calloc(1, sizeof(*worker));
	size_t size = 1;

	if (!worker)
		return NULL;
	worker->params = params;
	worker->channels = setup->channels;
	worker->rate_hz = setup->rate_hz;
	worker->smear_frames = (is_neural ? NEURAL_SMEAR_MS : SMEAR_MS) * setup->rate_hz / 1000;
	worker->voice = voice_new(&worker->params);
	if (worker->voice)
		worker->lag_frames = choose_lag_frames(&worker->params, worker->voice, latency);
	worker->patient_lag_frames =
		is_neural ? MAX(worker->lag_frames,
				(size_t)((ALLOWED_MS + latency.block_ms) * setup->rate_hz / 1000)) :
			    worker->lag_frames;
	while (worker->voice && size < voice_delay_frames(worker->voice) +
						worker->patient_lag_frames + setup->capacity_frames)
		size *= 2;
	worker->mask = size - 1;
	worker->samples = calloc(size * worker->channels, sizeof(float));
	worker->unprocessed = calloc(size * worker->channels, sizeof(float));
	worker->reference = calloc(size, sizeof(float));
	if (worker->samples && worker->unprocessed && worker->reference && worker->voice)
		worker->thread = setup->host->start_worker("voice", work, worker);
	if (worker->thread)
		return worker;
	release(worker);
	return NULL;
}

static void put(const struct voice_worker *worker, float *ring, size_t channels, size_t position,
		const float *samples, size_t frames)
{
	for (size_t at = 0, piece; at < frames; at += piece) {
		piece = until_wrap(worker, position + at, frames - at);
		memcpy(ring + ((position + at) & worker->mask) * channels, samples + at * channels,
		       piece * channels * sizeof(float));
	}
}

static void take(const struct voice_worker *worker, const float *ring, size_t position,
		 float *samples, size_t frames)
{
	const size_t channels = worker->channels;

	for (size_t at = 0, piece; at < frames; at += piece) {
		piece = until_wrap(worker, position + at, frames - at);
		memcpy(samples + at * channels, ring + ((position + at) & worker->mask) * channels,
		       piece * channels * sizeof(float));
	}
}

static bool is_bypassed(const struct voice_worker *worker)
{
	return worker->trial_frames;
}

static void step_aside(struct voice_worker *worker)
{
	const size_t frames_per_ms = worker->rate_hz / 1000;

	worker->was_hurried = worker->lag_frames < worker->patient_lag_frames;
	worker->lag_frames = worker->patient_lag_frames;
	worker->trial_frames = TRIAL_MS * frames_per_ms;
	worker->rest_frames = MAX(worker->next_rest_frames, FIRST_REST_MS * frames_per_ms);
	worker->next_rest_frames = MIN(2 * worker->rest_frames, LONGEST_REST_MS * frames_per_ms);
}

/* Returns whether the worker has the frames that are due, and so is given these. */
static bool keeps_up(struct voice_worker *worker, size_t given, size_t frames)
{
	if (worker->rest_frames) {
		worker->rest_frames -= MIN(frames, worker->rest_frames);
		return false;
	}
	if (atomic_load(&worker->done) - (given - worker->lag_frames) < frames) {
		step_aside(worker);
		return false;
	}
	if (worker->trial_frames)
		worker->trial_frames -= MIN(frames, worker->trial_frames);
	else
		worker->next_rest_frames -= MIN(frames, worker->next_rest_frames);
	return true;
}

/* The two ways differ by the echo and the noise. That difference decays, so as not to click. */
static void hold_step(struct voice_worker *worker, size_t given)
{
	float processed[GAIN_CHANNELS], step[GAIN_CHANNELS];
	float sign = is_bypassed(worker) ? 1 : -1;

	take(worker, worker->samples, given - worker->lag_frames - 1, processed, 1);
	take(worker, worker->unprocessed, worker->position - delay_frames(worker) - 1, step, 1);
	for (size_t channel = 0; channel < worker->channels; channel++)
		step[channel] = sign * (processed[channel] - step[channel]);
	decay_hold(&worker->step, step, worker->channels, fade_frames(worker->rate_hz));
}

static void set(void *stage, const struct unit_settings *settings)
{
	struct voice_worker *worker = stage;

	atomic_store(&worker->jobs,
		     (settings->values[FEATURE_ECHO_CANCELLATION] != 0 ? VOICE_ECHO : 0) |
			     (settings->values[FEATURE_NOISE_SUPPRESSION] != 0 ? VOICE_NOISE : 0));
}

/* It starts in mid-stream: until it has frames to give back, it leaves them as they are. */
static bool adopt(void *stage, void *old)
{
	struct voice_worker *worker = stage;

	worker->is_warming = true;
	return !old;
}

/* Swaps the frames for those that went in `delay_frames` ago. */
static void process(void *stage, struct stage_block *block)
{
	struct voice_worker *worker = stage;
	const size_t channels = worker->channels, frames = block->frames;
	const size_t given = atomic_load(&worker->given), old_lag_frames = worker->lag_frames;
	const bool was_stale = worker->is_stale, was_warming = worker->is_warming;
	const bool was_bypassed = is_bypassed(worker);
	float *samples = block->samples;
	bool gives;

	gives = keeps_up(worker, given, frames);
	if (worker->lag_frames != old_lag_frames)
		block->has_splice = true;
	else if (was_bypassed != is_bypassed(worker))
		hold_step(worker, given);
	put(worker, worker->unprocessed, channels, worker->position, samples, frames);
	if (gives) {
		put(worker, worker->samples, channels, given, samples, frames);
		put(worker, worker->reference, 1, given, block->reference, frames);
		atomic_store(&worker->given, given + frames);
		worker->thread->wake(worker->thread);
	}
	/* A library's first frames fade in, so they are left out too. */
	worker->is_warming &= worker->position < 2 * delay_frames(worker);
	if (!worker->is_warming && is_bypassed(worker))
		take(worker, worker->unprocessed, worker->position - delay_frames(worker), samples,
		     frames);
	else if (!worker->is_warming)
		take(worker, worker->samples, given - worker->lag_frames, samples, frames);
	worker->position += frames;
	decay_add(&worker->step, samples, frames, channels);
	worker->is_stale = worker->stale_frames;
	if (worker->is_stale)
		memset(samples, 0, frames * channels * sizeof(float));
	worker->stale_frames -= MIN(frames, worker->stale_frames);
	block->has_splice |=
		(was_warming && !worker->is_warming) || (was_stale && !worker->is_stale);
}

/* What is still on its way will come out as silence. The canceller keeps what it has learnt. */
static void reset(void *stage)
{
	struct voice_worker *worker = stage;

	worker->stale_frames = delay_frames(worker) + worker->smear_frames;
	worker->is_warming = false;
}

static bool wants_usual(const struct stage_setup *setup)
{
	return stream_needs_voice_library(stage_keys(setup));
}

static void *make_usual(const struct stage_setup *setup)
{
	return make(setup, usual_params(setup), false);
}

static bool suits_usual(const void *stage, const struct stage_setup *setup)
{
	return has_params(stage, usual_params(setup));
}

static void describe_usual(const void *stage, struct microphone_status *status)
{
	status->voice_library = ((const struct voice_worker *)stage)->params.library->name;
	status->voice_bypassed = is_bypassed(stage);
}

static bool wants_neural(const struct stage_setup *setup)
{
	return stage_keys(setup)->noise_suppression == SUPPRESSION_NEURAL;
}

/* Its limit on delay leaves only 4 ms of work for each 10, so it may take longer later. */
static void *make_neural(const struct stage_setup *setup)
{
	return make(setup, neural_params(setup), true);
}

static bool suits_neural(const void *stage, const struct stage_setup *setup)
{
	return has_params(stage, neural_params(setup));
}

static void describe_neural(const void *stage, struct microphone_status *status)
{
	const struct voice_worker *worker = stage;

	if (!status->voice_library)
		status->voice_library = worker->params.library->name;
	status->neural_bypassed = is_bypassed(worker);
	status->neural_is_slowing = is_bypassed(worker) && worker->was_hurried;
}

#define WORKER_FUNCTIONS                                                                 \
	.free = release, .adopt = adopt, .set = set, .reset = reset, .process = process, \
	.delay_frames = delay_frames

const struct stage_type voice_stage = {
	.controls =
		STAGE_CONTROL(FEATURE_ECHO_CANCELLATION) | STAGE_CONTROL(FEATURE_NOISE_SUPPRESSION),
	.is_wanted = wants_usual,
	.make = make_usual,
	.suits = suits_usual,
	.describe = describe_usual,
	WORKER_FUNCTIONS,
};

const struct stage_type neural_stage = {
	.controls = STAGE_CONTROL(FEATURE_NOISE_SUPPRESSION),
	.is_wanted = wants_neural,
	.make = make_neural,
	.suits = suits_neural,
	.describe = describe_neural,
	WORKER_FUNCTIONS,
};
