// SPDX-License-Identifier: MIT
#include "daemon/engine/mute-guard.h"

#include "support/macros.h"

void mute_guard_set(struct mute_guard *guard, bool muted, unsigned int ramp_frames)
{
	if (muted) {
		guard->state = MUTE_CLOSED;
		gain_set(&guard->gain, &(float){ 0 }, 1, ramp_frames);
	} else if (guard->state == MUTE_CLOSED) {
		guard->state = MUTE_RELEASED;
		guard->ramp_frames = ramp_frames;
	}
}

void mute_guard_note_position(struct mute_guard *guard, const struct device_clock *clock)
{
	const struct device *device = clock->device;

	if (guard->state != MUTE_RELEASED)
		return;
	guard->state = MUTE_DRAINING;
	guard->first_frame = device->hardware + 1 + (int64_t)device->delay_frames +
			     MAX((int64_t)clock->lag_frames, (int64_t)device_step_frames(device));
}

bool mute_guard_try_to_open(struct mute_guard *guard, int64_t frame, float *samples, size_t frames,
			    unsigned int channels)
{
	const int64_t early = MAX(guard->first_frame - frame, 0);

	if (guard->state != MUTE_DRAINING || early >= (int64_t)frames || guard->gain.frames_left)
		return false;
	/* Silence would be a step for a microphone that has an offset. */
	for (size_t i = (size_t)early * channels; i--;)
		samples[i] = samples[i + channels];
	guard->state = MUTE_OPEN;
	gain_set(&guard->gain, &(float){ 1 }, 1, guard->ramp_frames);
	return true;
}
