// SPDX-License-Identifier: MIT
#include <string.h>

#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES (RATE / 2)
#define BLOCK 96
#define TONE (997.0 / RATE)

/* A corner of NAN removes only the offset. */
static struct chain *replace(struct chain *old, double corner_hz, bool *joins)
{
	struct config config;

	unit_config(&config, "{}");
	config.streams[MICROPHONE].high_pass_hz = corner_hz;
	return bench_replace(old, STAGES(&high_pass_stage), &config,
			     (struct bench_format){ CAPTURE, 2, RATE }, joins);
}

/* Stereo, with a different offset on each side. */
static float *tone_on_offset(double frequency, double amplitude, float offset)
{
	float *samples = test_calloc(2 * FRAMES, sizeof(float));

	for (int channel = 0; channel < 2; channel++)
		tone_fill(samples + channel, FRAMES, 2, frequency, amplitude);
	for (size_t i = 0; i < 2 * FRAMES; i++)
		samples[i] += i % 2 ? -offset / 2 : offset;
	return samples;
}

static void run(struct chain *filter, float *samples, size_t from, size_t to, bool wanted)
{
	for (size_t at = from; at < to; at += BLOCK)
		chain_process(filter, &(struct stage_block){ samples + 2 * at, BLOCK,
							     .is_exact = !wanted });
}

static double gain_db(double corner_hz, double hz)
{
	struct chain *filter = replace(NULL, corner_hz, NULL);
	float *samples = tone_on_offset(hz / RATE, 0.5, 0.05f);
	double amplitude;

	run(filter, samples, 0, FRAMES, true);
	amplitude = tone_fit(samples + FRAMES + 1, FRAMES / 2, 2, hz / RATE).amplitude;
	chain_free(filter);
	test_free(samples);
	return to_db(amplitude / 0.5);
}

static void the_response_is_butterworths(void **state)
{
	assert_near(gain_db(100, 100), -3, 0.1);
	assert_near(gain_db(100, 24), -24.8, 0.5);
	assert_near(gain_db(100, 1000), 0, 0.01);
	assert_near(gain_db(NAN, 20), 0, 0.5);
	assert_near(gain_db(NAN, 1000), 0, 0.001);
}

static void an_offset_is_gone_from_the_first_frame(void **state)
{
	const double amplitude = pow(10, -50 / 20.0);

	for (int cuts = 0; cuts < 2; cuts++) {
		struct chain *filter = replace(NULL, cuts ? 80 : NAN, NULL);

		for (int round = 0; round < 2; round++) {
			float *samples = tone_on_offset(TONE, amplitude, 0.05f);

			chain_reset(filter);
			for (size_t at = 0; at < BLOCK; at++)
				bench_process(filter, samples + 2 * at, 1);
			run(filter, samples, BLOCK, FRAMES, true);
			for (size_t i = 0; i < 2 * FRAMES; i++)
				assert_near(samples[i], 0, 2 * amplitude);
			assert_below(tone_fit(samples + FRAMES, FRAMES / 2, 2, TONE).residual_db,
				     -60);
			test_free(samples);
		}
		chain_free(filter);
	}
}

static void a_sound_without_an_offset_is_pure_from_the_start(void **state)
{
	struct chain *filter = replace(NULL, NAN, NULL);
	float *samples = tone_on_offset(440.0 / RATE, 0.9, 0);

	run(filter, samples, 0, FRAMES, true);
	assert_below(tone_fit(samples, RATE / 10, 2, 440.0 / RATE).residual_db, -90);
	chain_free(filter);
	test_free(samples);
}

static void it_comes_and_goes_without_a_click_and_is_then_exact(void **state)
{
	struct chain *filter = replace(NULL, NAN, NULL);
	float *samples = tone_on_offset(TONE, 0.001, 0.05f);
	float *original = tone_on_offset(TONE, 0.001, 0.05f);
	const size_t on = 10 * BLOCK, off = 160 * BLOCK, exact = off + RATE / 10;

	run(filter, samples, 0, on, false);
	run(filter, samples, on, off, true);
	run(filter, samples, off, FRAMES, false);
	assert_memory_equal(samples, original, 2 * on * sizeof(float));
	assert_near(samples[2 * off - 2], 0, 0.002);
	assert_memory_equal(samples + 2 * exact, original + 2 * exact,
			    2 * (FRAMES - exact) * sizeof(float));
	for (size_t i = 2; i < 2 * FRAMES; i++)
		assert_near(samples[i], samples[i - 2], 0.0005);
	chain_free(filter);
	test_free(samples);
	test_free(original);
}

static void a_new_corner_goes_on_from_the_old(void **state)
{
	struct chain *filter = replace(NULL, 80, NULL);
	bool joins;
	float *samples = tone_on_offset(150.0 / RATE, 0.5, 0.2f);

	run(filter, samples, 0, 101 * BLOCK, true);
	filter = replace(filter, 120, &joins);
	assert_true(joins);
	run(filter, samples, 101 * BLOCK, FRAMES, true);
	for (size_t i = 2; i < 2 * FRAMES; i++)
		assert_near(samples[i], samples[i - 2], 0.015);
	filter = replace(filter, 0, &joins);
	assert_false(joins);
	chain_free(filter);
	test_free(samples);
}

/* One channel has a loop of its own on some processors. */
static void a_lone_channel_fares_as_one_of_two(void **state)
{
	struct chain *two = replace(NULL, NAN, NULL), *one;
	float *stereo = tone_on_offset(TONE, 0.5, 0.05f);
	struct config config;

	unit_config(&config, "{}");
	config.streams[MICROPHONE].high_pass_hz = NAN;
	one = bench_replace(NULL, STAGES(&high_pass_stage), &config,
			    (struct bench_format){ CAPTURE, 1, RATE }, NULL);
	for (size_t at = 0; at + BLOCK < FRAMES; at += BLOCK - 1) {
		float mono[BLOCK - 1];

		for (size_t i = 0; i < COUNT(mono); i++)
			mono[i] = stereo[2 * (at + i)];
		bench_process(one, mono, COUNT(mono));
		bench_process(two, stereo + 2 * at, COUNT(mono));
		for (size_t i = 0; i < COUNT(mono); i++)
			assert_near(mono[i], stereo[2 * (at + i)], 1e-7);
	}
	chain_free(one);
	chain_free(two);
	test_free(stereo);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_lone_channel_fares_as_one_of_two),
		cmocka_unit_test(the_response_is_butterworths),
		cmocka_unit_test(an_offset_is_gone_from_the_first_frame),
		cmocka_unit_test(a_sound_without_an_offset_is_pure_from_the_start),
		cmocka_unit_test(it_comes_and_goes_without_a_click_and_is_then_exact),
		cmocka_unit_test(a_new_corner_goes_on_from_the_old),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
