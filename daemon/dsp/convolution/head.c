// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/head.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"

#define HALF_POWER ((float)M_SQRT1_2)
#define FINEST_HZ 100
#define LOWEST_HZ 50 /* Below and above these, a measurement holds little but noise. */
#define HIGHEST_HZ 16000
#define MOST_BOOST_DB 18
#define DRY_S 0.0135 /* A measurement up to so long has no room in it. */
#define KEPT_S (512 / 48000.0) /* The convolver needs only its shortest partitions for this. */
#define SILENT_DB (-100)

static bool has_direction(unsigned int path)
{
	return path / EARS != SUBWOOFER;
}

/* The power that reaches both ears together, as a mean over the first loudspeakers. */
static bool measure_mean(struct spectrum *mean, struct taps *const filters[HEAD_PATHS],
			 unsigned int loudspeakers)
{
	struct spectrum *one = malloc(sizeof(*one));
	float powers[SPECTRUM_BANDS] = { 0 };
	unsigned int paths = 0;
	bool ok = one;

	for (unsigned int path = 0; ok && path < loudspeakers * EARS; path++) {
		if (!has_direction(path))
			continue;
		ok = spectrum_measure(one, filters[path]);
		for (unsigned int band = 0; ok && band < SPECTRUM_BANDS; band++)
			powers[band] += exp10f(one->mean_db[band] / 10);
		paths++;
	}
	mean->rate_hz = filters[0]->rate_hz;
	for (unsigned int band = 0; band < SPECTRUM_BANDS; band++)
		mean->mean_db[band] = 10 * log10f(powers[band] * EARS / (float)paths);
	free(one);
	return ok;
}

struct colour {
	struct spectrum spectrum;
	double level_db;
};

static double inverse_db(const void *context, double hz)
{
	const struct colour *colour = context;
	const double highest_hz = fmin(HIGHEST_HZ, 0.4 * colour->spectrum.rate_hz);

	return fmin(colour->level_db -
			    spectrum_third_db(&colour->spectrum, CLAMP(hz, LOWEST_HZ, highest_hz)),
		    MOST_BOOST_DB);
}

/* Nearly all of a head's sound has come by then. The last quarter fades out. */
static void shorten(struct taps *taps)
{
	const size_t count = (size_t)(KEPT_S * taps->rate_hz), fade = count / 4;

	taps->count = MIN(taps->count, count);
	for (size_t i = count - fade; i < taps->count; i++)
		taps->samples[i] *= s_curve((float)(count - i) / (float)fade);
}

bool head_equalize(struct taps *filters[HEAD_PATHS])
{
	const unsigned int rate_hz = filters[0]->rate_hz;
	struct taps *inverse = NULL;
	struct colour colour;
	size_t count = 1;
	bool ok;

	while (count * FINEST_HZ < rate_hz)
		count *= 2;
	if (measure_mean(&colour.spectrum, filters, SURROUND_CHANNELS)) {
		colour.level_db = spectrum_level_db(&colour.spectrum);
		inverse = taps_from_gains(inverse_db, &colour, count, rate_hz);
	}
	ok = inverse;
	for (unsigned int path = 0; ok && path < HEAD_PATHS; path++) {
		struct taps *measured = filters[path];

		if (!has_direction(path))
			continue;
		filters[path] = taps_combine(measured, inverse);
		ok = filters[path];
		if (ok && (double)(measured->count - 2 * measured->lead) <= DRY_S * rate_hz)
			shorten(filters[path]);
		free(measured);
	}
	free(inverse);
	return ok;
}

bool head_finish(struct taps *filters[HEAD_PATHS])
{
	struct spectrum front;
	float gain;

	if (!measure_mean(&front, filters, FRONT_RIGHT + 1))
		return false;
	gain = (float)exp10(-fmax(spectrum_level_db(&front), SILENT_DB) / 20);
	for (unsigned int path = 0; path < HEAD_PATHS; path++) {
		for (size_t i = 0; has_direction(path) && i < filters[path]->count; i++)
			filters[path]->samples[i] *= gain;
		if (!has_direction(path) &&
		    !(filters[path] = taps_of_gain(HALF_POWER, front.rate_hz)))
			return false;
	}
	return true;
}

bool head_make_downmix(struct taps *filters[HEAD_PATHS], unsigned int rate_hz)
{
	static const float gains[SURROUND_CHANNELS][EARS] = {
		[FRONT_LEFT] = { 1, 0 },
		[FRONT_RIGHT] = { 0, 1 },
		[FRONT_CENTRE] = { HALF_POWER, HALF_POWER },
		[SUBWOOFER] = { HALF_POWER, HALF_POWER },
		[REAR_LEFT] = { HALF_POWER, 0 },
		[REAR_RIGHT] = { 0, HALF_POWER },
		[SIDE_LEFT] = { HALF_POWER, 0 },
		[SIDE_RIGHT] = { 0, HALF_POWER },
	};

	for (unsigned int path = 0; path < HEAD_PATHS; path++)
		if (!(filters[path] = taps_of_gain(gains[path / EARS][path % EARS], rate_hz)))
			return false;
	return true;
}
