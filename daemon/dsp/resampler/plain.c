/* SPDX-License-Identifier: MIT */
/* The resampler's kernel in plain C: the reference that the others are tested against. */
#include "daemon/dsp/resampler/kernel.h"
#include "daemon/dsp/vfp.h"

static void filter_frame(const struct resampler_state *state, uint64_t position, float *out)
{
	const struct resampler_table *table = &state->table;
	const float *in = state->planes + (position >> 32);
	/* In double, because one float sum over hundreds of taps would miss the high quality. */
	double sums[RESAMPLER_MAX_CHANNELS] = { 0 };
	uint32_t fraction;
	const float *row = resampler_row(table, position, &fraction);
	float within = fraction_to_float(fraction);

	for (size_t tap = 0; tap < table->taps; tap++) {
		size_t lane = tap % TABLE_BLOCK;
		const float *terms = row + (tap - lane) * table->terms + lane;
		float weight = terms[0];

		for (size_t term = 1; term < table->terms; term++)
			weight = weight * within + terms[term * TABLE_BLOCK];
		for (size_t channel = 0; channel < state->channels; channel++)
			sums[channel] += weight * in[channel * state->plane_frames + tap];
	}
	for (size_t channel = 0; channel < state->channels; channel++)
		out[channel] = (float)sums[channel];
}

static void filter(const struct resampler_state *state, float *out, size_t frames)
{
	for (size_t i = 0; i < frames; i++)
		filter_frame(state, state->position + i * state->step, out + i * state->channels);
}

void resampler_split_stereo(float *left, float *right, const float *in, size_t frames)
{
	for (size_t i = vfp_split(left, right, in, frames); i < frames; i++) {
		left[i] = in[2 * i];
		right[i] = in[2 * i + 1];
	}
}

const struct resampler_kernel resampler_plain = {
	.name = "plain",
	.filter = filter,
	.split_stereo = resampler_split_stereo,
};
