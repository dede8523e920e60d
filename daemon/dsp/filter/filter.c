// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/filter.h"

#include <math.h>

#include "support/macros.h"

#define MAX_FREQUENCY 0.499 /* Of the rate. */
#define MAX_DAMPING 1e3 /* A bandwidth in octaves grows without bound toward half the rate. */

/* From below 1 Hz at every rate to within a thousandth of half the rate. */
#define LOWEST_TANGENT 1e-5
#define OCTAVES 27

struct filter filter_make(enum filter_type type, double tangent, double damping, double gain_db)
{
	const double root = pow(10, gain_db / 40), gain = root * root;
	/* Tangent, damping, direct, band and low. */
	const struct filter forms[] = {
		[FILTER_PEAK] = { tangent, damping / root, 1, damping / root * (gain - 1), 0 },
		[FILTER_LOW_SHELF] = { tangent / sqrt(root), damping, 1, damping * (root - 1),
				       gain - 1 },
		[FILTER_HIGH_SHELF] = { tangent * sqrt(root), damping, gain,
					damping * (root - gain), 1 - gain },
		[FILTER_LOW_PASS] = { tangent, damping, 0, 0, 1 },
		[FILTER_HIGH_PASS] = { tangent, damping, 1, -damping, -1 },
		[FILTER_NOTCH] = { tangent, damping, 1, -damping, 0 },
		[FILTER_ALL_PASS] = { tangent, damping, 1, -2 * damping, 0 },
		/* A zero cancels one of two equal poles. */
		[FILTER_FIRST_ORDER_LOW_PASS] = { tangent, 2, 0, 1, 1 },
		[FILTER_FIRST_ORDER_HIGH_PASS] = { tangent, 2, 1, -1, -1 },
	};

	return forms[type];
}

double filter_damping(const struct eq_filter *design, unsigned int rate_hz)
{
	const double angle = 2 * M_PI * fmin((double)design->frequency_hz / rate_hz, MAX_FREQUENCY);

	if (!design->in_octaves)
		return 1.0 / design->width;
	return MIN(2 * sinh(M_LN2 / 2 * design->width * angle / sin(angle)), MAX_DAMPING);
}

struct filter filter_design(const struct eq_filter *design, unsigned int rate_hz)
{
	const double angle = 2 * M_PI * design->frequency_hz / rate_hz;

	if (design->frequency_hz > MAX_FREQUENCY * rate_hz) {
		struct filter any = filter_make(design->type, 1, 1, design->gain_db);

		return (struct filter){
			.tangent = 1,
			.damping = 1,
			.direct = any.direct + any.low,
		};
	}
	return filter_make(design->type, tan(angle / 2), filter_damping(design, rate_hz),
			   design->gain_db);
}

void filter_scale(struct filter *filter, double gain)
{
	filter->direct *= gain;
	filter->band *= gain;
	filter->low *= gain;
}

static double power_gain(const struct filter *filters, size_t count, double tangent)
{
	double power = 1;

	for (const struct filter *f = filters; f < filters + count; f++) {
		double square = f->tangent * f->tangent, product = f->tangent * tangent;
		double real = square - tangent * tangent, imaginary = f->damping * product;
		double top_real = f->direct * real + f->low * square;
		double top_imaginary = f->direct * imaginary + f->band * product;

		power *= (top_real * top_real + top_imaginary * top_imaginary) /
			 (real * real + imaginary * imaginary);
	}
	return power;
}

double filters_gain_db(const struct filter *filters, size_t count, double tangent)
{
	return 10 * log10(power_gain(filters, count, tangent));
}

double filters_peak_db(const struct filter *filters, size_t count, unsigned int points_per_octave)
{
	double step = pow(2, 1.0 / points_per_octave), tangent = LOWEST_TANGENT, peak = 0;

	for (unsigned int i = 0; i <= OCTAVES * points_per_octave; i++) {
		peak = fmax(peak, power_gain(filters, count, tangent));
		tangent *= step;
	}
	for (size_t i = 0; i < count; i++)
		peak = fmax(peak, power_gain(filters, count, filters[i].tangent));
	return 10 * log10(peak);
}
