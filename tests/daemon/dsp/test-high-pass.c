#include <string.h>

#include "daemon/dsp/high-pass.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES (RATE / 2)
#define BLOCK 96
#define TONE (997.0 / RATE)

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

static void run(struct high_pass *filter, float *samples, size_t from, size_t to, bool wanted)
{
	for (size_t at = from; at < to; at += BLOCK)
		high_pass_process(filter, samples + 2 * at, BLOCK, wanted);
}

static double gain_db(double corner_hz, double hz)
{
	struct high_pass *filter = high_pass_new(2, RATE, corner_hz);
	float *samples = tone_on_offset(hz / RATE, 0.5, 0.05f);
	double amplitude;

	run(filter, samples, 0, FRAMES, true);
	amplitude = tone_fit(samples + FRAMES + 1, FRAMES / 2, 2, hz / RATE).amplitude;
	high_pass_free(filter);
	test_free(samples);
	return to_db(amplitude / 0.5);
}

static void the_response_is_butterworths(void **state)
{
	assert_near(gain_db(100, 100), -3, 0.1);
	assert_near(gain_db(100, 24), -24.8, 0.5);
	assert_near(gain_db(100, 1000), 0, 0.01);
	assert_near(gain_db(HIGH_PASS_ONLY_DC, 20), 0, 0.5);
	assert_near(gain_db(HIGH_PASS_ONLY_DC, 1000), 0, 0.001);
}

static void an_offset_is_gone_from_the_first_frame(void **state)
{
	const double amplitude = pow(10, -50 / 20.0);

	for (int cuts = 0; cuts < 2; cuts++) {
		struct high_pass *filter = high_pass_new(2, RATE, cuts ? 80 : HIGH_PASS_ONLY_DC);

		for (int round = 0; round < 2; round++) {
			float *samples = tone_on_offset(TONE, amplitude, 0.05f);

			high_pass_reset(filter);
			for (size_t at = 0; at < BLOCK; at++)
				high_pass_process(filter, samples + 2 * at, 1, true);
			run(filter, samples, BLOCK, FRAMES, true);
			for (size_t i = 0; i < 2 * FRAMES; i++)
				assert_near(samples[i], 0, 2 * amplitude);
			assert_below(tone_fit(samples + FRAMES, FRAMES / 2, 2, TONE).residual_db,
				     -60);
			test_free(samples);
		}
		high_pass_free(filter);
	}
}

static void a_sound_without_an_offset_is_pure_from_the_start(void **state)
{
	struct high_pass *filter = high_pass_new(2, RATE, HIGH_PASS_ONLY_DC);
	float *samples = tone_on_offset(440.0 / RATE, 0.9, 0);

	run(filter, samples, 0, FRAMES, true);
	assert_below(tone_fit(samples, RATE / 10, 2, 440.0 / RATE).residual_db, -90);
	high_pass_free(filter);
	test_free(samples);
}

static void it_comes_and_goes_without_a_click_and_is_then_exact(void **state)
{
	struct high_pass *filter = high_pass_new(2, RATE, HIGH_PASS_ONLY_DC);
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
	high_pass_free(filter);
	test_free(samples);
	test_free(original);
}

static void a_new_corner_goes_on_from_the_old(void **state)
{
	struct high_pass *old = high_pass_new(2, RATE, 80), *filter = high_pass_new(2, RATE, 120);
	struct high_pass *none = high_pass_new(2, RATE, 0);
	float *samples = tone_on_offset(150.0 / RATE, 0.5, 0.2f);

	run(old, samples, 0, 101 * BLOCK, true);
	assert_true(high_pass_adopt(filter, old));
	run(filter, samples, 101 * BLOCK, FRAMES, true);
	for (size_t i = 2; i < 2 * FRAMES; i++)
		assert_near(samples[i], samples[i - 2], 0.015);
	assert_false(high_pass_adopt(none, filter));
	high_pass_free(old);
	high_pass_free(filter);
	high_pass_free(none);
	test_free(samples);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_response_is_butterworths),
		cmocka_unit_test(an_offset_is_gone_from_the_first_frame),
		cmocka_unit_test(a_sound_without_an_offset_is_pure_from_the_start),
		cmocka_unit_test(it_comes_and_goes_without_a_click_and_is_then_exact),
		cmocka_unit_test(a_new_corner_goes_on_from_the_old),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
