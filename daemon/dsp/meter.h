/* SPDX-License-Identifier: MIT */
/* Each channel's peak, and a count of the samples that were too loud. All zeros is a new meter. */
#ifndef DSP_METER_H
#define DSP_METER_H

#include <stddef.h>
#include <stdint.h>

#define METER_MAX_CHANNELS 16

struct meter {
	float rising[METER_MAX_CHANNELS];
	float peaks[METER_MAX_CHANNELS]; /* Of the last whole interval. */
	uint64_t clipped;
};

/*
 * Takes the samples as they will be after this gain, and returns their peak. Those above the
 * ceiling are counted, and show as the ceiling.
 */
float meter_add(struct meter *meter, const float *samples, size_t frames, unsigned int channels,
		float gain, float ceiling);

void meter_end_interval(struct meter *meter);

#endif
