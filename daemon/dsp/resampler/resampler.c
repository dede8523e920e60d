/* SPDX-License-Identifier: MIT */
/*
 * The resampler's FIFO and its position in it; the kernels do the arithmetic.
 *
 * Each channel has a plane of its own, so that a vector holds consecutive taps. A plane is not a
 * ring: when it is full, what is still needed moves back to its start, so that no kernel wraps.
 */
#include "daemon/dsp/resampler/resampler.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/resampler/kernel.h"
#include "descriptors/config-types.h"

#define MAX_TRIM 0.01

/* Keeps every position, and any count of frames times the step, far within 64 bits. */
#define MAX_FRAMES (1u << 24)

/* Spare room in a plane: enough to make moves rare, and little enough to stay in the cache. */
#define SLACK_FRAMES 384

struct resampler {
	struct resampler_state state;
	const struct resampler_kernel *kernel;
	size_t end; /* Frames in each plane. */
	size_t history, lookahead; /* Taps before and after the frame that the filter stands on. */
	size_t max_waiting;
	double nominal_step;
	uint32_t max_glide_creep; /* 0 if this table or kernel cannot glide. */
	bool equal_rates, bypass;
};

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static bool params_valid(const struct resampler_params *params)
{
	return params->channels >= 1 && params->channels <= RESAMPLER_MAX_CHANNELS &&
	       params->in_rate_hz >= MIN_RATE_HZ && params->in_rate_hz <= MAX_RATE_HZ &&
	       params->out_rate_hz >= MIN_RATE_HZ && params->out_rate_hz <= MAX_RATE_HZ &&
	       params->capacity_frames >= 1 && params->capacity_frames <= MAX_FRAMES &&
	       (params->quality == RESAMPLER_STANDARD || params->quality == RESAMPLER_HIGH);
}

struct resampler *resampler_new(const struct resampler_params *params)
{
	const struct resampler_kernel *kernel = resampler_kernel_find(params->path);
	struct resampler *resampler;
	struct resampler_state *state;

	if (!kernel || !params_valid(params))
		return NULL;
	resampler = calloc(1, sizeof(*resampler));
	if (!resampler)
		return NULL;
	state = &resampler->state;
	if (!resampler_table_init(&state->table, params, kernel->small_cache))
		goto fail;

	resampler->kernel = kernel;
	resampler->lookahead = state->table.taps / 2;
	resampler->history = resampler->lookahead - 1;
	resampler->max_waiting = params->capacity_frames + resampler->lookahead;
	resampler->equal_rates = params->in_rate_hz == params->out_rate_hz;
	resampler->nominal_step = (double)POSITION_ONE * params->in_rate_hz / params->out_rate_hz;
	if (resampler->equal_rates && state->table.terms == TABLE_LINEAR &&
	    kernel->min_glide_frames)
		resampler->max_glide_creep =
			(UINT32_MAX >> TABLE_USUAL_PHASE_BITS) / kernel->min_glide_frames;

	state->channels = params->channels;
	state->plane_frames = resampler->history + resampler->max_waiting + SLACK_FRAMES;
	state->planes = calloc(state->plane_frames * state->channels, sizeof(float));
	if (!state->planes)
		goto fail;
	resampler_set_trim(resampler, 0);
	resampler_reset(resampler);
	return resampler;

fail:
	resampler_free(resampler);
	return NULL;
}

void resampler_free(struct resampler *resampler)
{
	if (!resampler)
		return;
	resampler_table_release(&resampler->state.table);
	free(resampler->state.planes);
	free(resampler);
}

const char *resampler_path_name(const struct resampler *resampler)
{
	return resampler->kernel->name;
}

static float *plane(const struct resampler *resampler, size_t channel)
{
	return resampler->state.planes + channel * resampler->state.plane_frames;
}

static size_t first_tap(const struct resampler *resampler)
{
	return (size_t)(resampler->state.position >> 32);
}

/* Counts the frame that the filter stands on. */
static size_t waiting(const struct resampler *resampler)
{
	return resampler->end - resampler->history - first_tap(resampler);
}

void resampler_reset(struct resampler *resampler)
{
	for (size_t channel = 0; channel < resampler->state.channels; channel++)
		memset(plane(resampler, channel), 0, resampler->history * sizeof(float));
	resampler->state.position = 0;
	resampler->end = resampler->history;
}

void resampler_set_trim(struct resampler *resampler, double trim)
{
	struct resampler_state *state = &resampler->state;
	uint64_t creep;

	/* The step decides what memory is read, so even NaN must leave it in range. */
	if (!(trim >= -MAX_TRIM && trim <= MAX_TRIM))
		trim = trim > 0 ? MAX_TRIM : trim < 0 ? -MAX_TRIM : 0;
	state->step = (uint64_t)(int64_t)(resampler->nominal_step * (1 + trim));

	creep = state->step > POSITION_ONE ? state->step - POSITION_ONE :
					     POSITION_ONE - state->step;
	state->creep_reciprocal =
		creep < resampler->max_glide_creep ? UINT32_MAX / ((uint32_t)creep + 1) : 0;
}

void resampler_set_bypass(struct resampler *resampler, bool bypass)
{
	resampler->bypass = bypass && resampler->equal_rates;
	if (resampler->bypass)
		resampler->state.position =
			(resampler->state.position + POSITION_ONE / 2) & ~(POSITION_ONE - 1);
}

static void move_to_start(struct resampler *resampler)
{
	size_t used = first_tap(resampler);

	resampler->end -= used;
	resampler->state.position %= POSITION_ONE;
	for (size_t channel = 0; channel < resampler->state.channels; channel++)
		memmove(plane(resampler, channel), plane(resampler, channel) + used,
			resampler->end * sizeof(float));
}

size_t resampler_write(struct resampler *resampler, const float *in, size_t frames)
{
	const size_t channels = resampler->state.channels;
	const size_t plane_frames = resampler->state.plane_frames;
	float *to;

	frames = smaller(frames, resampler->max_waiting - waiting(resampler));
	if (resampler->end + frames > plane_frames)
		move_to_start(resampler);
	to = plane(resampler, 0) + resampler->end;
	resampler->end += frames;

	if (!in) {
		for (size_t channel = 0; channel < channels; channel++)
			memset(to + channel * plane_frames, 0, frames * sizeof(float));
	} else if (channels == 1) {
		memcpy(to, in, frames * sizeof(float));
	} else if (channels == 2) {
		resampler->kernel->split_stereo(to, to + plane_frames, in, frames);
	} else {
		for (size_t channel = 0; channel < channels; channel++, to += plane_frames)
			for (size_t i = 0; i < frames; i++)
				to[i] = in[i * channels + channel];
	}
	return frames;
}

static size_t read_bypassed(struct resampler *resampler, float *out, size_t frames)
{
	const size_t channels = resampler->state.channels;
	const size_t plane_frames = resampler->state.plane_frames;
	const float *from = plane(resampler, 0) + first_tap(resampler) + resampler->history;

	frames = resampler_skip(resampler, frames);
	if (channels == 1) {
		memcpy(out, from, frames * sizeof(float));
	} else if (channels == 2) {
		for (size_t i = 0; i < frames; i++) {
			out[2 * i] = from[i];
			out[2 * i + 1] = from[plane_frames + i];
		}
	} else {
		for (size_t channel = 0; channel < channels; channel++, from += plane_frames)
			for (size_t i = 0; i < frames; i++)
				out[i * channels + channel] = from[i];
	}
	return frames;
}

/* ARM divides 64 bits slowly. Near equal rates, the quotient is mostly the whole frames. */
static size_t steps_within(uint64_t span, uint64_t step)
{
	const size_t whole = (size_t)(span >> 32);

	if (whole * step <= span && span < (whole + 1) * step)
		return whole;
	return (size_t)(span / step);
}

size_t resampler_read(struct resampler *resampler, float *out, size_t frames)
{
	struct resampler_state *state = &resampler->state;
	uint64_t span;

	if (resampler->bypass)
		return read_bypassed(resampler, out, frames);
	if (!frames || waiting(resampler) <= resampler->lookahead)
		return 0;

	/* How far the position may go. A full read needs no division. */
	span = (resampler->end - state->table.taps + 1) * POSITION_ONE - 1 - state->position;
	frames = smaller(frames, MAX_FRAMES);
	if ((frames - 1) * state->step > span)
		frames = steps_within(span, state->step) + 1;

	resampler->kernel->filter(state, out, frames);
	state->position += frames * state->step;
	return frames;
}

size_t resampler_skip(struct resampler *resampler, size_t frames)
{
	bool between_frames = resampler->state.position % POSITION_ONE != 0;

	frames = smaller(frames, waiting(resampler) - between_frames);
	resampler->state.position += frames * POSITION_ONE;
	return frames;
}

double resampler_pending(const struct resampler *resampler)
{
	return (uint32_t)waiting(resampler) - (uint32_t)resampler->state.position * 0x1p-32;
}

size_t resampler_lookahead(const struct resampler *resampler)
{
	return resampler->lookahead;
}
