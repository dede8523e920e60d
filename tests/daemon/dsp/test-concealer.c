// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/concealer.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define HISTORY CONCEALER_HISTORY_FRAMES
#define FRAMES 1200
#define PACKET 48

static double largest(const float *samples, size_t frames, int lag)
{
	float most = 0;

	for (size_t i = lag; i < frames; i++)
		most = fmaxf(most, fabsf(samples[i] - (lag ? samples[i - 1] : 0)));
	return most;
}

static void conceal(float *samples, size_t gap_frames)
{
	struct concealer *concealer = concealer_new(1, RATE);

	memset(samples + HISTORY, 0, gap_frames * sizeof(float));
	concealer_fill(concealer, samples + HISTORY, gap_frames);
	assert_true(concealer_is_in_gap(concealer));
	assert_int_equal(concealer_is_silent(concealer), gap_frames >= 12 * PACKET);
	assert_true(concealer_pass(concealer, samples + HISTORY + gap_frames, 2 * PACKET));
	assert_false(concealer_pass(concealer, samples + HISTORY + gap_frames + 2 * PACKET, 1));
	free(concealer);
}

static void a_tone_is_continued(void **state)
{
	static const double frequencies_hz[] = { 440, 997, 5000 };

	for (size_t i = 0; i < 20 * COUNT(frequencies_hz); i++) {
		float tone[FRAMES], samples[FRAMES - 20 * 7];

		tone_fill(tone, FRAMES, 1, frequencies_hz[i / 20] / RATE, 0.5);
		for (size_t n = 0; n < COUNT(samples); n++)
			samples[n] = roundf(tone[n + i % 20 * 7] * 32768) / 32768;
		conceal(samples, PACKET);
		for (size_t n = 0; n < COUNT(samples); n++)
			assert_near(samples[n], tone[n + i % 20 * 7], 0.02);
	}
}

static void nothing_is_louder_or_much_steeper_than_the_sound(void **state)
{
	uint32_t seed = 1;

	for (int round = 0; round < 200; round++) {
		float samples[FRAMES], other[FRAMES];
		double peak, step;

		noise_fill(samples, FRAMES, round % 4 ? 1e-4f : 0.3f, &seed);
		for (int part = 0; part < 3; part++) {
			tone_fill(other, FRAMES, 1, (100 + noise_next(&seed) % 2000) / (double)RATE,
				  0.2);
			for (size_t n = 0; n < FRAMES; n++)
				samples[n] += other[n];
		}
		peak = largest(samples, FRAMES, 0);
		step = largest(samples, FRAMES, 1);
		conceal(samples, PACKET * (round % 15));
		assert_below(largest(samples, FRAMES, 0), peak * (1 + 1e-6));
		assert_below(largest(samples, FRAMES, 1), 2 * step);
	}
}

static void silence_stays_silent_and_a_long_gap_becomes_so(void **state)
{
	float samples[FRAMES] = { 0 };

	conceal(samples, PACKET);
	assert_near(largest(samples, FRAMES, 0), 0, 0);
	tone_fill(samples, FRAMES, 1, 440.0 / RATE, 0.5);
	conceal(samples, 14 * PACKET);
	assert_near(largest(samples + HISTORY + 12 * PACKET, 2 * PACKET, 0), 0, 0);
}

static void a_splice_is_found_and_a_whole_sound_has_none(void **state)
{
	struct concealer *concealer = concealer_new(1, RATE);
	float samples[FRAMES];
	uint32_t seed = 1;

	for (size_t at = 2; at < 2 * PACKET; at++) {
		tone_fill(samples, FRAMES, 1, 440.0 / RATE, 0.5);
		assert_int_equal(concealer_find_splice(concealer, samples + HISTORY, 100), 100);
		memmove(samples + HISTORY + at, samples + HISTORY + at + PACKET,
			200 * sizeof(float));
		assert_between(concealer_find_splice(concealer, samples + HISTORY, 100), at - 2,
			       at);
		noise_fill(samples, FRAMES, 0.5f, &seed);
		assert_int_equal(concealer_find_splice(concealer, samples + HISTORY, 100), 100);
	}
	free(concealer);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_tone_is_continued),
		cmocka_unit_test(nothing_is_louder_or_much_steeper_than_the_sound),
		cmocka_unit_test(silence_stays_silent_and_a_long_gap_becomes_so),
		cmocka_unit_test(a_splice_is_found_and_a_whole_sound_has_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
