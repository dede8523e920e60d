// SPDX-License-Identifier: MIT
/* One channel from an array of microphones, aimed at whoever talks. */
#include <stdlib.h>

#include "daemon/dsp/beam/beam.h"
#include "daemon/dsp/gain.h"
#include "daemon/stages/stage.h"

struct beam_stage {
	struct beam *beam;
	struct gain fade;
	unsigned int channels, rate_hz;
};

static void *make(const struct stage_setup *setup)
{
	struct beam_stage *self = malloc(sizeof(*self));

	if (!self)
		return NULL;
	*self = (struct beam_stage){ .beam = beam_new(&stage_keys(setup)->array, setup->rate_hz),
				     .fade = gain_unity(),
				     .channels = setup->channels,
				     .rate_hz = setup->rate_hz };
	if (self->beam)
		return self;
	free(self);
	return NULL;
}

static void release(void *stage)
{
	struct beam_stage *self = stage;

	beam_free(self->beam);
	free(self);
}

static bool suits(const void *stage, const struct stage_setup *setup)
{
	const struct beam_stage *self = stage;

	return beam_matches(self->beam, &stage_keys(setup)->array);
}

/* A new beam's delays hold silence, so its input fades in. */
static bool adopt(void *stage, void *old)
{
	struct beam_stage *self = stage;

	(void)old;
	gain_fade_in(&self->fade, fade_frames(self->rate_hz));
	return false;
}

static void reset(void *stage)
{
	struct beam_stage *self = stage;

	beam_reset(self->beam);
}

static void process(void *stage, struct stage_block *block)
{
	struct beam_stage *self = stage;

	gain_apply(&self->fade, block->samples, block->frames, self->channels);
	beam_process(self->beam, block->samples, block->reference, block->frames);
}

static size_t delay_frames(const void *stage)
{
	const struct beam_stage *self = stage;

	return beam_delay_frames(self->beam);
}

static void describe(const void *stage, struct microphone_status *status)
{
	const struct beam_stage *self = stage;

	status->has_beam = true;
	status->azimuth_deg = beam_azimuth_deg(self->beam);
}

const struct stage_type beam_stage = {
	.controls = STAGE_CONTROL(FEATURE_DIRECTION),
	.output_channels = 1,
	.make = make,
	.free = release,
	.suits = suits,
	.adopt = adopt,
	.reset = reset,
	.process = process,
	.delay_frames = delay_frames,
	.describe = describe,
};
