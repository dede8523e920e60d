// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/cascade.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/cascade-kernel.h"
#include "support/macros.h"

#define CHUNK_FRAMES 128

/* No block is long enough for it, so plain C runs each filter by itself. */
static const struct cascade_kernel cascade_plain = {
	.sections = 1,
	.max_stages = 1,
	.min_frames = UINT_MAX,
};

struct cascade {
	const struct cascade_kernel *kernel;
	unsigned int channels, lanes, length;
	unsigned int stages; /* For each pair of channels. */
	_Alignas(CASCADE_ALIGNMENT) float rows[]; /* The stages of each pair in turn. */
};

static const struct cascade_kernel *kernel_beside(const struct resampler_kernel *resampler)
{
#if defined(__x86_64__) || defined(__i386__)
	if (resampler == &resampler_avx2)
		return &cascade_avx2;
	if (resampler == &resampler_sse2)
		return &cascade_sse2;
#elif defined(__aarch64__) || defined(__ARM_FP)
	if (resampler == &resampler_neon)
		return &cascade_neon;
#endif
	(void)resampler;
	return &cascade_plain;
}

static size_t pairs(const struct cascade *cascade)
{
	return DIV_ROUND_UP(cascade->channels, 2);
}

static size_t stage_floats(const struct cascade *cascade)
{
	return (size_t)CASCADE_ROWS * cascade->lanes;
}

static size_t all_floats(const struct cascade *cascade)
{
	return pairs(cascade) * cascade->stages * stage_floats(cascade);
}

struct cascade *cascade_new(unsigned int channels, unsigned int max_length,
			    enum resampler_path path)
{
	const struct resampler_kernel *resampler = resampler_kernel_find(path);
	const struct cascade_kernel *kernel = kernel_beside(resampler);
	const struct cascade full = {
		.kernel = kernel,
		.channels = channels,
		.lanes = 2 * kernel->sections,
		.length = max_length,
		.stages = DIV_ROUND_UP(max_length, kernel->sections),
	};
	const size_t bytes = sizeof(full) + all_floats(&full) * sizeof(float);
	struct cascade *cascade;

	if (!resampler)
		return NULL;
	cascade = aligned_alloc(CASCADE_ALIGNMENT, roundup(bytes, CASCADE_ALIGNMENT));
	if (cascade)
		*cascade = (struct cascade){
			.kernel = kernel,
			.channels = channels,
			.lanes = full.lanes,
		};
	return cascade;
}

void cascade_free(struct cascade *cascade)
{
	free(cascade);
}

static void fill_row(struct cascade *cascade, enum cascade_row row, float value)
{
	for (size_t at = 0; at < all_floats(cascade); at += stage_floats(cascade))
		for (size_t lane = 0; lane < cascade->lanes; lane++)
			cascade->rows[at + (size_t)row * cascade->lanes + lane] = value;
}

void cascade_clear(struct cascade *cascade, unsigned int length)
{
	cascade->length = length;
	cascade->stages = DIV_ROUND_UP(length, cascade->kernel->sections);
	memset(cascade->rows, 0, all_floats(cascade) * sizeof(float));
	fill_row(cascade, ROW_FROM_INPUT, 1);
}

void cascade_reset(struct cascade *cascade)
{
	fill_row(cascade, ROW_BAND, 0);
	fill_row(cascade, ROW_LOW, 0);
}

/* A filter's value in the first row of its stage. The others follow, `lanes` apart. */
static float *find(struct cascade *cascade, unsigned int place, unsigned int channel)
{
	const unsigned int sections = cascade->kernel->sections, most = cascade->kernel->max_stages;
	const unsigned int first = place / (sections * most) * most;
	const unsigned int count = MIN(cascade->stages - first, most);
	const unsigned int within = place - first * sections,
			   lane = within / count * 2 + channel % 2;

	return cascade->rows + lane +
	       (channel / 2 * cascade->stages + first + within % count) * stage_floats(cascade);
}

/*
 * The same filter in Chamberlin's form, which needs only five products. With filter.h's
 * integrators, band = 2 * tangent * first, and low = second + tangent * first.
 */
void cascade_set(struct cascade *cascade, unsigned int place, unsigned int channel,
		 const struct filter *filter)
{
	const double tangent = filter->tangent;
	const double a1 = 1 / (1 + tangent * (tangent + filter->damping));
	const double a2 = tangent * a1, a3 = tangent * a2;
	const double from_error = filter->band * a2 + filter->low * a3;
	const double from_first = filter->band * a1 + filter->low * a2;
	const double from_second = filter->low - from_error;
	const double values[] = {
		[ROW_FROM_BAND] = (from_first / tangent - from_second) / 2,
		[ROW_FROM_LOW] = from_second,
		[ROW_FROM_INPUT] = filter->direct + from_error,
		[ROW_LOSS] = -2 * filter->damping * a2,
		[ROW_DRIVE] = 4 * a3,
	};
	float *column = find(cascade, place, channel);

	for (size_t row = 0; row < ARRAY_SIZE(values); row++)
		column[row * cascade->lanes] = (float)values[row];
}

static float tangent_of(const float *column, size_t lanes)
{
	const float drive = column[ROW_DRIVE * lanes];

	return sqrtf(drive / (4 - drive + 2 * column[ROW_LOSS * lanes]));
}

void cascade_get_state(struct cascade *cascade, unsigned int place, unsigned int channel,
		       float state[2])
{
	const float *column = find(cascade, place, channel);
	const size_t lanes = cascade->lanes;

	state[0] = column[ROW_BAND * lanes] / (2 * tangent_of(column, lanes));
	state[1] = column[ROW_LOW * lanes] - column[ROW_BAND * lanes] / 2;
}

void cascade_set_state(struct cascade *cascade, unsigned int place, unsigned int channel,
		       const float state[2])
{
	float *column = find(cascade, place, channel);
	const size_t lanes = cascade->lanes;

	column[ROW_BAND * lanes] = state[0] * 2 * tangent_of(column, lanes);
	column[ROW_LOW * lanes] = state[1] + column[ROW_BAND * lanes] / 2;
}

bool cascades_match(const struct cascade *a, const struct cascade *b)
{
	if (a->kernel != b->kernel || a->channels != b->channels || a->length != b->length)
		return false;
	for (size_t at = 0; at < all_floats(a); at++)
		if (at % stage_floats(a) < (size_t)ROW_BAND * a->lanes &&
		    a->rows[at] != b->rows[at])
			return false;
	return true;
}

static void run_plain(float *column, size_t lanes, float *sample, size_t stride, size_t frames)
{
	const float from_band = column[ROW_FROM_BAND * lanes],
		    from_low = column[ROW_FROM_LOW * lanes];
	const float from_input = column[ROW_FROM_INPUT * lanes];
	const float loss = column[ROW_LOSS * lanes], drive = column[ROW_DRIVE * lanes];
	float band = column[ROW_BAND * lanes], low = column[ROW_LOW * lanes];

	for (; frames--; sample += stride) {
		float error = *sample - low;

		*sample = from_band * band + from_low * low + from_input * *sample;
		band += loss * band + drive * error;
		low += band;
	}
	column[ROW_BAND * lanes] = fabsf(band) > CASCADE_SILENT ? band : 0;
	column[ROW_LOW * lanes] = fabsf(low) > CASCADE_SILENT ? low : 0;
}

static void run_pair(struct cascade *cascade, size_t pair, float *stereo, size_t frames)
{
	const size_t count = cascade->stages, most = cascade->kernel->max_stages;

	for (size_t first = 0; first < count; first += most)
		cascade->kernel->run(cascade->rows + (pair * count + first) * stage_floats(cascade),
				     MIN(count - first, most), stereo, frames);
}

/* A channel that is left over has silence beside it. */
static void run_among_others(struct cascade *cascade, size_t pair, float *samples, size_t frames)
{
	const size_t channels = cascade->channels, width = MIN(channels - 2 * pair, 2);
	float stereo[CHUNK_FRAMES][2];

	samples += 2 * pair;
	for (size_t i = 0; i < frames; i++) {
		stereo[i][0] = samples[i * channels];
		stereo[i][1] = width == 2 ? samples[i * channels + 1] : 0;
	}
	run_pair(cascade, pair, (float *)stereo, frames);
	for (size_t i = 0; i < frames; i++) {
		samples[i * channels] = stereo[i][0];
		if (width == 2)
			samples[i * channels + 1] = stereo[i][1];
	}
}

void cascade_process(struct cascade *cascade, float *samples, size_t frames)
{
	const size_t channels = cascade->channels;

	while (frames >= cascade->kernel->min_frames) {
		const size_t count = channels == 2 ? frames : MIN(frames, CHUNK_FRAMES);

		if (channels == 2)
			run_pair(cascade, 0, samples, count);
		else
			for (size_t pair = 0; pair < pairs(cascade); pair++)
				run_among_others(cascade, pair, samples, count);
		samples += count * channels;
		frames -= count;
	}
	for (unsigned int channel = 0; frames && channel < channels; channel++)
		for (unsigned int place = 0; place < cascade->length; place++)
			run_plain(find(cascade, place, channel), cascade->lanes, samples + channel,
				  channels, frames);
}
