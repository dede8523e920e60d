// SPDX-License-Identifier: MIT
#include "daemon/dsp/crossfeed.h"

#include <bs2b/bs2b.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/denormals.h"
#include "support/macros.h"

#define FADE_MS 20
#define CHUNK_FRAMES 128

/* The library clips at full scale, and here the volume and the limiter are still to come. */
#define SCALE 64.0f

struct crossfeed {
	t_bs2bdp library;
	bool wanted, on;
	unsigned int fade_frames;
	struct crossfade fade;
};

bool crossfeed_is_built_in(void)
{
	return true;
}

struct crossfeed *crossfeed_new(unsigned int rate_hz)
{
	struct crossfeed *crossfeed = malloc(sizeof(*crossfeed));

	if (!crossfeed)
		return NULL;
	*crossfeed = (struct crossfeed){
		.library = bs2b_open(),
		.fade_frames = rate_hz * FADE_MS / 1000,
	};
	if (!crossfeed->library) {
		free(crossfeed);
		return NULL;
	}
	bs2b_set_srate(crossfeed->library, rate_hz);
	bs2b_set_level(crossfeed->library, BS2B_DEFAULT_CLEVEL);
	return crossfeed;
}

void crossfeed_free(struct crossfeed *crossfeed)
{
	if (crossfeed)
		bs2b_close(crossfeed->library);
	free(crossfeed);
}

void crossfeed_set(struct crossfeed *crossfeed, bool on)
{
	crossfeed->wanted = on;
}

void crossfeed_reset(struct crossfeed *crossfeed)
{
	crossfeed->on = crossfeed->wanted;
	crossfade_start(&crossfeed->fade, 0);
	bs2b_clear(crossfeed->library);
}

static void run(struct crossfeed *crossfeed, float *samples, size_t frames)
{
	unsigned long mode = denormals_flush();

	for (size_t i = 0; i < 2 * frames; i++)
		samples[i] *= 1 / SCALE;
	bs2b_cross_feed_f(crossfeed->library, samples, (int)frames);
	for (size_t i = 0; i < 2 * frames; i++)
		samples[i] *= SCALE;
	denormals_restore(mode);
	/* It would stay in the filters for ever. */
	if (isnan(samples[2 * frames - 2] + samples[2 * frames - 1]))
		bs2b_clear(crossfeed->library);
}

bool crossfeed_active(const struct crossfeed *crossfeed)
{
	return crossfeed->wanted || crossfeed->on || crossfeed->fade.frames_left;
}

void crossfeed_process(struct crossfeed *crossfeed, float *samples, size_t frames)
{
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
