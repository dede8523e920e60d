// SPDX-License-Identifier: MIT
/* Gives the first two channels their mean, for someone who listens with one ear. */
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/stages/stage.h"

#define FADE_MS 20
#define SWING_DB 6 /* What it takes from a sound that is on one side only. */

struct mono {
	unsigned int channels;
	unsigned int fade_frames, position; /* That goes from 0, for stereo, to `fade_frames`. */
	bool wanted;
};

static void *mono_make(const struct stage_setup *setup)
{
	struct mono *mono = malloc(sizeof(*mono));

	if (mono)
		*mono = (struct mono){ .channels = setup->channels,
				       .fade_frames = setup->rate_hz * FADE_MS / 1000 };
	return mono;
}

static void mono_set(void *stage, const struct unit_settings *settings)
{
	struct mono *mono = stage;

	mono->wanted = settings->values[FEATURE_MONO] != 0;
}

static float mono_swing_db(const void *stage, const struct unit_settings *settings)
{
	const struct mono *mono = stage;

	return mono->wanted == (settings->values[FEATURE_MONO] != 0) ? 0 : SWING_DB;
}

static unsigned int goal(const struct mono *mono)
{
	return mono->wanted ? mono->fade_frames : 0;
}

static void mono_reset(void *stage)
{
	struct mono *mono = stage;

	mono->position = goal(mono);
}

static enum stage_state mono_state(const void *stage)
{
	const struct mono *mono = stage;

	if (mono->position != goal(mono))
		return STAGE_CHANGING;
	return mono->wanted ? STAGE_STEADY : STAGE_IDLE;
}

static void mono_process(void *stage, struct stage_block *block)
{
	struct mono *mono = stage;
	float *frame = block->samples;
	size_t frames = block->frames;

	for (; frames && mono->position != goal(mono); frames--, frame += mono->channels) {
		float across;

		mono->position = mono->wanted ? mono->position + 1 : mono->position - 1;
		across = (frame[1] - frame[0]) / 2 *
			 s_curve((float)mono->position / (float)mono->fade_frames);
		frame[0] += across;
		frame[1] -= across;
	}
	for (; frames && mono->wanted; frames--, frame += mono->channels)
		frame[0] = frame[1] = (frame[0] + frame[1]) / 2;
}

const struct stage_type mono_stage = {
	.controls = STAGE_CONTROL(FEATURE_MONO),
	.make = mono_make,
	.free = free,
	.set = mono_set,
	.reset = mono_reset,
	.state = mono_state,
	.process = mono_process,
	.swing_db = mono_swing_db,
};
