/* SPDX-License-Identifier: MIT */
/*
 * What the cascade asks of an instruction set.
 *
 * A filter needs its predecessor's output, so filters in series cannot simply share a vector.
 * Instead a group of them is cut into sections, and each section works a few frames behind the one
 * before. A vector has two lanes, left and right, for each section, and a stage is the
 * filters that have the same place in their sections. The first section starts each block alone,
 * and the last finishes it alone, so nothing is delayed.
 */
#ifndef DSP_FILTER_CASCADE_KERNEL_H
#define DSP_FILTER_CASCADE_KERNEL_H

#include "daemon/dsp/resampler/kernel.h"

#define CASCADE_ALIGNMENT 32

/* NaN is cleared, and so is a state below this, which would decay into slow denormals. */
#define CASCADE_SILENT 1e-20f

/*
 * A stage's vectors. With error = input - low:
 *
 *	output = from_band * band + from_low * low + from_input * input
 *	band  += loss * band + drive * error
 *	low   += band
 */
enum cascade_row {
	ROW_FROM_BAND,
	ROW_FROM_LOW,
	ROW_FROM_INPUT,
	ROW_LOSS,
	ROW_DRIVE,
	ROW_BAND,
	ROW_LOW,
	CASCADE_ROWS
};

struct cascade_kernel {
	unsigned int sections, max_stages, min_frames;
	/* Runs a group of `count` stages in place on stereo frames. */
	void (*run)(float *stages, size_t count, float *samples, size_t frames);
};

extern const struct cascade_kernel cascade_sse2, cascade_avx2, cascade_neon;

#endif
