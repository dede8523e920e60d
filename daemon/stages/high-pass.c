// SPDX-License-Identifier: MIT
/*
 * Removes a steady offset, and at a corner frequency, rumble too: 12 dB for each octave below it.
 * Without a corner it yields to an exact stream, and lets the offset return without a click.
 *
 * The offset is what three slow poles let through. One alone would turn the phase of all speech a
 * little, and a stream would be impure while that set in.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/cascade.h"
#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/vfp.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define POLES 3
/* They move 20 Hz by 0.5 dB, and find an offset to 60 dB in a quarter second. */
#define POLE_HZ 8
#define OPENING_MS 40
#define GUESS_MS 0.75
#define GUESS_MARGIN 4
#define RETURN_PACES 5
#define SILENT 1e-10f /* Below the least step of 32 bits, and far above the denormals. */

struct high_pass {
	unsigned int channels;
	bool is_on, has_offset;
	float pace; /* The share of its input that a pole takes up in each frame. */
	unsigned int opening_frames, heard_frames;
	unsigned int guess_frames, seen_frames; /* The second stops once it has passed the first. */
	struct extent {
		float least, most;
	} extents[MAX_CHANNELS];
	float poles[MAX_CHANNELS][POLES]; /* The last is the offset. */
	struct cascade *corner; /* Or NULL. */
};

static bool add_corner(struct high_pass *filter, unsigned int rate_hz, double corner_hz)
{
	const struct filter butterworth =
		filter_make(FILTER_HIGH_PASS, tan(M_PI * corner_hz / rate_hz), M_SQRT2, 0);

	filter->corner = cascade_new(filter->channels, 1, RESAMPLER_BEST);
	if (!filter->corner)
		return false;
	cascade_clear(filter->corner, 1);
	for (unsigned int channel = 0; channel < filter->channels; channel++)
		cascade_set(filter->corner, 0, channel, &butterworth);
	return true;
}

static void *high_pass_make(const struct stage_setup *setup)
{
	const double corner_hz = stage_keys(setup)->high_pass_hz;
	const unsigned int rate_hz = setup->rate_hz;
	struct high_pass *filter = malloc(sizeof(*filter));

	if (!filter)
		return NULL;
	*filter = (struct high_pass){ .channels = setup->channels,
				      .is_on = corner_hz != 0,
				      .pace = (float)(2 * M_PI * POLE_HZ / rate_hz),
				      .guess_frames = (unsigned int)(rate_hz * GUESS_MS / 1000),
				      .opening_frames = rate_hz * OPENING_MS / 1000 };
	if (!(corner_hz > 0) || add_corner(filter, rate_hz, corner_hz))
		return filter;
	free(filter);
	return NULL;
}

static void high_pass_free(void *stage)
{
	struct high_pass *filter = stage;

	cascade_free(filter->corner);
	free(filter);
}

static bool high_pass_adopt(void *stage, void *old_stage)
{
	struct high_pass *filter = stage, *old = old_stage;

	if (!old)
		return false;
	filter->heard_frames = old->heard_frames;
	filter->has_offset = old->has_offset;
	filter->seen_frames = old->seen_frames;
	memcpy(filter->extents, old->extents, sizeof(filter->extents));
	memcpy(filter->poles, old->poles, sizeof(filter->poles));
	if (!filter->corner || !old->corner)
		return !old->corner;
	for (unsigned int channel = 0; channel < filter->channels; channel++) {
		float state[2];

		cascade_get_state(old->corner, 0, channel, state);
		cascade_set_state(filter->corner, 0, channel, state);
	}
	return true;
}

static void set_offset(float poles[POLES], float offset)
{
	for (int i = 0; i < POLES; i++)
		poles[i] = offset;
}

/* The offset is taken to be the same. */
static void high_pass_reset(void *stage)
{
	struct high_pass *filter = stage;

	filter->heard_frames = 0;
	for (size_t channel = 0; channel < filter->channels; channel++)
		set_offset(filter->poles[channel], filter->poles[channel][POLES - 1]);
	if (filter->corner)
		cascade_reset(filter->corner);
}

/*
 * An offset that dwarfs the sound on it is plain at once, and need not thump. Returns false while
 * there have been too few frames to tell.
 */
static bool guess(struct high_pass *filter, const float *samples, size_t frames)
{
	for (size_t i = 0; i < frames; i++, filter->seen_frames++)
		for (size_t channel = 0; channel < filter->channels; channel++, samples++) {
			struct extent *extent = &filter->extents[channel];

			extent->least =
				filter->seen_frames ? MIN(extent->least, *samples) : *samples;
			extent->most = filter->seen_frames ? MAX(extent->most, *samples) : *samples;
		}
	if (filter->seen_frames < filter->guess_frames)
		return false;
	for (size_t channel = 0; channel < filter->channels; channel++) {
		const struct extent extent = filter->extents[channel];

		if (fabsf(extent.most + extent.least) > GUESS_MARGIN * (extent.most - extent.least))
			set_offset(filter->poles[channel], (extent.most + extent.least) / 2);
	}
	return true;
}

/* `share` is of the first pole's pace. */
static inline void follow(float poles[POLES], float pace, float share, float *sample, size_t stride,
			  size_t frames)
{
	float first = poles[0], second = poles[1], offset = poles[2];
	size_t done = 0;

	if (stride == 1 && share == 1)
		done = vfp_remove_offset(&first, &second, &offset, pace, sample, frames);
#pragma GCC unroll 4
	for (sample += done; done < frames; done++, sample += stride) {
		offset += pace * (second - offset);
		second += pace * (first - second);
		first += share * pace * (*sample - first);
		*sample -= offset;
	}
	poles[0] = first;
	poles[1] = second;
	poles[2] = offset;
}

/* The poles begin to listen gradually, since a sound that starts abruptly looks like an offset. */
static void remove_offset(const struct high_pass *filter, float poles[POLES], float *sample,
			  size_t frames)
{
	const size_t stride = filter->channels;

	for (size_t at = filter->heard_frames; frames && at < filter->opening_frames;
	     at++, frames--, sample += stride) {
		float x = (float)at / (float)filter->opening_frames;

		follow(poles, filter->pace, s_curve(x), sample, stride, 1);
	}
	follow(poles, filter->pace, 1, sample, stride, frames);
}

static void return_offset(const struct high_pass *filter, float poles[POLES], float *sample,
			  size_t frames)
{
	float offset = poles[POLES - 1];

	for (; frames--; sample += filter->channels) {
		*sample -= offset;
		offset -= RETURN_PACES * filter->pace * offset;
	}
	set_offset(poles, offset);
}

static void follow_offsets(struct high_pass *filter, float *samples, size_t frames, bool removes)
{
	filter->has_offset = false;
	for (size_t channel = 0; channel < filter->channels; channel++) {
		float *poles = filter->poles[channel];

		(removes ? remove_offset : return_offset)(filter, poles, samples + channel, frames);
		for (int i = 0; i < POLES; i++)
			poles[i] = fabsf(poles[i]) > SILENT ? poles[i] : 0;
		filter->has_offset |= poles[0] != 0 || poles[POLES - 1] != 0;
	}
}

static enum stage_state high_pass_state(const void *stage)
{
	const struct high_pass *filter = stage;

	return filter->corner ? STAGE_STEADY : STAGE_YIELDING;
}

static void high_pass_process(void *stage, struct stage_block *block)
{
	struct high_pass *filter = stage;
	const bool removes = filter->is_on && (!block->is_exact || filter->corner);
	const size_t frames = block->frames;
	float *samples = block->samples;

	if (!removes)
		filter->seen_frames = filter->guess_frames;
	if (filter->seen_frames < filter->guess_frames && !guess(filter, samples, frames)) {
		memset(samples, 0, frames * filter->channels * sizeof(float));
		return;
	}
	if (removes || filter->has_offset)
		follow_offsets(filter, samples, frames, removes);
	filter->heard_frames =
		removes ? MIN(filter->heard_frames + frames, filter->opening_frames) : 0;
	if (filter->corner)
		cascade_process(filter->corner, samples, frames);
}

const struct stage_type high_pass_stage = {
	.make = high_pass_make,
	.free = high_pass_free,
	.adopt = high_pass_adopt,
	.reset = high_pass_reset,
	.state = high_pass_state,
	.process = high_pass_process,
};
