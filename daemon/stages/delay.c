/* SPDX-License-Identifier: MIT */
/*
 * A delay of whole frames, which cross-fades from one length to the next. While it is off it
 * records nothing, so a new length takes effect only once that much has been recorded: fading to a
 * past that is missing would click where the past begins.
 */
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

#define FADE_MS 20

struct delay {
	size_t channels, ring_frames, head;
	size_t recorded_frames; /* How far back the ring is valid. */
	size_t target_frames, length_frames, old_length_frames;
	size_t fade_frames, fade_left;
	unsigned int rate_hz;
	bool silent_past; /* Nothing was heard before the recording began. */
	float ring[];
};

static void *delay_make(const struct stage_setup *setup)
{
	const size_t frames = setup->rate_hz * MAX_DELAY_MS / 1000 + 2;
	struct delay *delay = calloc(1, sizeof(*delay) + frames * setup->channels * sizeof(float));

	if (delay)
		*delay = (struct delay){ .channels = setup->channels,
					 .ring_frames = frames,
					 .fade_frames = setup->rate_hz * FADE_MS / 1000,
					 .rate_hz = setup->rate_hz };
	return delay;
}

static void delay_reset(void *stage)
{
	struct delay *delay = stage;

	delay->length_frames = delay->target_frames;
	delay->recorded_frames = delay->fade_left = 0;
	delay->silent_past = delay->length_frames != 0;
}

static enum stage_state delay_state(const void *stage)
{
	const struct delay *delay = stage;

	return delay->target_frames || delay->length_frames || delay->fade_left ? STAGE_STEADY :
										  STAGE_IDLE;
}

static void delay_set(void *stage, const struct unit_settings *settings)
{
	struct delay *delay = stage;

	if (delay_state(delay) == STAGE_IDLE)
		delay_reset(delay);
	delay->target_frames = NEAREST(settings->values[FEATURE_DELAY] * delay->rate_hz / 1000);
}

static size_t delay_length_frames(const void *stage)
{
	const struct delay *delay = stage;

	return delay->target_frames;
}

/* NULL for the silence before the recording, which spares a reset from clearing the ring. */
static const float *past_frame(const struct delay *delay, size_t age)
{
	size_t at = delay->head >= age ? delay->head - age : delay->head + delay->ring_frames - age;

	return age < delay->recorded_frames ? delay->ring + at * delay->channels : NULL;
}

static void record(struct delay *delay, const float *frame)
{
	if (++delay->head == delay->ring_frames)
		delay->head = 0;
	for (size_t i = 0; i < delay->channels; i++)
		delay->ring[delay->head * delay->channels + i] = frame[i];
	if (delay->recorded_frames < delay->ring_frames)
		delay->recorded_frames++;
}

static void mix_in_old_length(struct delay *delay, float *frame)
{
	const float *old = past_frame(delay, delay->old_length_frames);
	float share = s_curve((float)--delay->fade_left / (float)delay->fade_frames);

	for (size_t i = 0; i < delay->channels; i++)
		frame[i] += share * ((old ? old[i] : 0) - frame[i]);
}

static void delay_process(void *stage, struct stage_block *block)
{
	struct delay *delay = stage;
	float *samples = block->samples;

	for (size_t frames = block->frames; frames--; samples += delay->channels) {
		const float *past;

		record(delay, samples);
		if (delay->target_frames != delay->length_frames && !delay->fade_left &&
		    (delay->silent_past || delay->target_frames < delay->recorded_frames)) {
			delay->old_length_frames = delay->length_frames;
			delay->length_frames = delay->target_frames;
			delay->fade_left = delay->fade_frames;
		}
		past = past_frame(delay, delay->length_frames);
		for (size_t i = 0; i < delay->channels; i++)
			samples[i] = past ? past[i] : 0;
		if (delay->fade_left)
			mix_in_old_length(delay, samples);
	}
}

const struct stage_type delay_stage = {
	.controls = STAGE_CONTROL(FEATURE_DELAY),
	.make = delay_make,
	.free = free,
	.set = delay_set,
	.reset = delay_reset,
	.state = delay_state,
	.process = delay_process,
	.delay_frames = delay_length_frames,
};
