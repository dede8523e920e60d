// SPDX-License-Identifier: MIT
/* Hides the step where the stages before it, or the microphone's slots, have changed. */
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/stages/stage.h"

struct splice {
	unsigned int channels, fade_frames;
	float last_frame[MAX_CHANNELS];
	struct decay step;
};

static void *splice_make(const struct stage_setup *setup)
{
	struct splice *splice = malloc(sizeof(*splice));

	if (splice)
		*splice = (struct splice){ .channels = setup->channels,
					   .fade_frames = fade_frames(setup->rate_hz) };
	return splice;
}

static void splice_reset(void *stage)
{
	struct splice *splice = stage;

	memset(splice->last_frame, 0, sizeof(splice->last_frame));
	splice->step.frames_left = 0;
}

static enum stage_state splice_state(const void *stage)
{
	(void)stage;
	return STAGE_YIELDING;
}

static void splice_process(void *stage, struct stage_block *block)
{
	struct splice *splice = stage;
	const unsigned int channels = splice->channels;
	float *last = splice->last_frame;

	if (block->has_splice) {
		for (unsigned int channel = 0; channel < channels; channel++)
			last[channel] -= block->samples[channel];
		decay_hold(&splice->step, last, channels, splice->fade_frames);
	}
	if (splice->step.frames_left)
		decay_add(&splice->step, block->samples, block->frames, channels);
	for (unsigned int channel = 0; channel < channels; channel++)
		last[channel] = block->samples[(block->frames - 1) * channels + channel];
}

const struct stage_type splice_stage = {
	.make = splice_make,
	.free = free,
	.reset = splice_reset,
	.state = splice_state,
	.process = splice_process,
};
