// SPDX-License-Identifier: MIT
#include "tests/lib/cookbook.h"

#include <complex.h>
#include <math.h>

/* A high shelf is a low one with z turned into -z. */
static struct cookbook shelf(double A, double c, double alpha, double side)
{
	double root = 2 * sqrt(A) * alpha, less = (A - 1) * c * side, more = (A + 1) * c * side;

	return (struct cookbook){
		{ A * (A + 1 - less + root), side * 2 * A * (A - 1 - more),
		  A * (A + 1 - less - root) },
		{ A + 1 + less + root, side * -2 * (A - 1 + more), A + 1 + less - root },
	};
}

struct cookbook cookbook_design(const struct eq_filter *filter, unsigned int rate_hz)
{
	double w = 2 * M_PI * filter->frequency_hz / rate_hz, c = cos(w);
	double A = pow(10, filter->gain_db / 40.0);
	double alpha = filter->in_octaves ? sin(w) * sinh(M_LN2 / 2 * filter->width * w / sin(w)) :
					    sin(w) / (2.0 * filter->width);
	struct cookbook all[] = {
		[FILTER_PEAK] = { { 1 + alpha * A, -2 * c, 1 - alpha * A },
				  { 1 + alpha / A, -2 * c, 1 - alpha / A } },
		[FILTER_LOW_SHELF] = shelf(A, c, alpha, 1),
		[FILTER_HIGH_SHELF] = shelf(A, c, alpha, -1),
		[FILTER_LOW_PASS] = { { (1 - c) / 2, 1 - c, (1 - c) / 2 },
				      { 1 + alpha, -2 * c, 1 - alpha } },
		[FILTER_HIGH_PASS] = { { (1 + c) / 2, -1 - c, (1 + c) / 2 },
				       { 1 + alpha, -2 * c, 1 - alpha } },
		[FILTER_NOTCH] = { { 1, -2 * c, 1 }, { 1 + alpha, -2 * c, 1 - alpha } },
		[FILTER_ALL_PASS] = { { 1 - alpha, -2 * c, 1 + alpha },
				      { 1 + alpha, -2 * c, 1 - alpha } },
	};

	return all[filter->type];
}

double cookbook_step(struct cookbook *biquad, double x)
{
	const double *a = biquad->a, *b = biquad->b;
	double y = (b[0] * x + b[1] * biquad->x[0] + b[2] * biquad->x[1] - a[1] * biquad->y[0] -
		    a[2] * biquad->y[1]) /
		   a[0];

	biquad->x[1] = biquad->x[0];
	biquad->x[0] = x;
	biquad->y[1] = biquad->y[0];
	biquad->y[0] = y;
	return y;
}

double cookbook_gain_db(const struct cookbook *biquad, double frequency)
{
	double complex z = cexp(-2 * M_PI * I * frequency);

	return 20 * log10(cabs((biquad->b[0] + z * (biquad->b[1] + z * biquad->b[2])) /
			       (biquad->a[0] + z * (biquad->a[1] + z * biquad->a[2]))));
}
