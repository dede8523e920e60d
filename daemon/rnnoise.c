// SPDX-License-Identifier: MIT
#include "daemon/rnnoise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/resampler/resampler.h"
#include "support/library.h"

#define LIBRARY "librnnoise.so.0"
#define BLOCKS_PER_S 100
#define OWN_FRAMES 480 /* It knows only 48 kHz. */
#define OWN_DELAY_BLOCKS 2
#define FULL_SCALE 32768.0f
#define SPARE_FRAMES 2 /* For the resampler's rounding. */

/* Debian 12 and 13 have no header for it. These three are the same in every version. */
struct functions {
	void *(*create)(void *model);
	void (*destroy)(void *state);
	float (*process_frame)(void *state, float *out, const float *in);
};

struct channel {
	void *state;
	struct resampler *up, *down; /* NULL at the library's own rate. */
};

struct suppressor {
	struct functions functions;
	size_t frames;
	unsigned int count;
	struct channel channels[];
};

/* It stays loaded, so that the codec can open again without the card being read. */
static bool load(struct functions *functions, struct error *error)
{
	const struct library_symbol symbols[] = {
		LIBRARY_SYMBOL(rnnoise_, functions, create),
		LIBRARY_SYMBOL(rnnoise_, functions, destroy),
		LIBRARY_SYMBOL(rnnoise_, functions, process_frame),
		{ 0 },
	};

	return library_load(LIBRARY, symbols, error);
}

bool rnnoise_is_installed(struct error *error)
{
	struct error cause;

	return load(&(struct functions){ 0 }, &cause) ||
	       fail(error, "RNNoise cannot be loaded (%s); install librnnoise0, as ./install does",
		    cause.text);
}

static size_t block_frames(unsigned int rate_hz)
{
	return rate_hz / BLOCKS_PER_S;
}

/* It starts with enough silence to give a whole block for each that it gets. */
static struct resampler *make_resampler(size_t from_frames, size_t to_frames, double *delay_blocks)
{
	struct resampler *resampler =
		resampler_new(&(struct resampler_params){ .channels = 1,
							  .in_rate_hz = from_frames * BLOCKS_PER_S,
							  .out_rate_hz = to_frames * BLOCKS_PER_S,
							  .capacity_frames = 2 * from_frames });

	if (resampler)
		*delay_blocks +=
			(double)resampler_write(resampler, NULL,
						resampler_lookahead(resampler) + SPARE_FRAMES) /
			(double)from_frames;
	return resampler;
}

static bool open_channel(struct suppressor *self, struct channel *channel, double *delay_blocks)
{
	float block[OWN_FRAMES];

	*delay_blocks = OWN_DELAY_BLOCKS;
	/* A sound makes it read its weights now, and not in the middle of a call. */
	channel->state = self->functions.create(NULL);
	if (!channel->state)
		return false;
	for (size_t i = 0; i < OWN_FRAMES; i++)
		block[i] = i % 8 < 4 ? 1 : -1;
	self->functions.process_frame(channel->state, block, block);
	self->functions.destroy(channel->state);
	channel->state = self->functions.create(NULL);
	if (self->frames == OWN_FRAMES)
		return channel->state;
	channel->up = make_resampler(self->frames, OWN_FRAMES, delay_blocks);
	channel->down = make_resampler(OWN_FRAMES, self->frames, delay_blocks);
	return channel->state && channel->up && channel->down;
}

static bool open_stages(struct voice_stage stages[VOICE_MAX_STAGES],
			const struct voice_format *format)
{
	struct suppressor *self =
		calloc(1, sizeof(*self) + format->channels * sizeof(struct channel));
	double delay_blocks = 0;
	struct error unused;

	stages[0] = (struct voice_stage){ .state = self, .jobs = VOICE_NOISE };
	if (!self || !load(&self->functions, &unused))
		return false;
	self->frames = block_frames(format->rate_hz);
	while (self->count < format->channels)
		if (!open_channel(self, &self->channels[self->count++], &delay_blocks))
			return false;
	stages[0].delay_frames = (size_t)lround(delay_blocks * (double)self->frames);
	return true;
}

static void close_stage(void *state)
{
	struct suppressor *self = state;

	for (struct channel *channel = self->channels; channel < self->channels + self->count;
	     channel++) {
		if (channel->state)
			self->functions.destroy(channel->state);
		resampler_free(channel->up);
		resampler_free(channel->down);
	}
	free(self);
}

static void convert(struct resampler *resampler, const float *from, size_t from_frames, float *to,
		    size_t to_frames)
{
	if (!resampler) {
		memcpy(to, from, to_frames * sizeof(float));
		return;
	}
	resampler_write(resampler, from, from_frames);
	resampler_read(resampler, to, to_frames);
}

static void process(void *state, unsigned int jobs, float *const *channels, const float *reference)
{
	const struct suppressor *self = state;
	float block[OWN_FRAMES];

	(void)jobs, (void)reference;
	for (unsigned int i = 0; i < self->count; i++) {
		const struct channel *channel = &self->channels[i];

		convert(channel->up, channels[i], self->frames, block, OWN_FRAMES);
		for (size_t at = 0; at < OWN_FRAMES; at++)
			block[at] *= FULL_SCALE;
		self->functions.process_frame(channel->state, block, block);
		for (size_t at = 0; at < OWN_FRAMES; at++)
			block[at] /= FULL_SCALE;
		convert(channel->down, block, OWN_FRAMES, channels[i], self->frames);
	}
}

const struct voice_library voice_rnnoise = {
	.name = "rnnoise",
	.budget_ms = 34.5,
	.block_frames = block_frames,
	.open = open_stages,
	.close = close_stage,
	.process = process,
};
