// SPDX-License-Identifier: MIT
/*
 * Voice processing with speexdsp, which works on 16-bit samples. Each channel has an echo
 * canceller, then a preprocessor that suppresses noise and the echo that is left.
 */
#include <math.h>
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>
#include <stdint.h>
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/voice/library.h"
#include "support/macros.h"

#define BLOCK_MS 10
#define NOISE_SUPPRESSION_DB (-20)
#define FULL_SCALE 32768.0f

struct channel {
	SpeexEchoState *canceller;
	SpeexPreprocessState *preprocessor;
};

struct speex {
	size_t channel_count, block_frames;
	unsigned int jobs; /* Of the last block. */
	struct channel channels[VOICE_MAX_CHANNELS];
	int16_t *reference, *in, *out; /* They follow `cancelled`. */
	float cancelled[];
};

/* The library's FFT is slow unless its size has only small factors. */
static size_t block_frames_at(unsigned int rate_hz)
{
	for (size_t frames = rate_hz * BLOCK_MS / 1000;; frames--) {
		size_t rest = frames;

		for (size_t factor = 2; factor <= 5; factor++)
			while (rest % factor == 0)
				rest /= factor;
		if (rest == 1 && frames % 2 == 0)
			return frames;
	}
}

static bool channel_init(struct channel *channel, const struct voice_format *format, int frames)
{
	int rate_hz = (int)format->rate_hz;
	int tail_frames = (int)(format->echo_tail_ms * format->rate_hz / 1000);

	channel->preprocessor = speex_preprocess_state_init(frames, rate_hz);
	if (!channel->preprocessor || !(format->jobs & VOICE_ECHO))
		return channel->preprocessor;
	channel->canceller = speex_echo_state_init(frames, MAX(tail_frames, frames));
	if (channel->canceller)
		speex_echo_ctl(channel->canceller, SPEEX_ECHO_SET_SAMPLING_RATE, &rate_hz);
	return channel->canceller;
}

static bool open_stages(struct voice_stage stages[VOICE_MAX_STAGES],
			const struct voice_format *format)
{
	const size_t frames = block_frames_at(format->rate_hz);
	struct speex *speex =
		calloc(1, sizeof(*speex) + frames * (sizeof(float) + 3 * sizeof(int16_t)));

	if (!speex)
		return false;
	/* The preprocessor's windows overlap by a block. */
	stages[0] = (struct voice_stage){
		.state = speex,
		.jobs = format->jobs,
		.delay_frames = frames,
	};
	speex->channel_count = format->channels;
	speex->block_frames = frames;
	speex->reference = (void *)(speex->cancelled + frames);
	speex->in = speex->reference + frames;
	speex->out = speex->in + frames;
	for (size_t i = 0; i < speex->channel_count; i++)
		if (!channel_init(&speex->channels[i], format, (int)frames))
			return false;
	return true;
}

static void close_stage(void *state)
{
	struct speex *speex = state;

	for (size_t i = 0; i < speex->channel_count; i++) {
		if (speex->channels[i].preprocessor)
			speex_preprocess_state_destroy(speex->channels[i].preprocessor);
		if (speex->channels[i].canceller)
			speex_echo_state_destroy(speex->channels[i].canceller);
	}
	free(speex);
}

static void to_integers(int16_t *to, const float *from, size_t frames)
{
	for (size_t i = 0; i < frames; i++)
		to[i] = (int16_t)MIN(from[i] * FULL_SCALE + copysignf(0.5f, from[i]), INT16_MAX);
}

static void to_floats(float *to, const int16_t *from, size_t frames)
{
	for (size_t i = 0; i < frames; i++)
		to[i] = (float)from[i] / FULL_SCALE;
}

static void set_jobs(const struct channel *channel, unsigned int jobs)
{
	/* Switching the denoiser off would switch off the suppression of echo with it. */
	int noise_db = jobs & VOICE_NOISE ? NOISE_SUPPRESSION_DB : 0;

	speex_preprocess_ctl(channel->preprocessor, SPEEX_PREPROCESS_SET_NOISE_SUPPRESS, &noise_db);
	speex_preprocess_ctl(channel->preprocessor, SPEEX_PREPROCESS_SET_ECHO_STATE,
			     jobs & VOICE_ECHO ? channel->canceller : NULL);
}

static void process(void *state, unsigned int jobs, float *const *blocks, const float *reference)
{
	struct speex *speex = state;
	const size_t frames = speex->block_frames;
	const bool cancels = jobs & VOICE_ECHO;
	const bool cancelled = speex->jobs ? speex->jobs & VOICE_ECHO : cancels;
	int16_t *out = cancels || cancelled ? speex->out : speex->in;

	if (cancels || cancelled)
		to_integers(speex->reference, reference, frames);
	for (size_t i = 0; i < speex->channel_count; i++) {
		const struct channel *channel = &speex->channels[i];

		if (jobs != speex->jobs)
			set_jobs(channel, jobs);
		to_integers(speex->in, blocks[i], frames);
		if (cancels || cancelled)
			speex_echo_cancellation(channel->canceller, speex->in, speex->reference,
						out);
		if (cancels != cancelled) {
			to_floats(speex->cancelled, out, frames);
			crossfade_block(blocks[i], speex->cancelled, frames, cancelled, cancels);
			to_integers(out, blocks[i], frames);
		}
		speex_preprocess_run(channel->preprocessor, out);
		to_floats(blocks[i], out, frames);
	}
	speex->jobs = jobs;
}

const struct voice_library voice_speex = {
	.name = "speex",
	.block_frames = block_frames_at,
	.open = open_stages,
	.close = close_stage,
	.process = process,
};
