/* SPDX-License-Identifier: MIT */
/* Maps a feature unit's settings onto its chain: automatic gain, headroom, filters, delay. */
#include "daemon/dsp/effects.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/dsp/agc.h"
#include "daemon/dsp/filter/biquad-series.h"
#include "daemon/dsp/delay.h"
#include "daemon/dsp/filter/equalizer.h"
#include "daemon/dsp/gain.h"
#include "descriptors/config-types.h"

#define BASS_BOOST_DB 9.0f

/* Loudness lifts the bass a little at full volume, and most from LOUDNESS_RANGE_DB below it. */
#define LOUDNESS_MIN_DB 3.0f
#define LOUDNESS_MAX_DB 12.0f
#define LOUDNESS_RANGE_DB 45.0f
#define LOUDNESS_TREBLE_SHARE (1.0f / 3)

/* Headroom is made before a filter's ramp can use it, and given back after the ramp has ended. */
#define HEADROOM_MAKE_MS 10
#define HEADROOM_RETURN_MS 200
#define UNHEARD_DB 0.01f

enum {
	BASS,
	MID,
	TREBLE,
	BASS_BOOST,
	LOUDNESS_BASS,
	LOUDNESS_TREBLE,
	FIRST_BAND,
	FILTER_COUNT = FIRST_BAND + EQUALIZER_BANDS
};
_Static_assert(FILTER_COUNT == SERIES_LENGTH, "the series has every filter");

/* The tone controls all lie below 4 kHz, so that they work at every rate. */
static const struct biquad_design designs[FIRST_BAND] = {
	[BASS] = { FILTER_LOW_SHELF, 250, M_SQRT1_2 },
	[MID] = { FILTER_PEAK, 1000, M_SQRT1_2 },
	[TREBLE] = { FILTER_HIGH_SHELF, 3000, M_SQRT1_2 },
	[BASS_BOOST] = { FILTER_LOW_SHELF, 120, M_SQRT1_2 },
	[LOUDNESS_BASS] = { FILTER_LOW_SHELF, 150, M_SQRT1_2 },
	[LOUDNESS_TREBLE] = { FILTER_HIGH_SHELF, 7000, M_SQRT1_2 },
};

struct effects {
	bool active;
	unsigned int channels, rate_hz;
	struct agc agc;
	struct gain headroom;
	struct biquad_series series;
	struct equalizer equalizer;
	struct delay delay;
};

static size_t frames_in(const struct effects *effects, float ms)
{
	return (size_t)lroundf(ms * (float)effects->rate_hz / 1000);
}

struct effects *effects_new(unsigned int channels, unsigned int rate_hz, bool with_delay)
{
	struct effects *effects;

	if (!channels || channels > EFFECTS_MAX_CHANNELS || rate_hz < MIN_RATE_HZ ||
	    rate_hz > MAX_RATE_HZ)
		return NULL;
	effects = calloc(1, sizeof(*effects));
	if (!effects)
		return NULL;
	effects->channels = channels;
	effects->rate_hz = rate_hz;
	effects->headroom = gain_unity();
	agc_init(&effects->agc, channels, rate_hz);
	for (int i = 0; i < FIRST_BAND; i++)
		biquad_init(&effects->series.biquads[i], &designs[i], channels, rate_hz);
	equalizer_init(&effects->equalizer, &effects->series.biquads[FIRST_BAND], channels,
		       rate_hz);
	if (!biquad_series_init(&effects->series, channels) ||
	    (with_delay && !delay_init(&effects->delay, channels, rate_hz,
				       frames_in(effects, EFFECTS_MAX_DELAY_MS)))) {
		effects_free(effects);
		return NULL;
	}
	return effects;
}

void effects_free(struct effects *effects)
{
	if (!effects)
		return;
	biquad_series_release(&effects->series);
	delay_release(&effects->delay);
	free(effects);
}

static void note_activity(struct effects *effects)
{
	effects->active = agc_active(&effects->agc) || delay_active(&effects->delay) ||
			  biquad_series_active(&effects->series) ||
			  !gain_rests_at(&effects->headroom, 1);
}

static float clamp(float value, float low, float high)
{
	if (isnan(value))
		return 0;
	return value < low ? low : value > high ? high : value;
}

static float clamp_gain(float gain_db)
{
	return clamp(gain_db, -EFFECTS_MAX_GAIN_DB, EFFECTS_MAX_GAIN_DB);
}

static float loudness_db(const struct effect_settings *settings)
{
	float depth = clamp(-settings->volume_db / LOUDNESS_RANGE_DB, 0, 1);

	if (!settings->loudness)
		return 0;
	return LOUDNESS_MIN_DB + depth * (LOUDNESS_MAX_DB - LOUDNESS_MIN_DB);
}

static void set_headroom(struct effects *effects, float peak_db)
{
	float gain = peak_db > UNHEARD_DB ? powf(10, -peak_db / 20) : 1;
	float ramp_ms = gain < effects->headroom.to[0] ? HEADROOM_MAKE_MS : HEADROOM_RETURN_MS;

	gain_set(&effects->headroom, &gain, 1, frames_in(effects, ramp_ms));
}

void effects_set(struct effects *effects, const struct effect_settings *settings)
{
	const float gain_db[FIRST_BAND] = {
		[BASS] = settings->bass_db,
		[MID] = settings->mid_db,
		[TREBLE] = settings->treble_db,
		[BASS_BOOST] = settings->bass_boost ? BASS_BOOST_DB : 0,
		[LOUDNESS_BASS] = loudness_db(settings),
		[LOUDNESS_TREBLE] = loudness_db(settings) * LOUDNESS_TREBLE_SHARE,
	};
	float slider_db[EQUALIZER_BANDS];

	for (int i = 0; i < FIRST_BAND; i++)
		biquad_set(&effects->series.biquads[i], clamp_gain(gain_db[i]));
	for (int i = 0; i < EQUALIZER_BANDS; i++)
		slider_db[i] = clamp_gain(settings->band_db[i]);
	equalizer_set(&effects->equalizer, slider_db);
	biquad_series_notice_changes(&effects->series);
	set_headroom(effects, settings->headroom ? biquad_series_peak_db(&effects->series) : 0);
	agc_set(&effects->agc, settings->agc);
	delay_set(&effects->delay,
		  frames_in(effects, clamp(settings->delay_ms, 0, EFFECTS_MAX_DELAY_MS)));
	note_activity(effects);
}

void effects_reset(struct effects *effects)
{
	agc_reset(&effects->agc);
	gain_finish(&effects->headroom);
	biquad_series_reset(&effects->series);
	delay_reset(&effects->delay);
	note_activity(effects);
}

bool effects_active(const struct effects *effects)
{
	return effects->active;
}

void effects_process(struct effects *effects, float *samples, size_t frames)
{
	if (!effects->active)
		return;
	agc_process(&effects->agc, samples, frames);
	if (!gain_rests_at(&effects->headroom, 1))
		gain_apply(&effects->headroom, samples, frames, effects->channels);
	biquad_series_process(&effects->series, samples, frames);
	delay_process(&effects->delay, samples, frames);
	note_activity(effects);
}
