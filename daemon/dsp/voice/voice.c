// SPDX-License-Identifier: MIT
/* Gathers frames into the library's blocks, and fades each of its stages in and out. */
#include "daemon/dsp/voice/voice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/denormals.h"
#include "descriptors/config-types.h"

#define MAX_TAIL_MS 1000

/* A stage that has rested still holds old sound. It is heard once that is out. */
#define WARM_BLOCKS 4

/* The way around a stage, which is as long as the way through it. */
struct bypass {
	float *lines; /* For each channel, the stage's delay and then one block. */
	unsigned int jobs; /* Those that the stage last did. */
	unsigned int warm_blocks;
	bool is_taken;
};

struct voice {
	const struct voice_library *library;
	size_t channels, block_frames, filled_frames, stage_count;
	bool has_begun;
	float *reference; /* Also the one allocation that holds every channel's block. */
	float *blocks[VOICE_MAX_CHANNELS];
	struct voice_stage stages[VOICE_MAX_STAGES];
	struct bypass bypasses[VOICE_MAX_STAGES];
};

static bool voice_init(struct voice *voice, const struct voice_format *format)
{
	voice->reference = calloc((1 + voice->channels) * voice->block_frames, sizeof(float));
	if (!voice->reference || !voice->library->open(voice->stages, format))
		return false;
	for (size_t i = 0; i < VOICE_MAX_STAGES && voice->stages[i].state; i++) {
		voice->bypasses[i].lines =
			calloc(voice->stages[i].delay_frames + voice->block_frames,
			       voice->channels * sizeof(float));
		if (!voice->bypasses[i].lines)
			return false;
		voice->stage_count++;
	}
	for (size_t channel = 0; channel < voice->channels; channel++)
		voice->blocks[channel] = voice->reference + (1 + channel) * voice->block_frames;
	return true;
}

struct voice *voice_new(const struct voice_params *params)
{
	const struct voice_format *format = &params->format;
	struct voice *voice;

	if (!params->library || !format->jobs || !format->channels ||
	    format->channels > VOICE_MAX_CHANNELS || format->rate_hz < MIN_RATE_HZ ||
	    format->rate_hz > MAX_RATE_HZ || format->echo_tail_ms > MAX_TAIL_MS)
		return NULL;
	voice = malloc(sizeof(*voice));
	if (!voice)
		return NULL;
	*voice = (struct voice){
		.library = params->library,
		.channels = format->channels,
		.block_frames = params->library->block_frames(format->rate_hz),
	};
	if (voice_init(voice, format))
		return voice;
	voice_free(voice);
	return NULL;
}

void voice_free(struct voice *voice)
{
	if (!voice)
		return;
	for (size_t i = 0; i < VOICE_MAX_STAGES; i++) {
		if (voice->stages[i].state)
			voice->library->close(voice->stages[i].state);
		free(voice->bypasses[i].lines);
	}
	free(voice->reference);
	free(voice);
}

static void run_stage(struct voice *voice, const struct voice_stage *stage, struct bypass *bypass,
		      unsigned int jobs)
{
	const size_t frames = voice->block_frames, delay = stage->delay_frames;
	const bool was_taken = voice->has_begun ? bypass->is_taken : !jobs;

	for (size_t channel = 0; channel < voice->channels; channel++) {
		float *line = bypass->lines + channel * (delay + frames);

		memmove(line, line + frames, delay * sizeof(float));
		memcpy(line + delay, voice->blocks[channel], frames * sizeof(float));
		if (stage->lead_frames)
			memcpy(voice->blocks[channel], line + delay - stage->lead_frames,
			       frames * sizeof(float));
	}
	bypass->warm_blocks = jobs && was_taken ? bypass->warm_blocks + 1 : 0;
	bypass->is_taken = !jobs || (was_taken && bypass->warm_blocks <= WARM_BLOCKS);
	if (jobs)
		bypass->jobs = jobs;
	if (jobs || !was_taken)
		voice->library->process(stage->state, bypass->jobs, voice->blocks,
					voice->reference);
	for (size_t channel = 0; channel < voice->channels; channel++) {
		const float *line = bypass->lines + channel * (delay + frames);

		if (was_taken != bypass->is_taken)
			crossfade_block(voice->blocks[channel], line, frames, was_taken,
					!was_taken);
		else if (was_taken)
			memcpy(voice->blocks[channel], line, frames * sizeof(float));
	}
}

static void process_block(struct voice *voice, unsigned int jobs)
{
	/* In digital silence, a library's averages decay into denormals and stay there. */
	unsigned long mode = denormals_flush();

	for (size_t i = 0; i < voice->stage_count; i++)
		run_stage(voice, &voice->stages[i], &voice->bypasses[i],
			  jobs & voice->stages[i].jobs);
	voice->has_begun = true;
	denormals_restore(mode);
}

/* NaN becomes silence. */
static float within_range(float sample)
{
	return fabsf(sample) <= 1 ? sample : sample > 0 ? 1 : sample < 0 ? -1 : 0;
}

void voice_process(struct voice *voice, unsigned int jobs, float *samples, const float *reference,
		   size_t frames)
{
	for (size_t frame = 0; frame < frames; frame++) {
		size_t at = voice->filled_frames;

		voice->reference[at] = within_range(reference[frame]);
		for (size_t channel = 0; channel < voice->channels; channel++, samples++) {
			float sample = within_range(*samples);

			*samples = voice->blocks[channel][at];
			voice->blocks[channel][at] = sample;
		}
		if (++voice->filled_frames == voice->block_frames) {
			voice->filled_frames = 0;
			process_block(voice, jobs);
		}
	}
}

size_t voice_delay_frames(const struct voice *voice)
{
	size_t frames = voice->block_frames;

	for (size_t i = 0; i < voice->stage_count; i++)
		frames += voice->stages[i].delay_frames;
	return frames;
}
