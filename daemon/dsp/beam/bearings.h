/* SPDX-License-Identifier: MIT */
/* The directions that an array can tell apart, and when their sound reaches each microphone. */
#ifndef DSP_BEAM_BEARINGS_H
#define DSP_BEAM_BEARINGS_H

#include "descriptors/array.h"

#define SOUND_MM_PER_S 343e3

struct bearing {
	int azimuth_deg;
	float seconds_per_mm[3]; /* Sound comes sooner by so much along X, Y and Z. */
};

/* The microphones' places, from their own centre. */
struct layout {
	unsigned int count;
	float mm[ARRAY_MAX_MICROPHONES][3];
};

struct layout layout_of(const struct array_config *array);

/* The longest that sound takes between two of them. */
float layout_gap_s(const struct layout *layout, unsigned int a, unsigned int b);

/* After it has reached the centre. */
static inline float bearing_arrival_s(const struct bearing *bearing, const float mm[3])
{
	return -(bearing->seconds_per_mm[0] * mm[0] + bearing->seconds_per_mm[1] * mm[1] +
		 bearing->seconds_per_mm[2] * mm[2]);
}

/*
 * Those within the array's limits, to be freed. Of two that sound alike, such as the front and the
 * back of a row, only the one nearer to straight ahead is listed. The first is the nearest of all.
 */
struct bearing *bearings_list(const struct array_config *array, const struct layout *layout,
			      size_t *count);

#endif
