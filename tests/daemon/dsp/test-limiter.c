/* SPDX-License-Identifier: MIT */
/* The limiter: transparent below its ceiling, never above it, and clean while it limits. */
#include <string.h>

#include "daemon/dsp/limiter.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 8000

static void full_scale_passes_untouched(void **state)
{
	float in[2 * 101], out[COUNT(in)];
	struct limiter limiter;
	uint32_t seed = 1;

	(void)state;
	noise_fill(in, COUNT(in), 1, &seed);
	in[0] = in[200] = 1;
	in[1] = in[201] = -1;
	in[2] = -0.0f;
	memcpy(out, in, sizeof(in));
	limiter_init(&limiter, 2, RATE, 0);
	assert_false(limiter_process(&limiter, out, 0));
	assert_false(limiter_process(&limiter, out, 101));
	assert_memory_equal(in, out, sizeof(in));
}

static void one_sample_over_is_caught_anywhere(void **state)
{
	static const float overs[] = { 0x1.000002p0f, -0x1.000002p0f, 1e30f, -INFINITY, NAN };

	(void)state;
	for (size_t kind = 0; kind < COUNT(overs); kind++) {
		for (size_t at = 0; at < 39; at++) {
			float samples[39] = { 0 };
			struct limiter limiter;

			samples[at] = overs[kind];
			limiter_init(&limiter, 3, RATE, 0);
			assert_true(limiter_process(&limiter, samples, 13));
			for (size_t i = 0; i < COUNT(samples); i++)
				assert_between(samples[i], -1, 1);
		}
	}
}

static void noise_never_passes_the_ceiling(void **state)
{
	uint32_t seed = 1;

	(void)state;
	for (int ceiling_db = 0; ceiling_db >= -60; ceiling_db -= 15) {
		struct limiter limiter;
		float samples[16 * 8];

		limiter_init(&limiter, 16, RATE, (float)ceiling_db);
		assert_near(to_db(limiter.ceiling), ceiling_db, 1e-4);
		for (int block = 0; block < 100; block++) {
			noise_fill(samples, COUNT(samples), (float)block / 10, &seed);
			limiter_process(&limiter, samples, 8);
			for (size_t i = 0; i < COUNT(samples); i++)
				assert_between(samples[i], -limiter.ceiling, limiter.ceiling);
		}
	}
}

static void a_loud_tone_is_turned_down_not_clipped(void **state)
{
	static const double frequencies_hz[] = { 20, 997 };

	(void)state;
	for (size_t i = 0; i < COUNT(frequencies_hz); i++) {
		double frequency = frequencies_hz[i] / RATE;
		float samples[2 * RATE];
		struct limiter limiter;
		struct tone_fit loud, quiet;

		tone_fill(samples, RATE, 2, frequency, 1);
		tone_fill(samples + 1, RATE, 2, frequency, 0.1);
		limiter_init(&limiter, 2, RATE, -12);
		assert_true(limiter_process(&limiter, samples, RATE));
		loud = tone_fit(samples + RATE, RATE / 2, 2, frequency);
		quiet = tone_fit(samples + RATE + 1, RATE / 2, 2, frequency);
		assert_near(to_db(loud.amplitude), -12, 0.05);
		assert_near(to_db(quiet.amplitude), -32, 0.05);
		assert_below(loud.residual_db, -80);
	}
}

static void it_holds_then_recovers_completely(void **state)
{
	float samples[RATE / 2] = { 4 };
	struct limiter limiter;

	(void)state;
	for (size_t i = 1; i < COUNT(samples); i++)
		samples[i] = 0.5f;
	limiter_init(&limiter, 1, RATE, 0);
	assert_true(limiter_process(&limiter, samples, COUNT(samples)));
	assert_true(samples[RATE * 30 / 1000] == 0.125f);
	assert_near(to_db(samples[RATE * 130 / 1000] / 0.125), 4, 0.05);
	assert_true(samples[COUNT(samples) - 1] == 0.5f);
	assert_false(limiter_process(&limiter, samples, COUNT(samples)));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(full_scale_passes_untouched),
		cmocka_unit_test(one_sample_over_is_caught_anywhere),
		cmocka_unit_test(noise_never_passes_the_ceiling),
		cmocka_unit_test(a_loud_tone_is_turned_down_not_clipped),
		cmocka_unit_test(it_holds_then_recovers_completely),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
