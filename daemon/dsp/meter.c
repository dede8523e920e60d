// SPDX-License-Identifier: MIT
#include "daemon/dsp/meter.h"

#include <math.h>
#include <string.h>

#include "daemon/dsp/vfp.h"
#include "support/macros.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

#ifdef __arm__
/* Comparing floats is slow here, and their magnitudes have the same order as integers. */
typedef uint32_t magnitude;

static inline magnitude magnitude_of(const float *sample)
{
	magnitude bits;

	memcpy(&bits, sample, sizeof(bits));
	return bits << 1;
}

static inline float magnitude_to_float(magnitude bits)
{
	float value;

	memcpy(&value, &(magnitude){ bits >> 1 }, sizeof(value));
	return value;
}
#define LANES 2
#else
typedef float magnitude;
#define magnitude_of(sample) fabsf(*(sample))
#define magnitude_to_float(value) (value)
#define LANES 8
#endif

/* A maximum for each lane, since the compiler may not reorder a single one. */
static ALWAYS_INLINE void find_peaks(float *peaks, const float *samples, size_t count,
				     unsigned int channels)
{
	magnitude lanes[LANES] = { 0 };
	size_t i = 0;

	if (channels <= LANES && !(channels & (channels - 1))) {
		for (i = vfp_peaks(lanes, samples, count); i + LANES <= count; i += LANES)
			for (size_t lane = 0; lane < LANES; lane++)
				lanes[lane] = MAX(lanes[lane], magnitude_of(samples + i + lane));
		for (size_t lane = 0; lane < LANES; lane++)
			peaks[lane & (channels - 1)] =
				MAX(peaks[lane & (channels - 1)], magnitude_to_float(lanes[lane]));
	}
	for (; i < count; i += channels)
		for (size_t channel = 0; channel < channels; channel++)
			peaks[channel] = MAX(peaks[channel], fabsf(samples[i + channel]));
}

static ALWAYS_INLINE float add_peaks(struct meter *meter, const float *samples, size_t frames,
				     unsigned int channels, float gain, float ceiling)
{
	float peaks[METER_MAX_CHANNELS], loudest = 0;

	memset(peaks, 0, channels * sizeof(*peaks));
	find_peaks(peaks, samples, frames * channels, channels);
	for (size_t channel = 0; channel < channels; channel++) {
		float peak = gain * peaks[channel];

		loudest = MAX(loudest, peak);
		meter->rising[channel] = MAX(meter->rising[channel], MIN(peak, ceiling));
	}
	return loudest;
}

float meter_add(struct meter *meter, const float *samples, size_t frames, unsigned int channels,
		float gain, float ceiling)
{
	/* Spelt out so that the usual cases keep their peaks in registers. */
	const float loudest =
		channels == 1 ? add_peaks(meter, samples, frames, 1, gain, ceiling) :
		channels == 2 ? add_peaks(meter, samples, frames, 2, gain, ceiling) :
				add_peaks(meter, samples, frames, channels, gain, ceiling);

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
