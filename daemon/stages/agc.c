/* SPDX-License-Identifier: MIT */
/*
 * Automatic gain: brings sound toward one level, with one gain for all channels. Each window's
 * level decides where the gain goes, in a straight line, during the next window.
 */
#include <math.h>
#include <stdlib.h>

#include "daemon/stages/stage.h"
#include "support/macros.h"

#define WINDOWS_PER_S 100

/* RMS, where a full-scale square wave is 0 dB. It leaves room for the peaks of speech. */
#define TARGET_DB (-20.0f)
#define MAX_GAIN_DB 20.0f
#define MIN_GAIN_DB (-20.0f)

/* Below -50 dB a window is a pause, and the gain stays, so that room noise does not swell. */
#define GATE_POWER 1e-5f

/* Louder than any real signal; keeps one wild sample from being remembered for long. */
#define MAX_POWER 16.0f

/* The level follows a rise in about 50 ms and a fall in about 300 ms, which spans syllables. */
#define POWER_RISE 0.2f
#define POWER_FALL 0.033f

/* In each window: 10 dB/s up, 100 dB/s down, and 200 dB/s back to unity when switched off. */
#define UP_DB 0.1f
#define DOWN_DB 1.0f
#define OFF_DB 2.0f

struct agc {
	unsigned int channels, window_frames, frames_left;
	bool enabled;
	bool keeps_gain; /* At a reset: a talker is as loud after a mute as before it. */
	float energy; /* Of the present window so far. */
	float power; /* Smoothed over the windows that had sound; 0 before the first. */
	float gain, slope;
	float gain_db; /* Where the gain will be at the window's end. */
};

static void *agc_make(const struct stage_setup *setup)
{
	struct agc *agc = malloc(sizeof(*agc));

	if (agc)
		*agc = (struct agc){ .channels = setup->channels,
				     .window_frames = setup->rate_hz / WINDOWS_PER_S,
				     .frames_left = setup->rate_hz / WINDOWS_PER_S,
				     .keeps_gain = setup->direction == CAPTURE,
				     .gain = 1 };
	return agc;
}

static void agc_set(void *stage, const struct unit_settings *settings)
{
	struct agc *agc = stage;

	agc->enabled = settings->values[FEATURE_AGC] != 0;
}

static void agc_reset(void *stage)
{
	struct agc *agc = stage;

	if (agc->keeps_gain && agc->enabled)
		return;
	agc->frames_left = agc->window_frames;
	agc->energy = agc->power = agc->slope = agc->gain_db = 0;
	agc->gain = 1;
}

static enum stage_state agc_state(const void *stage)
{
	const struct agc *agc = stage;

	if (agc->enabled)
		return STAGE_STEADY;
	return agc->gain_db != 0 || agc->slope != 0 ? STAGE_CHANGING : STAGE_IDLE;
}

static float agc_boost(const void *stage)
{
	const struct agc *agc = stage;

	return agc->enabled ? powf(10, MAX_GAIN_DB / 20) : 1;
}

/* It begins at unity, and so moves only when it is switched off. */
static float agc_swing_db(const void *stage, const struct unit_settings *settings)
{
	const struct agc *agc = stage;

	return settings->values[FEATURE_AGC] != 0 ? 0 : fabsf(agc->gain_db);
}

static float next_change_db(struct agc *agc)
{
	float power = agc->energy / (float)(agc->window_frames * agc->channels), wanted_db;

	if (!agc->enabled) {
		agc->power = 0;
		return CLAMP(-agc->gain_db, -OFF_DB, OFF_DB);
	}
	if (!(power > GATE_POWER))
		return 0;
	power = fminf(power, MAX_POWER);
	agc->power += (power - agc->power) * (power > agc->power ? POWER_RISE : POWER_FALL);
	wanted_db = TARGET_DB - 10 * log10f(agc->power);
	wanted_db = CLAMP(wanted_db, MIN_GAIN_DB, MAX_GAIN_DB);
	return CLAMP(wanted_db - agc->gain_db, -DOWN_DB, UP_DB);
}

static void start_window(struct agc *agc)
{
	agc->gain = powf(10, agc->gain_db / 20);
	agc->gain_db += next_change_db(agc);
	agc->slope = (powf(10, agc->gain_db / 20) - agc->gain) / (float)agc->window_frames;
	agc->energy = 0;
	agc->frames_left = agc->window_frames;
}

static void agc_process(void *stage, struct stage_block *block)
{
	struct agc *agc = stage;
	float *samples = block->samples;

	for (size_t frames = block->frames; frames && agc_state(agc) != STAGE_IDLE;) {
		size_t count = frames < agc->frames_left ? frames : agc->frames_left;
		float gain = agc->gain, energy = agc->energy;
		const float slope = agc->slope;

		for (size_t i = 0; i < count; i++, gain += slope) {
			for (size_t channel = 0; channel < agc->channels; channel++, samples++) {
				energy += *samples * *samples;
				*samples *= gain;
			}
		}
		agc->gain = gain;
		agc->energy = energy;
		frames -= count;
		agc->frames_left -= count;
		if (!agc->frames_left)
			start_window(agc);
	}
}

const struct stage_type agc_stage = {
	.controls = STAGE_CONTROL(FEATURE_AGC),
	.make = agc_make,
	.free = free,
	.set = agc_set,
	.reset = agc_reset,
	.state = agc_state,
	.process = agc_process,
	.boost = agc_boost,
	.swing_db = agc_swing_db,
};
