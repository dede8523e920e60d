// SPDX-License-Identifier: MIT
/*
 * Each microphone is filtered to the upper part of the speech band, at a low rate. Every 10 ms that
 * holds speech adds to the cross-correlation of each pair, all at the same weight, so that a few
 * loud vowels do not decide. The talker is at the bearing whose delays collect the most of it.
 */
#include "daemon/dsp/beam/locator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/beam/lanes.h"
#include "support/macros.h"

#define MAX_EARS 6 /* More microphones would cost much more, and tell little more. */
#define MAX_PAIRS (MAX_EARS * (MAX_EARS - 1) / 2)
#define MAX_LOW_RATE_HZ 24000
#define CENTRE_HZ 3200.0
#define WINDOWS_PER_S 100
#define ORDER 8 /* Of the filter that flattens a window's spectrum. */
#define FLOOR 0.003f /* It does not lift what is weaker than this share of the mean. */
#define GENTLENESS 0.94f /* Of each tap over the last. At 1, a tone would sink into the noise. */

/* Ratios of power. */
#define SILENCE 1e-11f
#define OVER_NOISE 2.5f /* Speech stands so far above the steady noise. */
#define NOISE_RISE 1.007f /* In each window: 3 dB a second. */
/* A steady sound counts too, if it is nearly as loud as speech has been. */
#define NEAR_TALKER 0.3f
#define NOT_FADING 0.8f /* What follows a sound is the room's, and comes from all sides. */
#define LOUDSPEAKER_ON 1e-6f

#define ECHO_WINDOWS 30 /* How long the loudspeaker is heard after it has stopped. */
#define MEMORY_WINDOWS 14.0f
#define SEARCH_WINDOWS 3
#define STEEPNESS 0.65f /* For a straight line it would be a half. */
#define MIN_LIKENESS 0.15f /* Of 1. Below it, the sound has no direction. */

/* The beam turns far after a few searches that agree, and a little only after many. */
#define FAR_DEG 8
#define SEARCHES_FOR_FAR 3
#define SEARCHES_FOR_NEAR 10

struct pair {
	unsigned int a, b;
	int reach; /* The greatest lag, in frames at the low rate. */
	float between_mm[3];
	float *likeness; /* By the lag of b, from -reach to reach. */
};

struct locator {
	unsigned int ear_count, pair_count, microphones[MAX_EARS];
	struct pair pairs[MAX_PAIRS];
	struct bearing *bearings;
	size_t bearing_count;

	size_t step, skip_frames, tap_count;
	float low_rate_hz, *taps;
	size_t window_frames, margin_frames, filled_frames;
	/* Each has ORDER earlier frames and a margin, then the window, then another margin. */
	float *windows[MAX_EARS], *flattened[MAX_EARS];

	float noise_power, recent_power, talker_power, reference_energy;
	unsigned int echo_windows, heard_windows, agreed_searches;
	const struct bearing *chosen, *favourite;
};

/* Each next one is the farthest from those that are taken. */
static void choose_ears(struct locator *locator, const struct layout *layout)
{
	for (locator->ear_count = 1; locator->ear_count < MAX_EARS; locator->ear_count++) {
		float farthest_s = 0;

		for (unsigned int i = 0; i < layout->count; i++) {
			float gap_s = INFINITY;

			for (unsigned int ear = 0; ear < locator->ear_count; ear++)
				gap_s = fminf(gap_s,
					      layout_gap_s(layout, i, locator->microphones[ear]));
			if (gap_s > farthest_s) {
				farthest_s = gap_s;
				locator->microphones[locator->ear_count] = i;
			}
		}
		if (farthest_s == 0)
			return;
	}
}

static bool add_pair(struct locator *locator, const struct layout *layout, unsigned int a,
		     unsigned int b)
{
	const unsigned int first = locator->microphones[a], second = locator->microphones[b];
	struct pair *pair = &locator->pairs[locator->pair_count++];

	/* Interpolation looks two lags further. */
	*pair = (struct pair){
		.a = a,
		.b = b,
		.reach = (int)ceilf(layout_gap_s(layout, first, second) * locator->low_rate_hz) + 2,
	};
	for (int axis = 0; axis < 3; axis++)
		pair->between_mm[axis] = layout->mm[second][axis] - layout->mm[first][axis];
	locator->margin_frames =
		MAX(locator->margin_frames, (size_t)roundup(pair->reach / 2 + 1, LANES));
	pair->likeness = calloc(2 * pair->reach + 1, sizeof(float));
	return pair->likeness;
}

/* The slope of a Gaussian: a wide band that is gone by half the low rate, and passes no offset. */
static bool design_filter(struct locator *locator, unsigned int rate_hz)
{
	const double width = rate_hz / (2 * M_PI * fmin(CENTRE_HZ, locator->low_rate_hz / 6));

	locator->tap_count = roundup((size_t)(7 * width), LANES);
	locator->taps = malloc(locator->tap_count * sizeof(float));
	for (size_t i = 0; locator->taps && i < locator->tap_count; i++) {
		double x = ((double)i - (double)(locator->tap_count - 1) / 2) / width;

		locator->taps[i] = (float)(x * exp(-x * x / 2) / width);
	}
	return locator->taps;
}

static size_t span_frames(const struct locator *locator)
{
	return ORDER + locator->window_frames + 2 * locator->margin_frames;
}

static bool locator_init(struct locator *locator, const struct array_config *array,
			 unsigned int rate_hz)
{
	const struct layout layout = layout_of(array);

	locator->step = DIV_ROUND_UP(rate_hz, MAX_LOW_RATE_HZ);
	locator->low_rate_hz = (float)rate_hz / (float)locator->step;
	locator->window_frames = roundup(rate_hz / locator->step / WINDOWS_PER_S, LANES);
	locator->bearings = bearings_list(array, &layout, &locator->bearing_count);
	locator->chosen = locator->favourite = locator->bearings;
	choose_ears(locator, &layout);
	for (unsigned int b = 1; b < locator->ear_count; b++)
		for (unsigned int a = 0; a < b; a++)
			if (!add_pair(locator, &layout, a, b))
				return false;
	for (unsigned int ear = 0; ear < locator->ear_count; ear++) {
		locator->windows[ear] = calloc(2 * span_frames(locator), sizeof(float));
		if (!locator->windows[ear])
			return false;
		locator->flattened[ear] = locator->windows[ear] + span_frames(locator);
	}
	return locator->bearing_count && locator->pair_count && design_filter(locator, rate_hz);
}

struct locator *locator_new(const struct array_config *array, unsigned int rate_hz)
{
	struct locator *locator = calloc(1, sizeof(*locator));

	if (locator && locator_init(locator, array, rate_hz))
		return locator;
	locator_free(locator);
	return NULL;
}

void locator_free(struct locator *locator)
{
	if (!locator)
		return;
	for (unsigned int i = 0; i < locator->pair_count; i++)
		free(locator->pairs[i].likeness);
	for (unsigned int ear = 0; ear < locator->ear_count; ear++)
		free(locator->windows[ear]);
	free(locator->bearings);
	free(locator->taps);
	free(locator);
}

size_t locator_past_frames(const struct locator *locator)
{
	return locator->tap_count;
}

const struct bearing *locator_bearing(const struct locator *locator)
{
	return locator->chosen;
}

/*
 * A cubic between the two nearest lags. Its slopes are steeper than their neighbours suggest, as
 * this band's are. Otherwise each peak would be drawn toward a whole lag.
 */
static float likeness_at(const struct pair *pair, float lag)
{
	const float place = lag + (float)pair->reach;
	const float *y = pair->likeness + (int)place, x = place - (float)(int)place;
	const float rise = y[1] - y[0];
	const float first = STEEPNESS * (y[1] - y[-1]), last = STEEPNESS * (y[2] - y[0]);

	return y[0] +
	       x * (first + x * (3 * rise - 2 * first - last + x * (first + last - 2 * rise)));
}

/* NULL if the sound comes from no one direction. */
static const struct bearing *search(const struct locator *locator)
{
	float most = MIN_LIKENESS * (float)locator->pair_count;
	const struct bearing *best = NULL;

	for (const struct bearing *bearing = locator->bearings;
	     bearing < locator->bearings + locator->bearing_count; bearing++) {
		float sum = 0;

		for (const struct pair *pair = locator->pairs;
		     pair < locator->pairs + locator->pair_count; pair++)
			sum += likeness_at(pair, bearing_arrival_s(bearing, pair->between_mm) *
							 locator->low_rate_hz);
		if (sum > most) {
			most = sum;
			best = bearing;
		}
	}
	return best;
}

static bool are_far_apart(const struct bearing *a, const struct bearing *b)
{
	int degrees = abs(a->azimuth_deg - b->azimuth_deg);

	return MIN(degrees, 360 - degrees) >= FAR_DEG;
}

static void decide(struct locator *locator, const struct bearing *best)
{
	bool is_far = best && are_far_apart(best, locator->chosen);

	if (!best ||
	    (is_far ? are_far_apart(best, locator->favourite) : best != locator->favourite)) {
		locator->agreed_searches = 0;
		locator->favourite = best ? best : locator->chosen;
	}
	if (best && ++locator->agreed_searches >= (is_far ? SEARCHES_FOR_FAR : SEARCHES_FOR_NEAR)) {
		locator->chosen = locator->favourite = best;
		locator->agreed_searches = 0;
	}
}

static bool hears_loudspeaker(struct locator *locator)
{
	if (locator->reference_energy > LOUDSPEAKER_ON * (float)locator->window_frames)
		locator->echo_windows = ECHO_WINDOWS;
	else if (locator->echo_windows)
		locator->echo_windows--;
	locator->reference_energy = 0;
	return locator->echo_windows;
}

static bool hears_talker(struct locator *locator, float power)
{
	bool is_fading = power < NOT_FADING * locator->recent_power, is_speech;

	locator->recent_power += (power - locator->recent_power) / 4;
	if (locator->noise_power == 0 || locator->recent_power < locator->noise_power)
		locator->noise_power = MAX(power, locator->recent_power);
	locator->noise_power *= NOISE_RISE;
	is_speech = power > OVER_NOISE * locator->noise_power;
	if (hears_loudspeaker(locator) || is_fading)
		return false;
	if (is_speech)
		locator->talker_power += (power - locator->talker_power) / MEMORY_WINDOWS;
	return is_speech || power > NEAR_TALKER * locator->talker_power;
}

/* The mean, among the ears, of a window times itself so many frames earlier. */
static float self_likeness(const struct locator *locator, float *const *windows, size_t lag)
{
	float sum = 0;

	for (unsigned int ear = 0; ear < locator->ear_count; ear++) {
		const float *middle = windows[ear] + ORDER + locator->margin_frames;

		sum += dot_product(middle, middle - lag, locator->window_frames);
	}
	return sum / (float)locator->ear_count;
}

/* Levinson's recursion. It stops early at a sound that is already well predicted, as a tone is. */
static void design_flattener(const struct locator *locator, float energy, float taps[ORDER + 1])
{
	float products[ORDER + 1], error = energy * (1 + FLOOR);

	memset(taps, 0, (ORDER + 1) * sizeof(float));
	taps[0] = 1;
	for (size_t order = 1; order <= ORDER; order++) {
		float reflection = 0, before[ORDER + 1];

		products[order] = self_likeness(locator, locator->windows, order);
		for (size_t i = 0; i < order; i++)
			reflection -= taps[i] * products[order - i] / error;
		error *= 1 - reflection * reflection;
		if (!(error > FLOOR * energy))
			return;
		memcpy(before, taps, sizeof(before));
		for (size_t i = 1; i <= order; i++)
			taps[i] += reflection * before[order - i];
	}
}

/* Without this a vowel's lowest tones would decide, and in a room they seem to be in front. */
static void flatten(struct locator *locator, float energy)
{
	float taps[ORDER + 1], share = 1;

	design_flattener(locator, energy, taps);
	for (size_t i = 1; i <= ORDER; i++) {
		share *= GENTLENESS;
		taps[i] *= share;
	}
	for (unsigned int ear = 0; ear < locator->ear_count; ear++)
		for (size_t at = ORDER; at < span_frames(locator); at += LANES) {
			lanes sum = { 0 };

			for (size_t i = 0; i <= ORDER; i++)
				sum += taps[i] * *(const lanes *)(locator->windows[ear] + at - i);
			*(lanes *)(locator->flattened[ear] + at) = sum;
		}
}

static void correlate(struct locator *locator)
{
	const float energy = self_likeness(locator, locator->flattened, 0) + SILENCE;
	const size_t middle = ORDER + locator->margin_frames;

	for (struct pair *pair = locator->pairs; pair < locator->pairs + locator->pair_count;
	     pair++)
		for (int lag = -pair->reach; lag <= pair->reach; lag++) {
			float *likeness = &pair->likeness[lag + pair->reach];
			/* Half the lag each way, so that a sound that swells favours neither. */
			float now =
				dot_product(locator->flattened[pair->a] + middle - lag / 2,
					    locator->flattened[pair->b] + middle + (lag - lag / 2),
					    locator->window_frames);

			*likeness += (now / energy - *likeness) / MEMORY_WINDOWS;
		}
}

static void end_window(struct locator *locator)
{
	const size_t frames = locator->window_frames;
	const float energy = self_likeness(locator, locator->windows, 0);
	const float power = energy / (float)frames;

	if (hears_talker(locator, power + SILENCE) && power > SILENCE) {
		flatten(locator, energy);
		correlate(locator);
		if (++locator->heard_windows % SEARCH_WINDOWS == 0)
			decide(locator, search(locator));
	}
	locator->filled_frames = span_frames(locator) - frames;
	for (unsigned int ear = 0; ear < locator->ear_count; ear++)
		memmove(locator->windows[ear], locator->windows[ear] + frames,
			locator->filled_frames * sizeof(float));
}

void locator_hear(struct locator *locator, float *const *microphones, const float *reference,
		  size_t frames)
{
	size_t at = locator->skip_frames;

	for (; at < frames; at += locator->step) {
		for (unsigned int ear = 0; ear < locator->ear_count; ear++)
			locator->windows[ear][locator->filled_frames] = dot_product(
				microphones[locator->microphones[ear]] + at - locator->tap_count,
				locator->taps, locator->tap_count);
		if (reference)
			locator->reference_energy += reference[at] * reference[at];
		if (++locator->filled_frames == span_frames(locator))
			end_window(locator);
	}
	locator->skip_frames = at - frames;
}
