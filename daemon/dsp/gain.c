// SPDX-License-Identifier: MIT
#include "daemon/dsp/gain.h"

#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/vfp.h"

static float progress(const struct gain *gain)
{
	return s_curve(1 - (float)gain->frames_left / (float)gain->ramp_frames);
}

static float present_gain(const struct gain *gain, unsigned int channel)
{
	if (!gain->frames_left)
		return gain->to[channel];
	return gain->from[channel] + (gain->to[channel] - gain->from[channel]) * progress(gain);
}

struct gain gain_unity(void)
{
	struct gain gain = { 0 };

	gain_set(&gain, &(float){ 1 }, 1, 0);
	return gain;
}

void gain_set(struct gain *gain, const float *to, unsigned int count, unsigned int ramp_frames)
{
	struct gain next = { .ramp_frames = ramp_frames, .frames_left = ramp_frames };
	bool changes = false;

	for (unsigned int channel = 0; channel < GAIN_CHANNELS; channel++) {
		next.from[channel] = present_gain(gain, channel);
		next.to[channel] = to[channel % count];
		next.ends_uneven |= next.to[channel] != to[0];
		changes |= next.to[channel] != gain->to[channel];
	}
	if (changes || !ramp_frames)
		*gain = next;
}

void gain_fade_in(struct gain *gain, unsigned int ramp_frames)
{
	memset(gain->from, 0, sizeof(gain->from));
	gain->ramp_frames = gain->frames_left = ramp_frames;
}

void gain_apply(struct gain *gain, float *samples, size_t frames, unsigned int channels)
{
	const float even = gain->to[0];

	for (; frames && gain->frames_left; frames--, gain->frames_left--) {
		const float share = progress(gain);

		for (unsigned int c = 0; c < channels; c++)
			*samples++ *= gain->from[c] + (gain->to[c] - gain->from[c]) * share;
	}
	if (gain->ends_uneven) {
		for (; frames; frames--)
			for (unsigned int c = 0; c < channels; c++)
				*samples++ *= gain->to[c];
	} else if (even != 1) {
		for (size_t i = 0; i < frames * channels; i++)
			samples[i] *= even;
	}
}

void gain_mix(struct gain *gain, float *restrict to, unsigned int to_channels,
	      const float *restrict from, unsigned int from_channels, size_t frames)
{
	/* Spelt out so that steady sidetone is vectorised. */
	if (!gain->frames_left && to_channels == 2 && from_channels == 1) {
		const float left = gain->to[0], right = gain->to[1];

		for (size_t i = vfp_mix(to, from, left, right, frames); i < frames; i++) {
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
	/* Spelt out, since a call of memcpy costs more than the usual frame's copy. */
	if (channels <= 2) {
		decay->last[0] = last_frame[0];
		decay->last[1] = last_frame[channels - 1];
	} else {
		memcpy(decay->last, last_frame, channels * sizeof(float));
	}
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
