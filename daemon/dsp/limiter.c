/* SPDX-License-Identifier: MIT */
/* The limiter. It runs on every block, so a block that needs nothing is only scanned. */
#include "daemon/dsp/limiter.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Longer than the gap between the peaks of a 20 Hz tone, so that steady sound is not distorted. */
#define HOLD_MS 30
#define RELEASE_DB_PER_S 40.0

/* A peak this near the ceiling renews the hold: a tone's samples seldom hit its very crest. */
#define NEAR_CEILING 0.99f

/* A sample so far over both the ceiling and full scale is clipped, lest it silence what follows. */
#define MAX_PEAK 64.0f

typedef uint32_t words __attribute__((vector_size(16)));
#define LANES (sizeof(words) / sizeof(uint32_t))

void limiter_init(struct limiter *limiter, unsigned int channels, unsigned int rate_hz,
		  float ceiling_db)
{
	*limiter = (struct limiter){
		.ceiling = powf(10, ceiling_db / 20),
		.gain = 1,
		.release = (float)pow(10, RELEASE_DB_PER_S / 20 / rate_hz),
		.channels = channels,
		.hold_frames = rate_hz * HOLD_MS / 1000,
	};
}

static uint32_t bits_of(float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits;
}

/*
 * Magnitudes of floats, NaN above all, order as their bits do. The bias carries into the top bit
 * just when one is over the ceiling: no branch, and no floating-point compare, which stalls VFP.
 */
static bool any_over(const float *samples, size_t count, float ceiling)
{
	const uint32_t magnitude = INT32_MAX, bias = magnitude - bits_of(ceiling);
	words over = { 0 };
	uint32_t all;

	for (; count >= 4 * LANES; count -= 4 * LANES) {
#pragma GCC unroll 4
		for (int i = 0; i < 4; i++, samples += LANES) {
			words bits;

			memcpy(&bits, samples, sizeof(bits));
			over |= (bits & magnitude) + bias;
		}
	}
	all = over[0] | over[1] | over[2] | over[3];
	for (size_t i = 0; i < count; i++)
		all |= (bits_of(samples[i]) & magnitude) + bias;
	return all > magnitude;
}

static void follow_peak(struct limiter *limiter, float peak)
{
	if (limiter->held_frames)
		limiter->held_frames--;
	else if ((limiter->gain *= limiter->release) > 1)
		limiter->gain = 1;

	if (peak * limiter->gain > limiter->ceiling)
		limiter->gain = limiter->ceiling / peak;
	if (limiter->gain < 1 && peak * limiter->gain > limiter->ceiling * NEAR_CEILING)
		limiter->held_frames = limiter->hold_frames;
}

static bool limit_frame(struct limiter *limiter, float *frame)
{
	const float ceiling = limiter->ceiling, wild = MAX_PEAK * (ceiling > 1 ? ceiling : 1);
	bool changed = false;
	float peak = 0;

	for (size_t i = 0; i < limiter->channels; i++)
		if (fabsf(frame[i]) > peak)
			peak = fabsf(frame[i]);
	follow_peak(limiter, peak < wild ? peak : wild);

	for (size_t i = 0; i < limiter->channels; i++) {
		float sample = frame[i] * limiter->gain;

		if (!(fabsf(sample) <= ceiling))
			sample = isnan(sample) ? 0 : copysignf(ceiling, sample);
		changed |= bits_of(sample) != bits_of(frame[i]);
		frame[i] = sample;
	}
	return changed;
}

static __attribute__((noinline)) bool limit(struct limiter *limiter, float *samples, size_t frames)
{
	bool changed = false;

	for (size_t i = 0; i < frames; i++)
		changed |= limit_frame(limiter, samples + i * limiter->channels);
	return changed;
}

bool limiter_process(struct limiter *limiter, float *samples, size_t frames)
{
	if (limiter->gain == 1 && !any_over(samples, frames * limiter->channels, limiter->ceiling))
		return false;
	return limit(limiter, samples, frames);
}
