// SPDX-License-Identifier: MIT
#include "daemon/dsp/beam/beam.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "daemon/dsp/beam/lanes.h"
#include "daemon/dsp/beam/locator.h"
#include "support/macros.h"

#define TAPS 16 /* Of a delay by part of a frame, which is flat up to 0.4 of the rate. */
#define PIECE_FRAMES 128
#define TURN_MS 40

struct steering {
	const struct bearing *bearing;
	size_t ages[ARRAY_MAX_MICROPHONES]; /* Of the frame that meets the first tap. */
	float taps[ARRAY_MAX_MICROPHONES][TAPS];
};

struct beam {
	struct array_config array;
	struct layout layout;
	struct locator *locator;
	float rate_hz;
	size_t delay_frames, past_frames;
	float *lines; /* For each microphone, its past and then one piece. */
	float *pieces[ARRAY_MAX_MICROPHONES];

	/* It turns by fading from one to the other. Both keep the time of the array's centre. */
	struct steering now, before;
	size_t turn_frames, turn_frames_left;
};

/* For 0 to 1, without libm, whose pages the audio thread should not have to fetch. */
static float sine_of_half_turns(float x)
{
	const float arch = x * (1 - x);

	return arch * (3.1415927f + arch * (3.1410f + arch * 1.1710f));
}

/* A sinc under a window. The delay is at least TAPS / 2 - 1. */
static size_t design_delay(float taps[TAPS], float delay_frames, float gain)
{
	const size_t whole = (size_t)delay_frames;
	const float part = delay_frames - (float)whole, sine = sine_of_half_turns(part);
	float sum = 0;

	for (int i = 0; i < TAPS; i++) {
		const int place = i - TAPS / 2;
		float x = (float)place + part, window = 1 - x * x * 4 / (TAPS * TAPS);

		taps[i] = fabsf(x) < 1e-4f ? (float)M_PI : (place % 2 ? -sine : sine) / x;
		taps[i] *= window * window;
		sum += taps[i];
	}
	for (int i = 0; i < TAPS; i++)
		taps[i] *= gain / sum;
	return whole + TAPS / 2;
}

static void steer(struct beam *beam, const struct bearing *bearing)
{
	beam->now.bearing = bearing;
	for (unsigned int i = 0; i < beam->layout.count; i++)
		beam->now.ages[i] = design_delay(
			beam->now.taps[i],
			(float)beam->delay_frames -
				bearing_arrival_s(bearing, beam->layout.mm[i]) * beam->rate_hz,
			1 / (float)beam->layout.count);
}

static bool beam_init(struct beam *beam, unsigned int rate_hz)
{
	size_t reach_frames = 0;

	for (unsigned int i = 0; i < beam->layout.count; i++) {
		const float *mm = beam->layout.mm[i];
		double seconds = hypotf(hypotf(mm[0], mm[1]), mm[2]) / SOUND_MM_PER_S;

		reach_frames = MAX(reach_frames, (size_t)(seconds * rate_hz) + 1);
	}
	beam->delay_frames = reach_frames + TAPS / 2;
	beam->past_frames = MAX(2 * reach_frames + TAPS, locator_past_frames(beam->locator));
	beam->lines = calloc(beam->past_frames + PIECE_FRAMES, beam->layout.count * sizeof(float));
	if (!beam->lines)
		return false;
	for (unsigned int i = 0; i < beam->layout.count; i++)
		beam->pieces[i] =
			beam->lines + i * (beam->past_frames + PIECE_FRAMES) + beam->past_frames;
	steer(beam, locator_bearing(beam->locator));
	return true;
}

struct beam *beam_new(const struct array_config *array, unsigned int rate_hz)
{
	struct beam *beam = malloc(sizeof(*beam));

	if (!beam)
		return NULL;
	*beam = (struct beam){ .array = *array,
			       .layout = layout_of(array),
			       .locator = locator_new(array, rate_hz),
			       .rate_hz = (float)rate_hz,
			       .turn_frames = rate_hz * TURN_MS / 1000 };
	if (beam->layout.count && beam->locator && beam_init(beam, rate_hz))
		return beam;
	beam_free(beam);
	return NULL;
}

void beam_free(struct beam *beam)
{
	if (!beam)
		return;
	locator_free(beam->locator);
	free(beam->lines);
	free(beam);
}

bool beam_matches(const struct beam *beam, const struct array_config *array)
{
	const struct layout layout = layout_of(array);
	bool same = layout.count == beam->layout.count &&
		    array->min_azimuth_deg == beam->array.min_azimuth_deg &&
		    array->max_azimuth_deg == beam->array.max_azimuth_deg &&
		    array->min_elevation_deg == beam->array.min_elevation_deg &&
		    array->max_elevation_deg == beam->array.max_elevation_deg;

	for (unsigned int i = 0; i < layout.count; i++)
		for (int axis = 0; axis < 3; axis++)
			same &= layout.mm[i][axis] == beam->layout.mm[i][axis];
	return same;
}

void beam_reset(struct beam *beam)
{
	memset(beam->lines, 0,
	       (beam->past_frames + PIECE_FRAMES) * beam->layout.count * sizeof(float));
	beam->turn_frames_left = 0;
}

/* It writes whole lanes, so up to three frames too many. */
static void sum(const struct beam *beam, const struct steering *steering, float to[PIECE_FRAMES],
		size_t frames)
{
	for (size_t at = 0; at < frames; at += LANES) {
		lanes total = { 0 };

		for (unsigned int i = 0; i < beam->layout.count; i++) {
			const float *from = beam->pieces[i] + at - steering->ages[i];

#pragma GCC unroll 16
			for (int tap = 0; tap < TAPS; tap++)
				total += steering->taps[i][tap] * *(const lanes *)(from + tap);
		}
		*(lanes *)(to + at) = total;
	}
}

static void process_piece(struct beam *beam, float *to, const float *reference, size_t frames)
{
	float now[PIECE_FRAMES], before[PIECE_FRAMES];
	size_t turning;

	locator_hear(beam->locator, beam->pieces, reference, frames);
	if (!beam->turn_frames_left && locator_bearing(beam->locator) != beam->now.bearing) {
		beam->before = beam->now;
		beam->turn_frames_left = beam->turn_frames;
		steer(beam, locator_bearing(beam->locator));
	}
	sum(beam, &beam->now, now, frames);
	turning = MIN(frames, beam->turn_frames_left);
	if (turning) {
		float share = (float)beam->turn_frames_left / (float)beam->turn_frames;

		beam->turn_frames_left -= turning;
		sum(beam, &beam->before, before, turning);
		crossfade_block(now, before, turning, share,
				(float)beam->turn_frames_left / (float)beam->turn_frames);
	}
	memcpy(to, now, frames * sizeof(float));
}

void beam_process(struct beam *beam, float *samples, const float *reference, size_t frames)
{
	const size_t count = beam->layout.count;

	for (size_t done = 0, piece; done < frames; done += piece) {
		piece = MIN(frames - done, PIECE_FRAMES);
		for (size_t i = 0; i < count; i++)
			for (size_t at = 0; at < piece; at++)
				beam->pieces[i][at] = samples[(done + at) * count + i];
		process_piece(beam, samples + done, reference ? reference + done : NULL, piece);
		for (size_t i = 0; i < count; i++) {
			float *past = beam->pieces[i] - beam->past_frames;

			memmove(past, past + piece, beam->past_frames * sizeof(float));
		}
	}
}

size_t beam_delay_frames(const struct beam *beam)
{
	return beam->delay_frames;
}

int beam_azimuth_deg(const struct beam *beam)
{
	return beam->now.bearing->azimuth_deg;
}
