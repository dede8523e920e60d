// SPDX-License-Identifier: MIT
#include "daemon/dsp/concealer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfade.h"
#include "support/macros.h"

#define HISTORY CONCEALER_HISTORY_FRAMES
#define ORDER 16
#define STEADY_MS 4 /* A prediction is worth less the further it reaches... */
#define FADE_MS 8 /* ...so from then on it fades. */
#define BLEND_MS 2
#define SPLICE_FACTOR 4 /* A splice bends the wave this much more sharply than the sound did. */
#define SPLICE_FLOOR 2e-4f
#define SPLICE_GUARD_FRAMES 2 /* It may show a frame late, and must not be learnt from. */

struct predictor {
	double weights[ORDER], past[ORDER]; /* The newest first. */
	float peak, steepest, last;
};

struct concealer {
	unsigned int channels, steady_frames, fade_frames, blend_frames;
	unsigned int predicted_frames, blend_left;
	bool in_gap;
	struct predictor predictors[];
};

struct concealer *concealer_new(unsigned int channels, unsigned int rate_hz)
{
	struct concealer *concealer =
		calloc(1, sizeof(*concealer) + channels * sizeof(struct predictor));

	if (concealer)
		*concealer = (struct concealer){ .channels = channels,
						 .steady_frames = STEADY_MS * rate_hz / 1000,
						 .fade_frames = FADE_MS * rate_hz / 1000,
						 .blend_frames = BLEND_MS * rate_hz / 1000 };
	return concealer;
}

void concealer_reset(struct concealer *concealer)
{
	concealer->in_gap = false;
	concealer->blend_left = 0;
}

/* Burg's method, whose predictor is always stable. Without the taper it would misjudge a pitch. */
static void fit_weights(double weights[ORDER], double forward[HISTORY])
{
	double backward[HISTORY], previous[ORDER];

	memcpy(backward, forward, sizeof(backward));
	for (size_t order = 0; order < ORDER; order++) {
		double product = 0, energy = 1e-20, reflection;

		for (size_t i = order + 1; i < HISTORY; i++) {
			double taper = (double)((i - order) * (HISTORY - i));

			product += taper * forward[i] * backward[i - 1];
			energy += taper *
				  (forward[i] * forward[i] + backward[i - 1] * backward[i - 1]);
		}
		reflection = 2 * product / energy;
		for (size_t i = HISTORY - 1; i > order; i--) {
			backward[i] = backward[i - 1] - reflection * forward[i];
			forward[i] -= reflection * backward[i - 1];
		}
		memcpy(previous, weights, sizeof(previous));
		for (size_t i = 0; i < order; i++)
			weights[i] -= reflection * previous[order - 1 - i];
		weights[order] = reflection;
	}
}

static void learn(struct predictor *predictor, const float *history, size_t stride)
{
	double samples[HISTORY];

	*predictor = (struct predictor){ .last = history[0] };
	for (size_t i = 0; i < HISTORY; i++) {
		float sample = history[i * stride];

		predictor->peak = MAX(predictor->peak, fabsf(sample));
		predictor->steepest = MAX(predictor->steepest, fabsf(sample - predictor->last));
		samples[i] = predictor->last = sample;
	}
	for (size_t i = 0; i < ORDER; i++)
		predictor->past[i] = samples[HISTORY - 1 - i];
	fit_weights(predictor->weights, samples);
}

static float predict(struct predictor *predictor)
{
	double next = 0;

	for (size_t i = 0; i < ORDER; i++)
		next += predictor->weights[i] * predictor->past[i];
	memmove(predictor->past + 1, predictor->past, (ORDER - 1) * sizeof(double));
	predictor->past[0] = next;
	next = CLAMP(next, predictor->last - predictor->steepest,
		     predictor->last + predictor->steepest);
	return predictor->last = (float)CLAMP(next, -predictor->peak, predictor->peak);
}

bool concealer_is_in_gap(const struct concealer *concealer)
{
	return concealer->in_gap;
}

bool concealer_is_silent(const struct concealer *concealer)
{
	return concealer->in_gap &&
	       concealer->predicted_frames >= concealer->steady_frames + concealer->fade_frames;
}

static float next_envelope(struct concealer *concealer)
{
	unsigned int end = concealer->steady_frames + concealer->fade_frames;

	concealer->predicted_frames += concealer->predicted_frames < end;
	return MIN((float)(end - concealer->predicted_frames) / (float)concealer->fade_frames, 1);
}

void concealer_fill(struct concealer *concealer, float *samples, size_t frames)
{
	const size_t channels = concealer->channels;

	if (!concealer->in_gap) {
		for (size_t channel = 0; channel < channels; channel++)
			learn(&concealer->predictors[channel],
			      samples - HISTORY * channels + channel, channels);
		concealer->predicted_frames = 0;
	}
	concealer->in_gap = true;
	concealer->blend_left = concealer->blend_frames;
	for (size_t i = 0; i < frames; i++) {
		float envelope = next_envelope(concealer);

		for (size_t channel = 0; channel < channels; channel++)
			*samples++ = envelope * predict(&concealer->predictors[channel]);
	}
}

bool concealer_pass(struct concealer *concealer, float *samples, size_t frames)
{
	if (!concealer->blend_left || !frames)
		return false;
	concealer->in_gap = false;
	for (; frames && concealer->blend_left; frames--, concealer->blend_left--) {
		float share =
			s_curve((float)concealer->blend_left / (float)concealer->blend_frames);
		float envelope = next_envelope(concealer);

		for (size_t channel = 0; channel < concealer->channels; channel++, samples++)
			*samples += share * (envelope * predict(&concealer->predictors[channel]) -
					     *samples);
	}
	return true;
}

static float bend_at(const float *frame, ptrdiff_t channels)
{
	float bend = 0;

	for (ptrdiff_t i = 0; i < channels; i++)
		bend += fabsf(frame[i] - 2 * frame[i - channels] + frame[i - 2 * channels]);
	return bend;
}

size_t concealer_find_splice(const struct concealer *concealer, const float *samples, size_t frames)
{
	const ptrdiff_t channels = concealer->channels;
	float sharpest = 0;

	for (ptrdiff_t i = 2 - HISTORY; i < 0; i++)
		sharpest = MAX(sharpest, bend_at(samples + i * channels, channels));
	for (size_t i = 0; i < frames; i++)
		if (bend_at(samples + i * channels, channels) >
		    SPLICE_FACTOR * sharpest + SPLICE_FLOOR)
			return i - MIN(i, SPLICE_GUARD_FRAMES);
	return frames;
}
