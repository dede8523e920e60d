// SPDX-License-Identifier: MIT
/*
 * Turns loud speech down, with one gain for all channels. It never amplifies, and adds no delay.
 * A level is that of the sine with the same power, so that a tone's is its peak.
 */
#include <math.h>
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define LEGS_PER_S 2000 /* The gain is found so often, and goes there in a straight line. */
#define WINDOW_S 0.01f /* Longer than the pulses of a deep voice lie apart. */
#define ATTACK_S 0.005f
#define RELEASE_S 0.15f
#define SWITCH_S 0.04f
#define KNEE_DB 6
#define SILENT_POWER 1e-12f
#define UNHEARD_DB 0.001f

/* What survives a reload that changes the threshold or the ratio. */
struct motion {
	float energy, power; /* Of the present leg, and of the window. */
	float depth; /* From 0 to 1, as it is switched on. */
	float cut_db, gain, slope;
	unsigned int frames_left;
	bool is_on;
};

struct compressor {
	unsigned int channels, leg_frames;
	float threshold_db, share; /* Of the excess, that is taken off. */
	struct motion motion;
};

static void compressor_reset(void *stage)
{
	struct compressor *compressor = stage;

	compressor->motion = (struct motion){ .gain = 1,
					      .frames_left = compressor->leg_frames,
					      .depth = compressor->motion.is_on,
					      .is_on = compressor->motion.is_on };
}

static void *compressor_make(const struct stage_setup *setup)
{
	const struct compressor_config *keys = &stage_keys(setup)->compressor;
	struct compressor *compressor = malloc(sizeof(*compressor));

	if (!compressor)
		return NULL;
	*compressor = (struct compressor){ .channels = setup->channels,
					   .leg_frames = setup->rate_hz / LEGS_PER_S,
					   .threshold_db = (float)keys->threshold_db,
					   .share = 1 - 1 / (float)keys->ratio };
	compressor_reset(compressor);
	return compressor;
}

static bool compressor_adopt(void *stage, void *old)
{
	if (old)
		((struct compressor *)stage)->motion = ((struct compressor *)old)->motion;
	return true;
}

static void compressor_set(void *stage, const struct unit_settings *settings)
{
	((struct compressor *)stage)->motion.is_on = settings->values[FEATURE_COMPRESSOR] != 0;
}

static enum stage_state compressor_state(const void *stage)
{
	const struct motion *motion = &((const struct compressor *)stage)->motion;

	if (motion->is_on)
		return STAGE_STEADY;
	return motion->depth > 0 || motion->cut_db > 0 || motion->slope != 0 ? STAGE_CHANGING :
									       STAGE_IDLE;
}

static float wanted_cut_db(const struct compressor *compressor)
{
	const float over_db =
		10 * log10f(2 * compressor->motion.power + SILENT_POWER) - compressor->threshold_db;
	const float in_knee_db = CLAMP(over_db + KNEE_DB / 2.0f, 0, KNEE_DB);

	return compressor->share *
	       (in_knee_db * in_knee_db / (2 * KNEE_DB) + MAX(over_db - KNEE_DB / 2.0f, 0));
}

static void begin_leg(struct compressor *compressor)
{
	struct motion *motion = &compressor->motion;
	const float frames = (float)compressor->leg_frames;
	float goal_db, time_s;

	if (motion->cut_db == 0)
		motion->gain = 1;
	motion->power += (motion->energy / frames - motion->power) / (WINDOW_S * LEGS_PER_S);
	motion->energy = 0;
	motion->depth =
		CLAMP(motion->depth + (motion->is_on ? 1 : -1) / (SWITCH_S * LEGS_PER_S), 0, 1);
	goal_db = s_curve(motion->depth) * wanted_cut_db(compressor);
	time_s = goal_db > motion->cut_db || !motion->is_on ? ATTACK_S : RELEASE_S;
	motion->cut_db += (goal_db - motion->cut_db) / (time_s * LEGS_PER_S);
	if (goal_db == 0 && motion->cut_db < UNHEARD_DB)
		motion->cut_db = 0;
	motion->slope = (powf(10, -motion->cut_db / 20) - motion->gain) / frames;
	motion->frames_left = compressor->leg_frames;
}

static void compressor_process(void *stage, struct stage_block *block)
{
	struct compressor *compressor = stage;
	const unsigned int channels = compressor->channels;
	float *frame = block->samples;

	for (size_t left = block->frames, frames; left; left -= frames) {
		struct motion motion = compressor->motion;

		frames = MIN(left, motion.frames_left);
		for (size_t i = 0; i < frames; i++, frame += channels) {
			float loudest = 0;

			motion.gain += motion.slope;
			for (unsigned int channel = 0; channel < channels; channel++) {
				loudest = MAX(loudest, frame[channel] * frame[channel]);
				frame[channel] *= motion.gain;
			}
			motion.energy += loudest;
		}
		motion.frames_left -= frames;
		compressor->motion = motion;
		if (!motion.frames_left)
			begin_leg(compressor);
	}
}

/* It is made without its control too, so that it can fade out when a reload takes that away. */
const struct stage_type compressor_stage = {
	.make = compressor_make,
	.free = free,
	.adopt = compressor_adopt,
	.set = compressor_set,
	.reset = compressor_reset,
	.state = compressor_state,
	.process = compressor_process,
};
