// SPDX-License-Identifier: MIT
/* The parametric equaliser. The speaker has one for each preset. A change is a cross-fade. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/filter/parametric.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define FADE_MS 40 /* A period of the lowest bass, in which the new filters also settle. */
#define CHUNK_SAMPLES 512

struct choice {
	struct parametric_filters filters;
	char preset[CHOICE_BYTES];
};

struct parametric {
	unsigned int channels, fade_frames, count, usual;
	struct parametric_filters *wanted, *heard, *fading; /* Among the choices, or the adopted. */
	struct crossfade fade;
	struct parametric_filters adopted[2];
	struct choice choices[];
};

static void parametric_free(void *stage)
{
	struct parametric *parametric = stage;

	for (unsigned int i = 0; i < parametric->count; i++)
		cascade_free(parametric->choices[i].filters.cascade);
	for (size_t i = 0; i < ARRAY_SIZE(parametric->adopted); i++)
		cascade_free(parametric->adopted[i].cascade);
	free(parametric);
}

static void *parametric_make(const struct stage_setup *setup)
{
	const struct config *config = setup->config;
	const struct control *preset = control_find(
		&config->controls, direction_unit(setup->direction), FEATURE_PRESET, 0);
	const unsigned int count = preset ? config->presets.count : 1;
	struct parametric *parametric =
		calloc(1, sizeof(*parametric) + count * sizeof(struct choice));

	if (!parametric)
		return NULL;
	*parametric = (struct parametric){ .channels = setup->channels,
					   .fade_frames = setup->rate_hz * FADE_MS / 1000,
					   .count = count,
					   .usual = preset ? preset->initial : 0 };
	parametric->wanted = parametric->heard = parametric->fading =
		&parametric->choices[parametric->usual].filters;
	for (unsigned int i = 0; i < count; i++) {
		struct parametric_params params =
			parametric_params_of(config, direction_stream(setup->direction), i);

		params.channels = setup->channels;
		params.rate_hz = setup->rate_hz;
		memcpy(parametric->choices[i].preset, config->presets.items[i].name, CHOICE_BYTES);
		if (!parametric_build(&parametric->choices[i].filters,
				      preset ? config_eq(config, i) : &stage_keys(setup)->eq,
				      &params)) {
			parametric_free(parametric);
			return NULL;
		}
	}
	return parametric;
}

static bool parametric_adopt(void *stage, void *old_stage)
{
	struct parametric *parametric = stage, *old = old_stage;

	if (!old)
		return false;
	parametric->wanted = parametric->heard = &parametric->adopted[0];
	parametric->fading = &parametric->adopted[1];
	SWAP(*parametric->heard, *old->heard);
	SWAP(*parametric->fading, *old->fading);
	parametric->fade = old->fade;
	return true;
}

static unsigned int choose(const struct parametric *parametric,
			   const struct unit_settings *settings)
{
	for (unsigned int i = 0; i < parametric->count; i++)
		if (!strcmp(parametric->choices[i].preset, settings->preset))
			return i;
	return parametric->usual;
}

static bool sound_alike(const struct parametric_filters *a, const struct parametric_filters *b)
{
	return a->cascade == b->cascade ||
	       (a->cascade && b->cascade && cascades_match(a->cascade, b->cascade));
}

static float parametric_swing_db(const void *stage, const struct unit_settings *settings)
{
	const struct parametric *parametric = stage;
	const struct choice *next = &parametric->choices[choose(parametric, settings)];

	return sound_alike(parametric->wanted, &next->filters) ? 0 : INFINITY;
}

/* A change that comes during a fade waits for its end. */
static void take_up_choice(struct parametric *parametric)
{
	if (parametric->heard == parametric->wanted || parametric->fade.frames_left)
		return;
	parametric->fading = parametric->heard;
	parametric->heard = parametric->wanted;
	if (sound_alike(parametric->heard, parametric->fading)) {
		/* They are the same filters, so they keep the audio that they hold. */
		SWAP(*parametric->heard, *parametric->fading);
		return;
	}
	crossfade_start(&parametric->fade, parametric->fade_frames);
	if (parametric->heard->cascade)
		cascade_reset(parametric->heard->cascade);
}

static void parametric_set(void *stage, const struct unit_settings *settings)
{
	struct parametric *parametric = stage;

	parametric->wanted = &parametric->choices[choose(parametric, settings)].filters;
	take_up_choice(parametric);
}

static void parametric_reset(void *stage)
{
	struct parametric *parametric = stage;

	parametric->heard = parametric->fading = parametric->wanted;
	crossfade_start(&parametric->fade, 0);
	if (parametric->heard->cascade)
		cascade_reset(parametric->heard->cascade);
}

static enum stage_state parametric_state(const void *stage)
{
	const struct parametric *parametric = stage;

	if (parametric->heard != parametric->wanted || parametric->fade.frames_left)
		return STAGE_CHANGING;
	return parametric->heard->cascade ? STAGE_STEADY : STAGE_IDLE;
}

static float parametric_boost(const void *stage)
{
	const struct parametric *parametric = stage;

	return parametric->wanted->boost;
}

static void run(const struct parametric_filters *filters, float *samples, size_t frames)
{
	if (filters->cascade)
		cascade_process(filters->cascade, samples, frames);
}

static void parametric_process(void *stage, struct stage_block *block)
{
	struct parametric *parametric = stage;
	const unsigned int channels = parametric->channels;
	float *samples = block->samples;
	size_t frames = block->frames;

	take_up_choice(parametric);
	while (frames && parametric->fade.frames_left) {
		size_t count = MIN(frames, CHUNK_SAMPLES / channels);
		float old[CHUNK_SAMPLES];

		memcpy(old, samples, count * channels * sizeof(float));
		run(parametric->fading, old, count);
		run(parametric->heard, samples, count);
		crossfade_mix(&parametric->fade, samples, old, count, channels);
		samples += count * channels;
		frames -= count;
	}
	run(parametric->heard, samples, frames);
}

const struct stage_type parametric_stage = {
	.make = parametric_make,
	.free = parametric_free,
	.adopt = parametric_adopt,
	.set = parametric_set,
	.reset = parametric_reset,
	.state = parametric_state,
	.process = parametric_process,
	.boost = parametric_boost,
	.swing_db = parametric_swing_db,
};
