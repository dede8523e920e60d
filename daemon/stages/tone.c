/* SPDX-License-Identifier: MIT */
/* The tone controls, bass boost, loudness and the graphic equaliser, and headroom for them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/biquad-series.h"
#include "daemon/dsp/filter/equalizer.h"
#include "daemon/dsp/gain.h"
#include "daemon/stages/stage.h"
#include "support/macros.h"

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
	FILTER_COUNT = FIRST_BAND + CONTROL_BANDS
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

struct tone {
	unsigned int rate_hz;
	float asked_db[FILTER_COUNT], peak_db;
	bool has_headroom;
	struct gain headroom;
	struct biquad_series series;
	struct equalizer equalizer;
};

static void tone_free(void *stage)
{
	struct tone *tone = stage;

	biquad_series_release(&tone->series);
	free(tone);
}

static void *tone_make(const struct stage_setup *setup)
{
	struct tone *tone = malloc(sizeof(*tone));

	if (!tone)
		return NULL;
	*tone = (struct tone){ .rate_hz = setup->rate_hz, .headroom = gain_unity() };
	for (int i = 0; i < FIRST_BAND; i++)
		biquad_init(&tone->series.biquads[i], &designs[i], setup->channels, setup->rate_hz);
	equalizer_init(&tone->equalizer, &tone->series.biquads[FIRST_BAND], setup->channels,
		       setup->rate_hz);
	if (biquad_series_init(&tone->series, setup->channels))
		return tone;
	tone_free(tone);
	return NULL;
}

static void read_gains(float gain_db[FILTER_COUNT], const struct unit_settings *settings)
{
	const float *values = settings->values;
	const float depth = CLAMP(-settings->volume_db / LOUDNESS_RANGE_DB, 0, 1);

	gain_db[BASS] = values[FEATURE_BASS];
	gain_db[MID] = values[FEATURE_MID];
	gain_db[TREBLE] = values[FEATURE_TREBLE];
	gain_db[BASS_BOOST] = values[FEATURE_BASS_BOOST] * BASS_BOOST_DB;
	gain_db[LOUDNESS_BASS] = values[FEATURE_LOUDNESS] *
				 (LOUDNESS_MIN_DB + depth * (LOUDNESS_MAX_DB - LOUDNESS_MIN_DB));
	gain_db[LOUDNESS_TREBLE] = gain_db[LOUDNESS_BASS] * LOUDNESS_TREBLE_SHARE;
	memcpy(gain_db + FIRST_BAND, settings->band_db, sizeof(settings->band_db));
}

/* The bands' sliders each stand for a frequency of their own, but the other filters add up. */
static float tone_swing_db(const void *stage, const struct unit_settings *settings)
{
	const struct tone *tone = stage;
	float gain_db[FILTER_COUNT], swing_db = 0;

	read_gains(gain_db, settings);
	for (int i = FIRST_BAND; i < FILTER_COUNT; i++)
		swing_db = MAX(swing_db, fabsf(gain_db[i] - tone->asked_db[i]));
	for (int i = 0; i < FIRST_BAND; i++)
		swing_db += fabsf(gain_db[i] - tone->asked_db[i]);
	return swing_db * (settings->headroom ? 2 : 1) +
	       (settings->headroom != tone->has_headroom ? tone->peak_db : 0);
}

static void tone_set(void *stage, const struct unit_settings *settings)
{
	struct tone *tone = stage;
	float gain;

	if (tone_swing_db(tone, settings) == 0)
		return;
	read_gains(tone->asked_db, settings);
	for (int i = 0; i < FIRST_BAND; i++)
		biquad_set(&tone->series.biquads[i], tone->asked_db[i]);
	equalizer_set(&tone->equalizer, tone->asked_db + FIRST_BAND);
	biquad_series_notice_changes(&tone->series);
	tone->peak_db = fmaxf(biquad_series_peak_db(&tone->series), 0);
	tone->has_headroom = settings->headroom;
	gain = tone->has_headroom && tone->peak_db > UNHEARD_DB ? powf(10, -tone->peak_db / 20) : 1;
	gain_set(&tone->headroom, &gain, 1,
		 (gain < tone->headroom.to[0] ? HEADROOM_MAKE_MS : HEADROOM_RETURN_MS) *
			 tone->rate_hz / 1000);
}

static void tone_reset(void *stage)
{
	struct tone *tone = stage;

	gain_finish(&tone->headroom);
	biquad_series_reset(&tone->series);
}

static enum stage_state tone_state(const void *stage)
{
	const struct tone *tone = stage;
	const struct gain *headroom = &tone->headroom;

	if (biquad_series_is_ramping(&tone->series) ||
	    (headroom->frames_left && headroom->to[0] < headroom->from[0]))
		return STAGE_CHANGING;
	return biquad_series_active(&tone->series) || !gain_rests_at(headroom, 1) ? STAGE_STEADY :
										    STAGE_IDLE;
}

static float tone_boost(const void *stage)
{
	const struct tone *tone = stage;

	return powf(10, tone->peak_db / 20) * tone->headroom.to[0];
}

static void tone_process(void *stage, struct stage_block *block)
{
	struct tone *tone = stage;

	if (!gain_rests_at(&tone->headroom, 1))
		gain_apply(&tone->headroom, block->samples, block->frames, tone->series.channels);
	biquad_series_process(&tone->series, block->samples, block->frames);
}

const struct stage_type tone_stage = {
	.controls = STAGE_CONTROL(FEATURE_BASS) | STAGE_CONTROL(FEATURE_MID) |
		    STAGE_CONTROL(FEATURE_TREBLE) | STAGE_CONTROL(FEATURE_EQUALIZER) |
		    STAGE_CONTROL(FEATURE_BASS_BOOST) | STAGE_CONTROL(FEATURE_LOUDNESS),
	.make = tone_make,
	.free = tone_free,
	.set = tone_set,
	.reset = tone_reset,
	.state = tone_state,
	.process = tone_process,
	.boost = tone_boost,
	.swing_db = tone_swing_db,
};
