/* SPDX-License-Identifier: MIT */
/* Gains that move without a click, and the way a sound ends when its source is gone. */
#ifndef DSP_GAIN_H
#define DSP_GAIN_H

#include <stdbool.h>
#include <stddef.h>

#define GAIN_CHANNELS 16

/* Short enough to keep the attack of a sound that starts with its stream. */
static inline unsigned int fade_frames(unsigned int rate_hz)
{
	return rate_hz / 500;
}

/* One for each channel. All zeros is silence. */
struct gain {
	unsigned int ramp_frames, frames_left;
	bool ends_uneven;
	float to[GAIN_CHANNELS], from[GAIN_CHANNELS];
};

struct gain gain_unity(void);

/* The `count` values are repeated over the channels. A ramp of no frames is a jump. */
void gain_set(struct gain *gain, const float *to, unsigned int count, unsigned int ramp_frames);

/* Jumps to the end of the ramp. */
static inline void gain_finish(struct gain *gain)
{
	gain->frames_left = 0;
}

/* Starts again from silence, toward the same value. */
void gain_fade_in(struct gain *gain, unsigned int ramp_frames);
void gain_apply(struct gain *gain, float *samples, size_t frames, unsigned int channels);

/* Adds a mono or stereo signal, at this gain, to the first two channels of `to`. */
void gain_mix(struct gain *gain, float *to, unsigned int to_channels, const float *from,
	      unsigned int from_channels, size_t frames);

static inline bool gain_rests_at(const struct gain *gain, float value)
{
	return !gain->frames_left && !gain->ends_uneven && gain->to[0] == value;
}

/* Continues from the last frame down to zero. All zeros is silence. */
struct decay {
	float last[GAIN_CHANNELS];
	unsigned int frames, frames_left;
};

void decay_hold(struct decay *decay, const float *last_frame, unsigned int channels,
		unsigned int frames);
void decay_fill(struct decay *decay, float *samples, size_t frames, unsigned int channels);
void decay_add(struct decay *decay, float *samples, size_t frames, unsigned int channels);

#endif
