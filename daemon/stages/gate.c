// SPDX-License-Identifier: MIT
/* A noise gate: silences all channels while none has been above a threshold. It adds no delay. */
#include <math.h>
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define ATTACK_MS 2 /* Keeps the start of a consonant. */
#define HOLD_MS 200 /* Bridges the gaps between words. */
#define RELEASE_MS 100
#define KEEPS_OPEN 0.5f /* Of the threshold, so that a sound near it does not flutter. */

struct gate {
	unsigned int channels, hold_frames, held_frames;
	float threshold; /* For peaks. 0 is no gate. */
	float attack, release;
	float openness; /* From 0 to 1. */
};

/* It starts closed. */
static void *gate_make(const struct stage_setup *setup)
{
	const double threshold_db = stage_keys(setup)->gate_db;
	struct gate *gate = malloc(sizeof(*gate));

	if (gate)
		*gate = (struct gate){
			.channels = setup->channels,
			.hold_frames = setup->rate_hz * HOLD_MS / 1000,
			.threshold = isnan(threshold_db) ? 0 : powf(10, (float)threshold_db / 20),
			.attack = 1000.0f / ATTACK_MS / (float)setup->rate_hz,
			.release = 1000.0f / RELEASE_MS / (float)setup->rate_hz,
		};
	return gate;
}

static enum stage_state gate_state(const void *stage)
{
	const struct gate *gate = stage;

	return gate->threshold > 0 ? STAGE_STEADY : STAGE_IDLE;
}

static bool gate_adopt(void *stage, void *old_stage)
{
	struct gate *gate = stage, *old = old_stage;
	const bool was_on = old && old->threshold > 0;

	gate->openness = was_on ? old->openness : 1;
	gate->held_frames = was_on ? old->held_frames : gate->hold_frames;
	return gate->threshold > 0 || gate->openness == 1;
}

static void gate_process(void *stage, struct stage_block *block)
{
	struct gate *gate = stage, g = *gate;
	float *samples = block->samples;

	for (size_t frames = block->frames; frames--; samples += g.channels) {
		float threshold = g.held_frames ? KEEPS_OPEN * g.threshold : g.threshold, gain;
		bool loud = false;

		for (unsigned int channel = 0; channel < g.channels; channel++)
			loud |= fabsf(samples[channel]) > threshold;
		if (loud)
			g.held_frames = g.hold_frames;
		else if (g.held_frames)
			g.held_frames--;
		if (g.held_frames && g.openness == 1)
			continue;
		g.openness = g.held_frames ? MIN(g.openness + g.attack, 1) :
					     MAX(g.openness - g.release, 0);
		gain = s_curve(g.openness);
		for (unsigned int channel = 0; channel < g.channels; channel++)
			samples[channel] *= gain;
	}
	*gate = g;
}

const struct stage_type gate_stage = {
	.make = gate_make,
	.free = free,
	.adopt = gate_adopt,
	.state = gate_state,
	.process = gate_process,
};
