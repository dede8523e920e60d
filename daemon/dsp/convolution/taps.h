/* SPDX-License-Identifier: MIT */
/*
 * A filter as its response to an impulse, and the ways to make one from others. Each function that
 * gives taps allocates them, for free(), and gives NULL if memory is short.
 */
#ifndef DSP_CONVOLUTION_TAPS_H
#define DSP_CONVOLUTION_TAPS_H

#include <stdbool.h>
#include <stddef.h>

struct taps {
	unsigned int rate_hz;
	size_t count;
	size_t lead; /* So many come before the impulse, which means that much delay. */
	float samples[];
};

/* All zeros. */
struct taps *taps_new(size_t count, unsigned int rate_hz);
struct taps *taps_copy(const struct taps *taps);

/* Only a gain. */
struct taps *taps_of_gain(float gain, unsigned int rate_hz);

/* The same filter at another rate. It gets a lead, since a resampled impulse rings ahead too. */
struct taps *taps_resample(const struct taps *taps, unsigned int rate_hz);

/* Both in series. */
struct taps *taps_combine(const struct taps *a, const struct taps *b);

/*
 * The filter with these gains that delays least, which is called minimum phase. `count` is a power
 * of two. Detail that is finer than the rate over `count` is lost.
 */
struct taps *taps_from_gains(double (*gain_db)(const void *context, double hz), const void *context,
			     size_t count, unsigned int rate_hz);

/*
 * Gives filters that run side by side one lead, the least that keeps all that they hold, and drops
 * their silent ends. Each is replaced. False if memory is short.
 */
bool taps_align(struct taps **filters, size_t count);

/* The power gain at `size` / 2 + 1 even steps up to half the rate. `size` is a power of two. */
float *taps_powers(const struct taps *taps, size_t size);

#endif
