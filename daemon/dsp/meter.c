// SPDX-License-Identifier: MIT
#include "daemon/dsp/meter.h"

#include <math.h>
#include <string.h>

#include "support/macros.h"

#define LANES 8

/* A maximum for each lane, since the compiler may not reorder a single one. */
static void find_peaks(float peaks[METER_MAX_CHANNELS], const float *samples, size_t count,
		       unsigned int channels)
{
	float lanes[LANES] = { 0 };
	size_t i = 0;

	if (channels <= LANES && !(channels & (channels - 1))) {
		for (; i + LANES <= count; i += LANES)
			for (size_t lane = 0; lane < LANES; lane++)
				lanes[lane] = MAX(lanes[lane], fabsf(samples[i + lane]));
		for (size_t lane = 0; lane < LANES; lane++)
			peaks[lane & (channels - 1)] =
				MAX(peaks[lane & (channels - 1)], lanes[lane]);
	}
	for (; i < count; i += channels)
		for (size_t channel = 0; channel < channels; channel++)
			peaks[channel] = MAX(peaks[channel], fabsf(samples[i + channel]));
}

float meter_add(struct meter *meter, const float *samples, size_t frames, unsigned int channels,
		float gain, float ceiling)
{
	float peaks[METER_MAX_CHANNELS] = { 0 }, loudest = 0;

	find_peaks(peaks, samples, frames * channels, channels);
	for (size_t channel = 0; channel < channels; channel++) {
		float peak = gain * peaks[channel];

		loudest = MAX(loudest, peak);
		meter->rising[channel] = MAX(meter->rising[channel], MIN(peak, ceiling));
	}
	if (loudest > ceiling)
		for (size_t i = 0; i < frames * channels; i++)
			meter->clipped += gain * fabsf(samples[i]) > ceiling;
	return loudest;
}

void meter_end_interval(struct meter *meter)
{
	memcpy(meter->peaks, meter->rising, sizeof(meter->peaks));
	memset(meter->rising, 0, sizeof(meter->rising));
}
