/* SPDX-License-Identifier: MIT */
/* Goes from one version of a sound to another without a click. All zeros is one that has ended. */
#ifndef DSP_CROSSFADE_H
#define DSP_CROSSFADE_H

#include <stddef.h>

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
		float t = (float)fade->frames_left / (float)fade->frames;
		float share = t * t * (3 - 2 * t);

		for (unsigned int channel = 0; channel < channels; channel++, fresh++, old++)
			*fresh += (*old - *fresh) * share;
	}
}

#endif
