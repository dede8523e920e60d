// SPDX-License-Identifier: MIT
#include "daemon/dsp/gain.h"

#include <string.h>

/* An S-curve: a straight ramp's two corners would each tick. */
static float present_gain(const struct gain *gain, unsigned int side)
{
	float t;

	if (!gain->frames_left)
		return gain->to[side];
	t = 1 - (float)gain->frames_left / (float)gain->ramp_frames;
	return gain->from[side] + (gain->to[side] - gain->from[side]) * t * t * (3 - 2 * t);
}

void gain_set(struct gain *gain, const float to[2], unsigned int ramp_frames)
{
	if (ramp_frames && gain->to[0] == to[0] && gain->to[1] == to[1])
		return;
	*gain = (struct gain){ { present_gain(gain, 0), present_gain(gain, 1) },
			       { to[0], to[1] },
			       ramp_frames,
			       ramp_frames };
}

void gain_fade_in(struct gain *gain, unsigned int ramp_frames)
{
	gain->from[0] = gain->from[1] = 0;
	gain->ramp_frames = gain->frames_left = ramp_frames;
}

void gain_apply(struct gain *gain, float *samples, size_t frames, unsigned int channels)
{
	const float even = gain->to[0];
	bool balanced = channels == 1 || even == gain->to[1];

	for (; frames && (gain->frames_left || !balanced); frames--, samples += channels) {
		const float pair[2] = { present_gain(gain, 0), present_gain(gain, 1) };

		for (unsigned int channel = 0; channel < channels; channel++)
			samples[channel] *= pair[channel & 1];
		if (gain->frames_left)
			gain->frames_left--;
	}
	if (even != 1)
		for (size_t i = 0; i < frames * channels; i++)
			samples[i] *= even;
}

void gain_mix(struct gain *gain, float *restrict to, unsigned int to_channels,
	      const float *restrict from, unsigned int from_channels, size_t frames)
{
	/* Spelt out so that steady sidetone is vectorised. */
	if (!gain->frames_left && to_channels == 2 && from_channels == 1) {
		const float left = gain->to[0], right = gain->to[1];

		for (size_t i = 0; i < frames; i++) {
			to[2 * i] += from[i] * left;
			to[2 * i + 1] += from[i] * right;
		}
		return;
	}
	for (; frames; frames--, to += to_channels, from += from_channels) {
		to[0] += from[0] * present_gain(gain, 0);
		if (to_channels > 1)
			to[1] += from[from_channels - 1] * present_gain(gain, 1);
		if (gain->frames_left)
			gain->frames_left--;
	}
}

void decay_hold(struct decay *decay, const float *last_frame, unsigned int channels,
		unsigned int frames)
{
	memcpy(decay->last, last_frame, channels * sizeof(float));
	decay->frames = decay->frames_left = frames;
}

static inline void ramp_down(const float *restrict last, float *restrict samples, int left,
			     int count, float step, unsigned int channels)
{
	for (int i = 0; i < count; i++)
		for (unsigned int channel = 0; channel < channels; channel++)
			samples[(size_t)i * channels + channel] =
				last[channel] * step * (float)(left - 1 - i);
}

void decay_fill(struct decay *decay, float *samples, size_t frames, unsigned int channels)
{
	size_t count = frames < decay->frames_left ? frames : decay->frames_left;
	float step = count ? 1 / (float)decay->frames : 0;

	/* Spelt out so that the usual case is vectorised. */
	if (channels == 2)
		ramp_down(decay->last, samples, decay->frames_left, count, step, 2);
	else
		ramp_down(decay->last, samples, decay->frames_left, count, step, channels);
	decay->frames_left -= count;
	memset(samples + count * channels, 0, (frames - count) * channels * sizeof(float));
}

void decay_add(struct decay *decay, float *samples, size_t frames, unsigned int channels)
{
	for (; frames && decay->frames_left; frames--) {
		float share = (float)--decay->frames_left / (float)decay->frames;

		for (unsigned int channel = 0; channel < channels; channel++)
			*samples++ += decay->last[channel] * share;
	}
}
