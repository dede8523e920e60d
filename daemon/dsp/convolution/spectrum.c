// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "support/macros.h"

#define LEAST_SIZE 16384
#define OVERSAMPLING 4 /* Between the steps, a peak then rises by less than 0.7 dB. */
#define SILENT_POWER 1e-20f
#define LOWEST_THIRD_HZ 100
#define THIRDS 20

/* As a share of half the rate. */
static double band_edge(double band)
{
	return exp2((band - SPECTRUM_BANDS) / SPECTRUM_BANDS_PER_OCTAVE);
}

bool spectrum_measure(struct spectrum *spectrum, const struct taps *taps)
{
	size_t size = LEAST_SIZE;
	float *powers;

	while (size < OVERSAMPLING * taps->count)
		size *= 2;
	powers = taps_powers(taps, size);
	if (!powers)
		return false;
	spectrum->rate_hz = taps->rate_hz;
	for (unsigned int band = 0; band < SPECTRUM_BANDS; band++) {
		const size_t first = (size_t)llround(band_edge(band) * (double)size / 2);
		const size_t last = (size_t)llround(band_edge(band + 1) * (double)size / 2);
		float peak = SILENT_POWER, sum = SILENT_POWER;

		for (size_t i = first; i <= last; i++) {
			peak = fmaxf(peak, powers[i]);
			sum += powers[i];
		}
		spectrum->peak_db[band] = 10 * log10f(peak);
		spectrum->mean_db[band] = 10 * log10f(sum / (float)(last - first + 1));
	}
	free(powers);
	return true;
}

double spectrum_hz(const struct spectrum *spectrum, unsigned int band)
{
	return band_edge(band + 0.5) * spectrum->rate_hz / 2;
}

unsigned int spectrum_band(const struct spectrum *spectrum, double hz)
{
	const double band =
		SPECTRUM_BANDS + SPECTRUM_BANDS_PER_OCTAVE * log2(2 * hz / spectrum->rate_hz);

	return (unsigned int)CLAMP(band, 0, SPECTRUM_BANDS - 1);
}

double spectrum_third_db(const struct spectrum *spectrum, double hz)
{
	const int middle = (int)spectrum_band(spectrum, hz), reach = SPECTRUM_BANDS_PER_OCTAVE / 6;
	double sum = 0;

	for (int band = middle - reach; band <= middle + reach; band++)
		sum += exp10(spectrum->mean_db[CLAMP(band, 0, SPECTRUM_BANDS - 1)] / 10);
	return 10 * log10(sum / (2 * reach + 1));
}

double spectrum_level_db(const struct spectrum *spectrum)
{
	double sum_db = 0;

	for (unsigned int third = 0; third < THIRDS; third++)
		sum_db += spectrum_third_db(spectrum, fmin(LOWEST_THIRD_HZ * exp2(third / 3.0),
							   0.4 * spectrum->rate_hz));
	return sum_db / THIRDS;
}

double spectrum_peak_db(const struct spectrum *spectrum)
{
	float peak_db = -INFINITY;

	for (unsigned int band = 0; band < SPECTRUM_BANDS; band++)
		peak_db = fmaxf(peak_db, spectrum->peak_db[band]);
	return peak_db;
}
