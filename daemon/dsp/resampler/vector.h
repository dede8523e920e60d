/* SPDX-License-Identifier: MIT */
/*
 * The resampler's loops for any vector unit. The file that includes this one first defines the
 * type `vec` of LANES floats, and:
 *
 *   vec_splat(x), vec_add(a, b), vec_mul(a, b), and vec_madd(a, b, c) for a * b + c;
 *   vec_fraction(x), which splats 32 bits of fraction as a float from 0 to 1;
 *   vec_next(&p) and vec_next_aligned(&p), which load a vector and move p past it;
 *   vec_store_sum(out, v) and vec_store_sums(out, a, b), which add up each vector's lanes;
 *   vec_split(left, right, in), which takes LANES stereo frames apart.
 *
 * It gets vector_filter and vector_split_stereo. Constant arguments of the inlined functions
 * select the variants.
 */
#ifndef DSP_RESAMPLER_VECTOR_H
#define DSP_RESAMPLER_VECTOR_H

#include "daemon/dsp/resampler/kernel.h"

#define UNROLLED _Pragma("GCC unroll 8")
#define BLOCK_VECTORS (TABLE_BLOCK / LANES)
#define USUAL_VECTORS (TABLE_USUAL_TAPS / LANES)

/* One frame's way along its row of the table and along one or two channels' input. */
struct walk {
	const float *row, *left, *right;
	vec within, left_sum, right_sum;
};

ALWAYS_INLINE void walk_block(struct walk *walk, size_t terms, bool pair, bool first)
{
	vec weights[BLOCK_VECTORS];

	UNROLLED
	for (size_t term = 0; term < terms; term++) {
		UNROLLED
		for (size_t i = 0; i < BLOCK_VECTORS; i++) {
			vec next = vec_next_aligned(&walk->row);

			weights[i] = term ? vec_madd(weights[i], walk->within, next) : next;
		}
	}
	UNROLLED
	for (size_t i = 0; i < BLOCK_VECTORS; i++) {
		vec in = vec_next(&walk->left);

		walk->left_sum = first && !i ? vec_mul(in, weights[i]) :
					       vec_madd(in, weights[i], walk->left_sum);
		if (!pair)
			continue;
		in = vec_next(&walk->right);
		walk->right_sum = first && !i ? vec_mul(in, weights[i]) :
						vec_madd(in, weights[i], walk->right_sum);
	}
}

/* One channel, or a pair that shares the work of finding the weights. */
ALWAYS_INLINE void filter_channels(const struct resampler_state *state,
				   const struct resampler_table table, const float *plane,
				   float *out, size_t frames, bool pair)
{
	const size_t channels = state->channels, plane_frames = state->plane_frames;
	const uint64_t step = state->step;
	uint64_t position = state->position;

	for (; frames; frames--, position += step, out += channels) {
		uint32_t within;
		struct walk walk = { .row = resampler_row(&table, position, &within) };

		walk.within = vec_fraction(within);
		walk.left = plane + (position >> 32);
		walk.right = in_one_register(walk.left + plane_frames);
		/* No filter is shorter than the usual one. */
		UNROLLED
		for (size_t tap = 0; tap < TABLE_USUAL_TAPS; tap += TABLE_BLOCK)
			walk_block(&walk, table.terms, pair, tap == 0);
		for (size_t tap = TABLE_USUAL_TAPS; tap < table.taps; tap += TABLE_BLOCK)
			walk_block(&walk, table.terms, pair, false);
		if (pair)
			vec_store_sums(out, walk.left_sum, walk.right_sum);
		else
			vec_store_sum(out, walk.left_sum);
	}
}

ALWAYS_INLINE void filter_shape(const struct resampler_state *state, float *out, size_t frames,
				unsigned int taps, unsigned int phases, unsigned int terms)
{
	const struct resampler_table table = {
		.rows = state->table.rows,
		.taps = taps,
		.phases = phases,
		.terms = terms,
	};
	const float *plane = state->planes;
	size_t channel = 0;

	for (; channel + 2 <= state->channels; channel += 2, plane += 2 * state->plane_frames)
		filter_channels(state, table, plane, out + channel, frames, true);
	if (channel < state->channels)
		filter_channels(state, table, plane, out + channel, frames, false);
}

/*
 * Near 1:1 many frames in a row fall on the same row of the table, where the weights are a
 * straight line in time. They then stay in registers, and one addition moves them on a frame.
 */
struct glide {
	vec weights[USUAL_VECTORS], slopes[USUAL_VECTORS];
};

ALWAYS_INLINE void glide_start(struct glide *glide, float *rows, uint64_t position,
			       vec rows_per_frame)
{
	const struct resampler_table table = {
		.rows = rows,
		.taps = TABLE_USUAL_TAPS,
		.phases = 1 << TABLE_USUAL_PHASE_BITS,
		.terms = TABLE_LINEAR,
	};
	uint32_t within;
	const float *row = resampler_row(&table, position, &within);

	UNROLLED
	for (size_t block = 0; block < USUAL_VECTORS; block += BLOCK_VECTORS) {
		vec *weights = glide->weights + block, *slopes = glide->slopes + block;

		UNROLLED
		for (size_t i = 0; i < BLOCK_VECTORS; i++)
			slopes[i] = vec_next_aligned(&row);
		UNROLLED
		for (size_t i = 0; i < BLOCK_VECTORS; i++) {
			weights[i] =
				vec_madd(slopes[i], vec_fraction(within), vec_next_aligned(&row));
			slopes[i] = vec_mul(slopes[i], rows_per_frame);
		}
	}
}

ALWAYS_INLINE vec glide_dot(const struct glide *glide, const float *in)
{
	vec sum = vec_mul(vec_next(&in), glide->weights[0]);

	UNROLLED
	for (size_t i = 1; i < USUAL_VECTORS; i++)
		sum = vec_madd(vec_next(&in), glide->weights[i], sum);
	return sum;
}

ALWAYS_INLINE void glide_on(struct glide *glide)
{
	UNROLLED
	for (size_t i = 0; i < USUAL_VECTORS; i++)
		glide->weights[i] = vec_add(glide->weights[i], glide->slopes[i]);
}

/* A lone channel goes two frames at a time, which are added up and stored together. */
ALWAYS_INLINE void glide_mono(struct glide *glide, const float *in, float *out, size_t frames)
{
	for (size_t i = 0; i < (frames & ~(size_t)1); i += 2) {
		vec first = glide_dot(glide, in + i);

		glide_on(glide);
		vec_store_sums(out + i, first, glide_dot(glide, in + i + 1));
		glide_on(glide);
	}
	if (frames & 1)
		vec_store_sum(out + frames - 1, glide_dot(glide, in + frames - 1));
}

ALWAYS_INLINE void glide_run(struct glide *glide, const float *left, const float *right, float *out,
			     size_t frames, size_t channels, bool pair)
{
	size_t i = 0;

#pragma GCC unroll 2
	do {
		if (pair)
			vec_store_sums(out + i * channels, glide_dot(glide, left + i),
				       glide_dot(glide, right + i));
		else
			vec_store_sum(out + i * channels, glide_dot(glide, left + i));
		glide_on(glide);
	} while (++i != frames);
}

ALWAYS_INLINE void glide_channels(const struct resampler_state *state, const float *plane,
				  float *out, size_t frames, size_t channels, bool pair)
{
	const uint64_t step = state->step;
	const vec rows_per_frame = vec_splat(glide_rows_per_frame(step));
	uint64_t position = state->position;

	while (frames) {
		const size_t run = glide_frames(position, step, state->creep_reciprocal, frames);
		const float *in = in_one_register(plane + (position >> 32));
		struct glide glide;

		glide_start(&glide, state->table.rows, position, rows_per_frame);
		if (channels == 1)
			glide_mono(&glide, in, out, run);
		else
			glide_run(&glide, in, in_one_register(in + state->plane_frames), out, run,
				  channels, pair);
		frames -= run;
		position += run * step;
		out += run * channels;
	}
}

/* Each variant is a function of its own, so that none pays for another's registers. */
#define VARIANT(name)                                                                   \
	static __attribute__((noinline)) void name(const struct resampler_state *state, \
						   float *out, size_t frames)

VARIANT(glide_one)
{
	glide_channels(state, state->planes, out, frames, 1, false);
}

VARIANT(glide_two)
{
	glide_channels(state, state->planes, out, frames, 2, true);
}

VARIANT(glide_many)
{
	const size_t channels = state->channels;
	const float *plane = state->planes;
	size_t channel = 0;

	for (; channel + 2 <= channels; channel += 2, plane += 2 * state->plane_frames)
		glide_channels(state, plane, out + channel, frames, channels, true);
	if (channel < channels)
		glide_channels(state, plane, out + channel, frames, channels, false);
}

VARIANT(filter_usual)
{
	filter_shape(state, out, frames, TABLE_USUAL_TAPS, 1 << TABLE_USUAL_PHASE_BITS,
		     TABLE_LINEAR);
}

VARIANT(filter_linear)
{
	filter_shape(state, out, frames, state->table.taps, state->table.phases, TABLE_LINEAR);
}

VARIANT(filter_cubic)
{
	filter_shape(state, out, frames, state->table.taps, state->table.phases, TABLE_CUBIC);
}

static void vector_filter(const struct resampler_state *state, float *out, size_t frames)
{
	if (state->creep_reciprocal && state->channels == 2)
		glide_two(state, out, frames);
	else if (state->creep_reciprocal && state->channels == 1)
		glide_one(state, out, frames);
	else if (state->creep_reciprocal)
		glide_many(state, out, frames);
	else if (state->table.terms == TABLE_CUBIC)
		filter_cubic(state, out, frames);
	else if (state->table.taps == TABLE_USUAL_TAPS)
		filter_usual(state, out, frames);
	else
		filter_linear(state, out, frames);
}

static void vector_split_stereo(float *left, float *right, const float *in, size_t frames)
{
	size_t whole = frames - frames % (2 * (size_t)LANES);

	for (size_t i = 0; i < whole; i += 2 * LANES) {
		vec_split(left + i, right + i, in + 2 * i);
		vec_split(left + i + LANES, right + i + LANES, in + 2 * (i + LANES));
	}
	if (whole < frames)
		resampler_split_stereo(left + whole, right + whole, in + 2 * whole, frames - whole);
}

#endif
