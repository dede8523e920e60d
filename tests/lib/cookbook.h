/* SPDX-License-Identifier: MIT */
/* The Audio EQ Cookbook's biquads in direct form and doubles, to compare our filters with. */
#ifndef TESTS_COOKBOOK_H
#define TESTS_COOKBOOK_H

#include <stddef.h>

#include "descriptors/eq-config.h"

struct cookbook {
	double b[3], a[3], x[2], y[2];
};

struct cookbook cookbook_design(const struct eq_filter *filter, unsigned int rate_hz);
double cookbook_step(struct cookbook *biquad, double x);

/* The frequency is in cycles per frame. */
double cookbook_gain_db(const struct cookbook *biquad, double frequency);

#endif
