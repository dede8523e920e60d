/* SPDX-License-Identifier: MIT */
/* Our resampler and the peers that have a C interface, as engines. */
#include "tests/bench/resampler-driver/engine.h"

#include <math.h>
#include <samplerate.h>
#include <soxr.h>
#include <speex/speex_resampler.h>
#include <stdlib.h>

#include "daemon/dsp/resampler/resampler.h"

struct samplerate {
	SRC_STATE *state;
	double ratio;
};

static void *samplerate_open(const struct engine *engine, const struct engine_setup *setup)
{
	struct samplerate *samplerate = malloc(sizeof(*samplerate));
	int error;

	if (!samplerate)
		return NULL;
	samplerate->ratio = 1 / engine_step(setup);
	samplerate->state = src_new(engine->quality, (int)setup->channels, &error);
	if (samplerate->state)
		return samplerate;
	free(samplerate);
	return NULL;
}

static size_t samplerate_process(void *handle, const float *in, size_t frames, float *out)
{
	struct samplerate *samplerate = handle;
	SRC_DATA data = { in, out, (long)frames, ENGINE_MAX_FRAMES,
			  .src_ratio = samplerate->ratio };

	src_process(samplerate->state, &data);
	return (size_t)data.output_frames_gen;
}

static void samplerate_close(void *handle)
{
	src_delete(((struct samplerate *)handle)->state);
	free(handle);
}

static void *speex_open(const struct engine *engine, const struct engine_setup *setup)
{
	const unsigned int denominator = 1000000;

	return speex_resampler_init_frac(
		setup->channels, (unsigned int)lround(engine_step(setup) * denominator),
		denominator, setup->in_rate_hz, setup->out_rate_hz, engine->quality, NULL);
}

static size_t speex_process(void *handle, const float *in, size_t frames, float *out)
{
	spx_uint32_t taken = frames, made = ENGINE_MAX_FRAMES;

	speex_resampler_process_interleaved_float(handle, in, &taken, out, &made);
	return made;
}

static void speex_close(void *handle)
{
	speex_resampler_destroy(handle);
}

static void *sox_open(const struct engine *engine, const struct engine_setup *setup)
{
	soxr_quality_spec_t quality = soxr_quality_spec(engine->quality, SOXR_VR);
	/* At a variable rate, the "rates" give the largest ratio that will be set. */
	soxr_t soxr =
		soxr_create(engine_step(setup), 1, setup->channels, NULL, NULL, &quality, NULL);

	if (soxr)
		soxr_set_io_ratio(soxr, engine_step(setup), 0);
	return soxr;
}

static size_t sox_process(void *handle, const float *in, size_t frames, float *out)
{
	size_t made = 0;

	/* Its work grows with the room that it is offered, so offer little more than it needs. */
	soxr_process(handle, in, frames, NULL, out, frames + frames / 8, &made);
	return made;
}

static void sox_close(void *handle)
{
	soxr_delete(handle);
}

const struct engine engines[] = {
	{ "ours", RESAMPLER_STANDARD, RESAMPLER_BEST, FUNCTIONS(ours) },
	{ "ours-high", RESAMPLER_HIGH, RESAMPLER_BEST, FUNCTIONS(ours) },
	{ "ours-sse2", RESAMPLER_STANDARD, RESAMPLER_SSE2, FUNCTIONS(ours) },
	{ "ours-high-sse2", RESAMPLER_HIGH, RESAMPLER_SSE2, FUNCTIONS(ours) },
	{ "zita", 32, 0, FUNCTIONS(zita) },
	{ "samplerate-fastest", SRC_SINC_FASTEST, 0, FUNCTIONS(samplerate) },
	{ "samplerate-medium", SRC_SINC_MEDIUM_QUALITY, 0, FUNCTIONS(samplerate) },
	{ "speex", SPEEX_RESAMPLER_QUALITY_DESKTOP, 0, FUNCTIONS(speex) },
	{ "soxr", SOXR_HQ, 0, FUNCTIONS(sox) },
	{ NULL },
};
