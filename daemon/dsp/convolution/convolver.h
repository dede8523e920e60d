/* SPDX-License-Identifier: MIT */
/*
 * Convolution with no delay, and with the same work in every wake-up. The first taps are applied
 * directly. The others are cut into partitions, longer toward the end, and applied through the FFT.
 * A long partition's result is not due until a block later, so its work is spread over that block.
 */
#ifndef DSP_CONVOLUTION_CONVOLVER_H
#define DSP_CONVOLUTION_CONVOLVER_H

#include "daemon/dsp/convolution/taps.h"

#define CONVOLVER_MAX_PATHS 16
#define CONVOLVER_PERIOD_FRAMES 2048 /* Its work repeats after so many. */

/* A filter in the form that a convolver needs. It never changes, so many may share it. */
struct kernel;

/* For free(). NULL if memory is short. */
struct kernel *kernel_new(const struct taps *taps);

/* Each output is the sum of its paths. */
struct convolver_plan {
	unsigned int inputs, outputs, path_count; /* No more outputs than inputs. */
	struct convolver_path {
		unsigned int input, output;
		const struct kernel *kernel; /* Borrowed. */
	} paths[CONVOLVER_MAX_PATHS];
	size_t most_taps; /* To try what a shorter filter would cost. 0 takes all. */
};

struct convolver;

/* NULL if memory is short. */
struct convolver *convolver_new(const struct convolver_plan *plan);
void convolver_free(struct convolver *convolver);

/* Forgets past audio. It takes little time, however long the filters are. */
void convolver_reset(struct convolver *convolver);

/* Has it work as hard as it will once its filters are full of audio. It is for timing only. */
void convolver_pretend_full(struct convolver *convolver);

/* In place on interleaved frames, which have the outputs' channels afterward. */
void convolver_process(struct convolver *convolver, float *samples, size_t frames);

#endif
