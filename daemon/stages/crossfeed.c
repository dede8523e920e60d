// SPDX-License-Identifier: MIT
/*
 * Lets each ear hear a little of the other channel, late and dull, as it would from loudspeakers.
 * The filter is libbs2b's. In a build without that, the stage cannot be made.
 */
#include "daemon/stages/stage.h"

#if WITH_BS2B
#include <bs2b/bs2b.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "support/macros.h"

#define FADE_MS 20
#define CHUNK_FRAMES 128
#define SWING_DB 4.1f /* What it takes from a bass that is on one side only. */

/* The library clips at full scale, and here the volume and the limiter are still to come. */
#define SCALE 64.0f

struct crossfeed {
	t_bs2bdp library;
	bool wanted, on;
	unsigned int fade_frames;
	struct crossfade fade;
};

static void *crossfeed_make(const struct stage_setup *setup)
{
	struct crossfeed *crossfeed = malloc(sizeof(*crossfeed));

	if (!crossfeed)
		return NULL;
	*crossfeed = (struct crossfeed){
		.library = bs2b_open(),
		.fade_frames = setup->rate_hz * FADE_MS / 1000,
	};
	if (!crossfeed->library) {
		free(crossfeed);
		return NULL;
	}
	bs2b_set_srate(crossfeed->library, setup->rate_hz);
	bs2b_set_level(crossfeed->library, BS2B_DEFAULT_CLEVEL);
	return crossfeed;
}

static void crossfeed_free(void *stage)
{
	struct crossfeed *crossfeed = stage;

	bs2b_close(crossfeed->library);
	free(crossfeed);
}

static void crossfeed_set(void *stage, const struct unit_settings *settings)
{
	struct crossfeed *crossfeed = stage;

	crossfeed->wanted = settings->values[FEATURE_CROSSFEED] != 0;
}

static float crossfeed_swing_db(const void *stage, const struct unit_settings *settings)
{
	const struct crossfeed *crossfeed = stage;

	return crossfeed->wanted == (settings->values[FEATURE_CROSSFEED] != 0) ? 0 : SWING_DB;
}

static void crossfeed_reset(void *stage)
{
	struct crossfeed *crossfeed = stage;

	crossfeed->on = crossfeed->wanted;
	crossfade_start(&crossfeed->fade, 0);
	bs2b_clear(crossfeed->library);
}

static void run(struct crossfeed *crossfeed, float *samples, size_t frames)
{
	for (size_t i = 0; i < 2 * frames; i++)
		samples[i] *= 1 / SCALE;
	bs2b_cross_feed_f(crossfeed->library, samples, (int)frames);
	for (size_t i = 0; i < 2 * frames; i++)
		samples[i] *= SCALE;
	/* It would stay in the filters for ever. */
	if (isnan(samples[2 * frames - 2] + samples[2 * frames - 1]))
		bs2b_clear(crossfeed->library);
}

static enum stage_state crossfeed_state(const void *stage)
{
	const struct crossfeed *crossfeed = stage;

	if (crossfeed->wanted != crossfeed->on || crossfeed->fade.frames_left)
		return STAGE_CHANGING;
	return crossfeed->on ? STAGE_STEADY : STAGE_IDLE;
}

static void crossfeed_process(void *stage, struct stage_block *block)
{
	struct crossfeed *crossfeed = stage;
	float *samples = block->samples;
	size_t frames = block->frames;

	if (crossfeed->wanted != crossfeed->on && !crossfeed->fade.frames_left) {
		if (crossfeed->wanted)
			bs2b_clear(crossfeed->library);
		crossfeed->on = crossfeed->wanted;
		crossfade_start(&crossfeed->fade, crossfeed->fade_frames);
	}
	while (frames && crossfeed->fade.frames_left) {
		size_t count = MIN(frames, CHUNK_FRAMES);
		float old[2 * CHUNK_FRAMES];

		memcpy(old, samples, 2 * count * sizeof(float));
		run(crossfeed, crossfeed->on ? samples : old, count);
		crossfade_mix(&crossfeed->fade, samples, old, count, 2);
		samples += 2 * count;
		frames -= count;
	}
	if (crossfeed->on && frames)
		run(crossfeed, samples, frames);
}

const struct stage_type crossfeed_stage = {
	.controls = STAGE_CONTROL(FEATURE_CROSSFEED),
	.make = crossfeed_make,
	.free = crossfeed_free,
	.set = crossfeed_set,
	.reset = crossfeed_reset,
	.state = crossfeed_state,
	.process = crossfeed_process,
	.swing_db = crossfeed_swing_db,
};
#else
const struct stage_type crossfeed_stage = { 0 };
#endif
