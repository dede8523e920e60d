/* SPDX-License-Identifier: MIT */
/* Our resampler as an engine. */
#include "daemon/dsp/resampler/resampler.h"
#include "tests/bench/resampler-driver/engine.h"

#define CAPACITY_FRAMES 512

void *ours_open(const struct engine *engine, const struct engine_setup *setup)
{
	struct resampler *resampler = resampler_new(
		&(struct resampler_params){ setup->channels, setup->in_rate_hz, setup->out_rate_hz,
					    CAPACITY_FRAMES, engine->quality, engine->path });

	if (resampler)
		resampler_set_trim(resampler, setup->trim_ppm * 1e-6);
	return resampler;
}

size_t ours_process(void *handle, const float *in, size_t frames, float *out)
{
	resampler_write(handle, in, frames);
	return resampler_read(handle, out, ENGINE_MAX_FRAMES);
}

void ours_close(void *handle)
{
	resampler_free(handle);
}
