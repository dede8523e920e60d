/* SPDX-License-Identifier: MIT */
/*
 * The delay line. While it is off it records nothing, so a new length takes effect only once that
 * much has been recorded: fading to a past that is missing would click where the past begins.
 */
#include "daemon/dsp/delay.h"

#include <stdlib.h>

#include "daemon/dsp/crossfade.h"

#define FADE_MS 20

bool delay_init(struct delay *delay, unsigned int channels, unsigned int rate_hz, size_t max_frames)
{
	*delay = (struct delay){
		.ring = calloc((max_frames + 1) * channels, sizeof(float)),
		.channels = channels,
		.ring_frames = max_frames + 1,
		.fade_frames = rate_hz * FADE_MS / 1000,
	};
	return delay->ring != NULL;
}

void delay_release(struct delay *delay)
{
	free(delay->ring);
	delay->ring = NULL;
}

void delay_set(struct delay *delay, size_t frames)
{
	if (delay->ring)
		delay->target_frames =
			frames < delay->ring_frames ? frames : delay->ring_frames - 1;
	if (!delay_active(delay))
		delay_reset(delay);
}

void delay_reset(struct delay *delay)
{
	delay->length_frames = delay->target_frames;
	delay->recorded_frames = delay->fade_left = 0;
	delay->silent_past = delay->length_frames != 0;
}

bool delay_active(const struct delay *delay)
{
	return delay->target_frames || delay->length_frames || delay->fade_left;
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

void delay_process(struct delay *delay, float *samples, size_t frames)
{
	for (; frames && delay_active(delay); frames--, samples += delay->channels) {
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
	if (!delay_active(delay))
		delay_reset(delay);
}
