/* Passes from one version of a sound to another. */
#ifndef DSP_CROSS_FADE_H
#define DSP_CROSS_FADE_H

#include <stddef.h>

/* On one channel. The share of `other` in the samples goes in a straight line from `from` to `to`.
 */
static inline void cross_fade(float *samples, const float *other, size_t frames, float from,
			      float to)
{
	const float slope = (to - from) / (float)frames;

	for (size_t i = 0; i < frames; i++)
		samples[i] += (from + slope * (float)i) * (other[i] - samples[i]);
}

#endif
