// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/graphic.h"

#include <math.h>

#define FINEST_HZ 3 /* Curves have points a few hertz apart in the bass. */

struct channel {
	const struct eq_config *eq;
	unsigned int index;
};

/* Beyond its ends a curve stays level, as in Equalizer APO. */
static double curve_db(const struct eq_point *low, const struct eq_point *high, double hz)
{
	if (hz <= low->frequency_hz || hz >= high->frequency_hz)
		return hz <= low->frequency_hz ? low->gain_db : high->gain_db;
	while (high - low > 1) {
		const struct eq_point *middle = low + (high - low) / 2;

		if (middle->frequency_hz <= hz)
			low = middle;
		else
			high = middle;
	}
	return low->gain_db + (high->gain_db - low->gain_db) * log(hz / low->frequency_hz) /
				      log((double)high->frequency_hz / low->frequency_hz);
}

static double gain_db(const void *context, double hz)
{
	const struct channel *channel = context;
	const struct eq_config *eq = channel->eq;
	double sum_db = 0;

	for (const struct eq_curve *curve = eq->curves; curve < eq->curves + eq->curve_count;
	     curve++)
		if (curve->ear == EAR_BOTH || curve->ear == channel->index)
			sum_db += curve_db(eq->points + curve->first,
					   eq->points + curve->first + curve->count - 1, hz);
	return sum_db;
}

struct taps *graphic_taps(const struct eq_config *eq, unsigned int channel, unsigned int rate_hz)
{
	size_t count = 1;

	while (count * FINEST_HZ < rate_hz)
		count *= 2;
	return taps_from_gains(gain_db, &(struct channel){ eq, channel }, count, rate_hz);
}
