/* SPDX-License-Identifier: MIT */
/*
 * Shelves and bells in the form of filter.h, which stays quiet while its coefficients move.
 *
 * A change of gain is a ramp of short legs. The filter is designed for the end of each leg, and
 * the coefficients go there in a straight line.
 */
#include "daemon/dsp/filter/biquad.h"

#include <math.h>
#include <string.h>

#define LEGS_PER_S 1000
#define MAX_FREQUENCY 0.47 /* Of the rate. */

/* A state below this is cleared, or it would decay into denormals, which are slow. */
#define SILENT 1e-15f

void biquad_init(struct biquad *biquad, const struct biquad_design *design, unsigned int channels,
		 unsigned int rate_hz)
{
	double angle = 2 * M_PI * design->frequency_hz / rate_hz;

	*biquad = (struct biquad){
		.type = design->type,
		.channels = channels,
		.damping = 1 / design->q,
		.leg_frames = rate_hz / LEGS_PER_S,
	};
	if (design->frequency_hz < MAX_FREQUENCY * rate_hz) {
		biquad->tangent = (float)tan(angle / 2);
		/* The bilinear transform narrows a bell toward half the rate; this undoes it. */
		if (design->type == FILTER_PEAK)
			biquad->damping *= (float)(angle / sin(angle));
	}
	biquad_reset(biquad);
}

bool biquad_usable(const struct biquad *biquad)
{
	return biquad->tangent > 0;
}

struct filter biquad_target(const struct biquad *biquad)
{
	return filter_make(biquad->type, biquad->tangent, biquad->damping, biquad->target_db);
}

static struct biquad_coefficients coefficients_at(const struct biquad *biquad, float gain_db)
{
	struct filter f = filter_make(biquad->type, biquad->tangent, biquad->damping, gain_db);
	double a1 = 1 / (1 + f.tangent * (f.tangent + f.damping)), a2 = f.tangent * a1;

	return (struct biquad_coefficients){
		.a1 = a1,
		.a2 = a2,
		.a3 = f.tangent * a2,
		.direct = f.direct,
		.band = f.band,
		.low = f.low,
	};
}

float biquad_bell_response_db(const struct biquad *biquad, float gain_db,
			      const struct biquad *other)
{
	float gain = powf(10, gain_db / 20), ratio = other->tangent / biquad->tangent;
	float detuning = (ratio - 1 / ratio) / biquad->damping;

	return 10 * log10f((detuning * detuning + gain) / (detuning * detuning + 1 / gain));
}

void biquad_set(struct biquad *biquad, float gain_db)
{
	if (biquad_usable(biquad))
		biquad->target_db = gain_db;
}

void biquad_reset(struct biquad *biquad)
{
	biquad->gain_db = biquad->target_db;
	biquad->frames_left = 0;
	biquad->now = coefficients_at(biquad, biquad->gain_db);
	memset(biquad->state, 0, sizeof(biquad->state));
}

bool biquad_active(const struct biquad *biquad)
{
	return biquad->target_db != 0 || biquad->gain_db != 0 || biquad->frames_left;
}

bool biquad_is_ramping(const struct biquad *biquad)
{
	return biquad->frames_left || biquad->gain_db != biquad->target_db;
}

/* c += by * times */
static inline void advance(struct biquad_coefficients *c, const struct biquad_coefficients *by,
			   float times)
{
	c->a1 += by->a1 * times;
	c->a2 += by->a2 * times;
	c->a3 += by->a3 * times;
	c->direct += by->direct * times;
	c->band += by->band * times;
	c->low += by->low * times;
}

static void start_leg(struct biquad *biquad)
{
	struct biquad_coefficients change;

	if (biquad->legs_left <= 1)
		biquad->gain_db = biquad->target_db;
	else
		biquad->gain_db +=
			(biquad->target_db - biquad->gain_db) / (float)biquad->legs_left--;
	biquad->frames_left = biquad->leg_frames;
	biquad->leg_end = coefficients_at(biquad, biquad->gain_db);

	change = biquad->leg_end;
	advance(&change, &biquad->now, -1);
	biquad->slope = (struct biquad_coefficients){ 0 };
	advance(&biquad->slope, &change, 1.0f / biquad->leg_frames);
}

static inline __attribute__((always_inline)) void run(struct biquad *biquad, float *samples,
						      size_t frames, bool ramping)
{
	const size_t channels = biquad->channels;
	const struct biquad_coefficients slope = biquad->slope;

	for (size_t channel = 0; channel < channels; channel++) {
		struct biquad_coefficients c = biquad->now;
		float *state = biquad->state[channel], *sample = samples + channel;
		float s1 = state[0], s2 = state[1];

		for (size_t i = 0; i < frames; i++, sample += channels) {
			float error = *sample - s2;
			float band = c.a1 * s1 + c.a2 * error;
			float rise = c.a2 * s1 + c.a3 * error;

			*sample = c.direct * *sample + c.band * band + c.low * (s2 + rise);
			s1 = band + band - s1;
			s2 += rise + rise;
			if (ramping)
				advance(&c, &slope, 1);
		}
		/* Written so that NaN, which would stay for ever, is cleared too. */
		state[0] = fabsf(s1) > SILENT ? s1 : 0;
		state[1] = fabsf(s2) > SILENT ? s2 : 0;
	}
}

void biquad_process(struct biquad *biquad, float *samples, size_t frames)
{
	while (frames && biquad_is_ramping(biquad)) {
		size_t count;

		if (!biquad->frames_left)
			start_leg(biquad);
		count = frames < biquad->frames_left ? frames : biquad->frames_left;
		run(biquad, samples, count, true);
		samples += count * biquad->channels;
		frames -= count;
		biquad->frames_left -= count;
		biquad->now = biquad->leg_end;
		advance(&biquad->now, &biquad->slope, -(float)biquad->frames_left);
	}
	if (!biquad_active(biquad))
		memset(biquad->state, 0, sizeof(biquad->state));
	else if (frames)
		run(biquad, samples, frames, false);
}
