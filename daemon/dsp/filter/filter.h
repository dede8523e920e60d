/* SPDX-License-Identifier: MIT */
/*
 * The design and the response of one second-order filter, as a trapezoidal state-variable filter.
 * Its response is the cookbook biquad's, but unlike a direct form it stays accurate and quiet in
 * floats at 20 Hz and 192 kHz. A frequency is given as its tangent: tan(pi * frequency / rate).
 */
#ifndef DSP_FILTER_FILTER_H
#define DSP_FILTER_FILTER_H

#include <stddef.h>

#include "descriptors/eq-config.h"

struct filter {
	double tangent, damping;
	double direct, band, low; /* The output's shares of the input, band-pass and low-pass. */
};

/* The damping is 1 / Q. */
struct filter filter_make(enum filter_type type, double tangent, double damping, double gain_db);

/* 1 / Q, also for a width that is given in octaves. */
double filter_damping(const struct eq_filter *design, unsigned int rate_hz);

/* One that lies beyond half the rate is flat, at the gain that it has far below its frequency. */
struct filter filter_design(const struct eq_filter *design, unsigned int rate_hz);

/* Multiplies its output. */
void filter_scale(struct filter *filter, double gain);

/* Of several in series. */
double filters_gain_db(const struct filter *filters, size_t count, double tangent);

/* The highest gain at their own frequencies, and at so many more in each octave. */
double filters_peak_db(const struct filter *filters, size_t count, unsigned int points_per_octave);

#endif
