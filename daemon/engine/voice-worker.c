// SPDX-License-Identifier: MIT
#include "daemon/engine/voice-worker.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/engine/timing.h"
#include "support/macros.h"
#include "support/thread.h"

#define PRIORITY 1 /* Above ordinary programs, and below all that moves packets. */
#define ALLOWED_MS 10 /* For one block of work, so that any load below a whole core is in time. */
#define SMEAR_MS 12 /* A library's windows spread a sound so far beyond its place. */
#define TRIAL_MS 300
#define FIRST_REST_MS 100
#define LONGEST_REST_MS 30000

/*
 * One ring, processed in place. The counts of frames wrap, and so does the ring with them. From
 * `given - lag_frames` to `done` frames are ready, and from there to `given` they are the worker's.
 */
struct voice_worker {
	struct voice *voice;
	float *samples, *reference;
	size_t channels, mask, lag_frames;
	atomic_size_t given, done;
	atomic_uint jobs;
	atomic_bool stopping;
	sem_t wake;
	pthread_t id;
	bool started;

	/* The real-time thread's alone. */
	unsigned int rate_hz;
	float *unprocessed; /* A ring of the same size. */
	size_t position, stale_frames;
	bool is_warming, is_stale;
	size_t rest_frames, trial_frames, next_rest_frames; /* Those still to come. */
	struct decay
		step; /* Between what was last heard and what the other way would have given. */
};

static size_t until_wrap(const struct voice_worker *worker, size_t position, size_t frames)
{
	return MIN(frames, worker->mask + 1 - (position & worker->mask));
}

static void *work(void *argument)
{
	struct voice_worker *worker = argument;
	size_t done = 0;

	while (!atomic_load(&worker->stopping)) {
		size_t frames = until_wrap(worker, done, atomic_load(&worker->given) - done);

		if (!frames) {
			sem_wait(&worker->wake);
			continue;
		}
		voice_process(worker->voice, atomic_load(&worker->jobs),
			      worker->samples + (done & worker->mask) * worker->channels,
			      worker->reference + (done & worker->mask), frames);
		done += frames;
		atomic_store(&worker->done, done);
	}
	return NULL;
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

struct voice_worker *voice_worker_new(const struct voice_params *params, struct latency latency,
				      size_t capacity_frames)
{
	const struct sched_param priority = { .sched_priority = PRIORITY };
	struct voice_worker *worker = calloc(1, sizeof(*worker));
	size_t size = 1;

	if (!worker)
		return NULL;
	worker->channels = params->format.channels;
	worker->rate_hz = params->format.rate_hz;
	worker->voice = voice_new(params);
	if (worker->voice)
		worker->lag_frames = choose_lag_frames(params, worker->voice, latency);
	while (worker->voice && size < voice_worker_delay_frames(worker) + capacity_frames)
		size *= 2;
	worker->mask = size - 1;
	worker->samples = calloc(size * worker->channels, sizeof(float));
	worker->unprocessed = calloc(size * worker->channels, sizeof(float));
	worker->reference = calloc(size, sizeof(float));
	sem_init(&worker->wake, 0, 0);
	worker->started = worker->samples && worker->unprocessed && worker->reference &&
			  worker->voice && !thread_start(&worker->id, "voice", work, worker);
	if (!worker->started) {
		voice_worker_free(worker);
		return NULL;
	}
	/* Without the right to this, the audio thread has warned already. */
	pthread_setschedparam(worker->id, SCHED_FIFO, &priority);
	return worker;
}

void voice_worker_free(struct voice_worker *worker)
{
	if (!worker)
		return;
	if (worker->started) {
		atomic_store(&worker->stopping, true);
		sem_post(&worker->wake);
		pthread_join(worker->id, NULL);
	}
	sem_destroy(&worker->wake);
	voice_free(worker->voice);
	free(worker->samples);
	free(worker->unprocessed);
	free(worker->reference);
	free(worker);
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

bool voice_worker_is_bypassed(const struct voice_worker *worker)
{
	return worker->trial_frames;
}

static void step_aside(struct voice_worker *worker)
{
	const size_t frames_per_ms = worker->rate_hz / 1000;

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

/* The two ways differ by the echo and the noise. That difference is let decay, and does not click.
 */
static void hold_step(struct voice_worker *worker, size_t given)
{
	float processed[GAIN_CHANNELS], step[GAIN_CHANNELS];
	float sign = voice_worker_is_bypassed(worker) ? 1 : -1;

	take(worker, worker->samples, given - worker->lag_frames - 1, processed, 1);
	take(worker, worker->unprocessed, worker->position - voice_worker_delay_frames(worker) - 1,
	     step, 1);
	for (size_t channel = 0; channel < worker->channels; channel++)
		step[channel] = sign * (processed[channel] - step[channel]);
	decay_hold(&worker->step, step, worker->channels, fade_frames(worker->rate_hz));
}

void voice_worker_set_jobs(struct voice_worker *worker, unsigned int jobs)
{
	atomic_store(&worker->jobs, jobs);
}

void voice_worker_warm_up(struct voice_worker *worker)
{
	worker->is_warming = true;
}

bool voice_worker_exchange(struct voice_worker *worker, float *samples, const float *reference,
			   size_t frames)
{
	const size_t channels = worker->channels, given = atomic_load(&worker->given);
	const bool was_stale = worker->is_stale;
	bool was_bypassed = voice_worker_is_bypassed(worker), was_warming = worker->is_warming,
	     gives;

	if (!frames)
		return false;
	gives = keeps_up(worker, given, frames);
	if (was_bypassed != voice_worker_is_bypassed(worker))
		hold_step(worker, given);
	put(worker, worker->unprocessed, channels, worker->position, samples, frames);
	if (gives) {
		put(worker, worker->samples, channels, given, samples, frames);
		put(worker, worker->reference, 1, given, reference, frames);
		atomic_store(&worker->given, given + frames);
		sem_post(&worker->wake);
	}
	/* A library's first frames fade in, so they are left out too. */
	worker->is_warming &= worker->position < 2 * voice_worker_delay_frames(worker);
	if (!worker->is_warming && voice_worker_is_bypassed(worker))
		take(worker, worker->unprocessed,
		     worker->position - voice_worker_delay_frames(worker), samples, frames);
	else if (!worker->is_warming)
		take(worker, worker->samples, given - worker->lag_frames, samples, frames);
	worker->position += frames;
	decay_add(&worker->step, samples, frames, channels);
	worker->is_stale = worker->stale_frames;
	if (worker->is_stale)
		memset(samples, 0, frames * channels * sizeof(float));
	worker->stale_frames -= MIN(frames, worker->stale_frames);
	return (was_warming && !worker->is_warming) || (was_stale && !worker->is_stale);
}

void voice_worker_discard(struct voice_worker *worker)
{
	worker->stale_frames =
		voice_worker_delay_frames(worker) + SMEAR_MS * worker->rate_hz / 1000;
	worker->is_warming = false;
}

size_t voice_worker_delay_frames(const struct voice_worker *worker)
{
	return worker->lag_frames + voice_delay_frames(worker->voice);
}
