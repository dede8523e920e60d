// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/biquad-series.h"

#include <math.h>

#define DB_PER_LEG 0.25f
#define POINTS_PER_OCTAVE 4 /* No biquad is much narrower than an octave. */

bool biquad_series_init(struct biquad_series *series, unsigned int channels)
{
	series->channels = channels;
	series->cascade = cascade_new(channels, SERIES_LENGTH, RESAMPLER_BEST);
	return series->cascade;
}

void biquad_series_release(struct biquad_series *series)
{
	cascade_free(series->cascade);
}

void biquad_series_reset(struct biquad_series *series)
{
	series->in_cascade = 0;
	series->moving = true;
	for (unsigned int i = 0; i < SERIES_LENGTH; i++)
		biquad_reset(&series->biquads[i]);
}

static uint32_t those_that(const struct biquad_series *series,
			   bool (*are)(const struct biquad *biquad))
{
	uint32_t set = 0;

	for (unsigned int i = 0; i < SERIES_LENGTH; i++)
		set |= (uint32_t)are(&series->biquads[i]) << i;
	return set;
}

bool biquad_series_active(const struct biquad_series *series)
{
	return series->moving ? those_that(series, biquad_active) : series->in_cascade;
}

bool biquad_series_is_ramping(const struct biquad_series *series)
{
	return series->moving && those_that(series, biquad_is_ramping);
}

float biquad_series_peak_db(const struct biquad_series *series)
{
	struct filter filters[SERIES_LENGTH];
	size_t count = 0;

	for (unsigned int i = 0; i < SERIES_LENGTH; i++)
		if (series->biquads[i].target_db != 0)
			filters[count++] = biquad_target(&series->biquads[i]);
	return count ? (float)filters_peak_db(filters, count, POINTS_PER_OCTAVE) : 0;
}

static void enter_cascade(struct biquad_series *series)
{
	series->in_cascade = those_that(series, biquad_active);
	cascade_clear(series->cascade, __builtin_popcount(series->in_cascade));
	for (uint32_t rest = series->in_cascade, place = 0; rest; rest &= rest - 1, place++) {
		const struct biquad *biquad = &series->biquads[__builtin_ctz(rest)];
		const struct filter filter = biquad_target(biquad);

		for (unsigned int channel = 0; channel < series->channels; channel++) {
			cascade_set(series->cascade, place, channel, &filter);
			cascade_set_state(series->cascade, place, channel, biquad->state[channel]);
		}
	}
}

static void leave_cascade(struct biquad_series *series)
{
	for (uint32_t rest = series->in_cascade, place = 0; rest; rest &= rest - 1, place++)
		for (unsigned int channel = 0; channel < series->channels; channel++)
			cascade_get_state(series->cascade, place, channel,
					  series->biquads[__builtin_ctz(rest)].state[channel]);
	series->in_cascade = 0;
}

void biquad_series_process(struct biquad_series *series, float *samples, size_t frames)
{
	if (series->moving && !those_that(series, biquad_is_ramping)) {
		series->moving = false;
		enter_cascade(series);
	}
	if (series->moving) {
		for (unsigned int i = 0; i < SERIES_LENGTH; i++)
			if (biquad_active(&series->biquads[i]))
				biquad_process(&series->biquads[i], samples, frames);
	} else if (series->in_cascade) {
		cascade_process(series->cascade, samples, frames);
	}
}

/* All ramps end together, or a boost could arrive before the cut that makes up for it. */
void biquad_series_notice_changes(struct biquad_series *series)
{
	float widest_db = 0;

	if (!those_that(series, biquad_is_ramping))
		return;
	leave_cascade(series);
	series->moving = true;
	for (unsigned int i = 0; i < SERIES_LENGTH; i++)
		widest_db = fmaxf(widest_db,
				  fabsf(series->biquads[i].target_db - series->biquads[i].gain_db));
	for (unsigned int i = 0; i < SERIES_LENGTH; i++)
		series->biquads[i].legs_left = (unsigned int)ceilf(widest_db / DB_PER_LEG);
}
