/* SPDX-License-Identifier: MIT */
/* The engines of filter-driver: our resampler, and so many bells in series. */
#include <math.h>
#include <string.h>

#include "daemon/dsp/filter/cascade.h"
#include "tests/bench/resampler-driver/engine.h"

#define CHANNELS 2

/* The engine's quality is the number of bells. */
static void *bells_open(const struct engine *engine, const struct engine_setup *setup)
{
	const unsigned int count = engine->quality;
	struct cascade *cascade =
		setup->channels == CHANNELS ? cascade_new(CHANNELS, count, engine->path) : NULL;

	if (!cascade)
		return NULL;
	cascade_clear(cascade, count);
	for (unsigned int place = 0; place < count; place++) {
		const struct eq_filter bell = {
			FILTER_PEAK,
			.frequency_hz = 31.25f * exp2f(9.0f * (float)place / (float)count),
			.gain_db = place % 2 ? 3 : -3,
			.width = 1.4f,
		};
		const struct filter filter = filter_design(&bell, setup->in_rate_hz);

		for (unsigned int channel = 0; channel < CHANNELS; channel++)
			cascade_set(cascade, place, channel, &filter);
	}
	return cascade;
}

/* The daemon filters in place, so the copy counts against the filters here. */
static size_t bells_process(void *handle, const float *in, size_t frames, float *out)
{
	memcpy(out, in, frames * CHANNELS * sizeof(float));
	cascade_process(handle, out, frames);
	return frames;
}

static void bells_close(void *handle)
{
	cascade_free(handle);
}

const struct engine engines[] = {
	{ "ours", RESAMPLER_STANDARD, RESAMPLER_BEST, FUNCTIONS(ours) },
	{ "ours-sse2", RESAMPLER_STANDARD, RESAMPLER_SSE2, FUNCTIONS(ours) },
	{ "bells-10", 10, RESAMPLER_BEST, FUNCTIONS(bells) },
	{ "bells-10-sse2", 10, RESAMPLER_SSE2, FUNCTIONS(bells) },
	{ "bells-32", 32, RESAMPLER_BEST, FUNCTIONS(bells) },
	{ "bells-32-sse2", 32, RESAMPLER_SSE2, FUNCTIONS(bells) },
	{ NULL },
};
