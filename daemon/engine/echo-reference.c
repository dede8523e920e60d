// SPDX-License-Identifier: MIT
#include "daemon/engine/echo-reference.h"

#include <stdlib.h>

#include "support/macros.h"

struct echo_reference {
	const struct device_clock *playback, *capture;
	int64_t offset_frames; /* From a captured frame's number to its reference's. */
	int64_t end; /* The playback frame after the last one recorded. */
	size_t mask;
	float ring[];
};

struct echo_reference *echo_reference_new(const struct device_clock *playback,
					  const struct device_clock *capture,
					  size_t capacity_frames)
{
	size_t size = 1;
	struct echo_reference *echo;

	while (size <
	       2 * capacity_frames + playback->device->delay_frames + capture->device->delay_frames)
		size *= 2;
	echo = calloc(1, sizeof(*echo) + size * sizeof(float));
	if (echo)
		*echo = (struct echo_reference){
			.playback = playback,
			.capture = capture,
			.mask = size - 1,
		};
	return echo;
}

void echo_reference_record(struct echo_reference *echo, const float *samples, size_t frames,
			   unsigned int channels, float gain)
{
	int64_t start = echo->playback->device->application;

	/* What the playback skipped was silence. */
	for (int64_t frame = MAX(echo->end, start - (int64_t)echo->mask - 1); frame < start;
	     frame++)
		echo->ring[frame & echo->mask] = 0;
	for (size_t i = 0; i < frames; i++) {
		float sum = 0;

		for (unsigned int channel = 0; channel < channels; channel++)
			sum += samples[i * channels + channel];
		echo->ring[(start + i) & echo->mask] = sum * (gain / (float)channels);
	}
	echo->end = start + (int64_t)frames;
}

void echo_reference_recall(struct echo_reference *echo, float *reference, size_t frames)
{
	/* The reference leads, so that the echo never seems to come before its cause. */
	int64_t lead = echo->capture->device->rate_hz / 1500;
	/* A device's own delay is only an estimate, so a part is left for the canceller to find. */
	size_t delay =
		(echo->playback->device->delay_frames + echo->capture->device->delay_frames) / 2;
	int64_t measured =
		NEAREST(echo->playback->position - echo->capture->position) + lead - (int64_t)delay;

	/* Any change of the offset makes the canceller learn the room again. */
	if (llabs(measured - echo->offset_frames) >= lead && echo->playback->locked &&
	    echo->capture->locked)
		echo->offset_frames = measured;
	for (size_t i = 0; i < frames; i++) {
		int64_t frame = echo->capture->device->application - (int64_t)(frames - i) +
				echo->offset_frames;
		bool known = frame < echo->end && frame >= echo->end - (int64_t)echo->mask;

		reference[i] = known ? echo->ring[frame & echo->mask] : 0;
	}
}
