/* SPDX-License-Identifier: MIT */
/* Remembers what was played, so that the echo canceller can be told for each captured frame. */
#ifndef ENGINE_ECHO_REFERENCE_H
#define ENGINE_ECHO_REFERENCE_H

#include "daemon/engine/device-clock.h"

struct echo_reference;

/* The two devices share a clock. NULL if memory is short; freed with free. */
struct echo_reference *echo_reference_new(const struct device_clock *playback,
					  const struct device_clock *capture,
					  size_t capacity_frames);

/* These frames are about to be written at the playback's position, at this gain. */
void echo_reference_record(struct echo_reference *echo, const float *samples, size_t frames,
			   unsigned int channels, float gain);

/* Gives the mono reference for the frames that have just been read from the capture. */
void echo_reference_recall(struct echo_reference *echo, float *reference, size_t frames);

#endif
