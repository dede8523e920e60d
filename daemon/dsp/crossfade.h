/* SPDX-License-Identifier: MIT */
/* Goes from one version of a sound to another without a click. */
#ifndef DSP_CROSSFADE_H
#define DSP_CROSSFADE_H

#include <stddef.h>

/* From 0 to 1 as `t` is, but with no corner at either end: a straight ramp's would each tick. */
static inline float s_curve(float t)
{
	return t * t * (3 - 2 * t);
}

/* All zeros is one that has ended. */
struct crossfade {
	unsigned int frames, frames_left;
};

static inline void crossfade_start(struct crossfade *fade, unsigned int frames)
{
	fade->frames = fade->frames_left = frames;
}

/* Mixes what is left of the old version into the new, along an S-curve. */
static inline void crossfade_mix(struct crossfade *fade, float *fresh, const float *old,
				 size_t frames, unsigned int channels)
{
	for (; frames && fade->frames_left; frames--, fade->frames_left--) {
		float share = s_curve((float)fade->frames_left / (float)fade->frames);

		for (unsigned int channel = 0; channel < channels; channel++, fresh++, old++)
			*fresh += (*old - *fresh) * share;
	}
}

/* Within one block of one channel. The share of `other` goes straight from `from` to `to`. */
static inline void crossfade_block(float *samples, const float *other, size_t frames, float from,
				   float to)
{
	const float slope = (to - from) / (float)frames;

	for (size_t i = 0; i < frames; i++)
		samples[i] += (from + slope * (float)i) * (other[i] - samples[i]);
}

#endif
