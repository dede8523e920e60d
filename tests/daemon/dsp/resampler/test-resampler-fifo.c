/* SPDX-License-Identifier: MIT */
/* The resampler as a FIFO: what it counts, what it refuses, and the bypass. */
#include "daemon/dsp/resampler/resampler.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define CAPACITY 100
#define LOOKAHEAD 16
#define LONG_RUN 3000

static struct resampler *make(unsigned int channels, unsigned int in_hz, unsigned int out_hz)
{
	struct resampler *resampler =
		resampler_new(&(struct resampler_params){ channels, in_hz, out_hz, CAPACITY });

	assert_non_null(resampler);
	return resampler;
}

static void bad_parameters_are_refused(void **state)
{
	static const struct resampler_params bad[] = {
		{ 0, 48000, 48000, 1 },
		{ RESAMPLER_MAX_CHANNELS + 1, 48000, 48000, 1 },
		{ 1, 7999, 48000, 1 },
		{ 1, 48000, 0, 1 },
		{ 1, 192001, 48000, 1 },
		{ 1, 48000, 48000, 0 },
		{ 1, 48000, 48000, SIZE_MAX },
		{ 1, 48000, 48000, 1, RESAMPLER_HIGH + 1 },
		{ 1, 48000, 48000, 1, RESAMPLER_HIGH, RESAMPLER_PATH_COUNT },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(bad); i++)
		assert_null(resampler_new(&bad[i]));
	resampler_free(NULL);
}

static void it_holds_its_capacity_and_lookahead(void **state)
{
	struct resampler *resampler = make(1, 48000, 48000);
	float out[2 * CAPACITY];

	(void)state;
	assert_int_equal(resampler_write(resampler, NULL, LOOKAHEAD), LOOKAHEAD);
	assert_int_equal(resampler_read(resampler, out, 1), 0);
	assert_int_equal(resampler_write(resampler, NULL, SIZE_MAX), CAPACITY);
	assert_int_equal(resampler_write(resampler, NULL, 1), 0);
	assert_int_equal(resampler_read(resampler, out, 0), 0);
	assert_int_equal(resampler_read(resampler, out, SIZE_MAX), CAPACITY);
	assert_true(resampler_pending(resampler) == LOOKAHEAD);
	assert_int_equal(resampler_skip(resampler, SIZE_MAX), LOOKAHEAD);
	assert_true(resampler_pending(resampler) == 0);
	resampler_free(resampler);
}

static void reset_silences_the_history(void **state)
{
	struct resampler *resampler = make(2, 44100, 48000);
	float samples[2 * CAPACITY];
	uint32_t seed = 1;

	(void)state;
	for (int i = 0; i < 20; i++) {
		noise_fill(samples, COUNT(samples), 1, &seed);
		resampler_write(resampler, samples, CAPACITY);
		resampler_read(resampler, samples, CAPACITY);
	}
	resampler_reset(resampler);
	assert_true(resampler_pending(resampler) == 0);
	resampler_write(resampler, NULL, CAPACITY);
	assert_int_equal(resampler_read(resampler, samples, 50), 50);
	assert_below(level_db(samples, 100, 1), -500);
	resampler_free(resampler);
}

static void bypass_is_exact(void **state)
{
	(void)state;
	for (unsigned int channels = 1; channels <= 3; channels++) {
		struct resampler *resampler = make(channels, 48000, 48000);
		float in[3 * LONG_RUN], out[3 * LONG_RUN];
		size_t written = 0, read = 0;
		uint32_t seed = 1;

		noise_fill(in, COUNT(in), 1, &seed);
		resampler_set_trim(resampler, 0.002);
		resampler_set_bypass(resampler, true);
		while (read < LONG_RUN) {
			size_t frames = noise_next(&seed) % 70;

			written += resampler_write(
				resampler, in + written * channels,
				frames < LONG_RUN - written ? frames : LONG_RUN - written);
			read += resampler_read(resampler, out + read * channels,
					       noise_next(&seed) % 70);
		}
		assert_memory_equal(in, out, sizeof(float) * LONG_RUN * channels);
		resampler_free(resampler);
	}
}

static void bypass_is_ignored_between_unequal_rates(void **state)
{
	struct resampler *resampler = make(1, 16000, 48000);
	float out[3 * CAPACITY];

	(void)state;
	resampler_set_bypass(resampler, true);
	resampler_write(resampler, NULL, LOOKAHEAD + 10);
	assert_in_range(resampler_read(resampler, out, COUNT(out)), 30, 31);
	resampler_free(resampler);
}

/* With blocks of any size, a moving trim and a start in bypass, each frame is where it is due. */
static void pending_tells_where_the_output_is(void **state)
{
	const double frequency = 0.02;
	struct resampler *resampler = make(1, 48000, 48000);
	float in[LONG_RUN], out[CAPACITY];
	size_t written = 0;
	uint32_t seed = 1;

	(void)state;
	tone_fill(in, LONG_RUN, 1, frequency, 1);
	while (written + CAPACITY < LONG_RUN) {
		bool bypass = written < 500;
		double trim = bypass ? 0 : (int32_t)noise_next(&seed) * 0x1p-31 * 0.002, at;
		size_t made;

		resampler_set_bypass(resampler, bypass);
		resampler_set_trim(resampler, trim);
		written += resampler_write(resampler, in + written, noise_next(&seed) % CAPACITY);
		at = (double)written - resampler_pending(resampler);
		made = resampler_read(resampler, out, noise_next(&seed) % CAPACITY);
		for (size_t i = 0; i < made; i++)
			assert_near(out[i],
				    sin(2 * M_PI * frequency * (at + (double)i * (1 + trim))),
				    1e-5);
	}
	resampler_free(resampler);
}

static void any_order_of_calls_keeps_the_level_in_range(void **state)
{
	static const unsigned int rates[] = { 8000, 44100, 192000 };
	static const double trims[] = { 0, 1e-4, -1e-4, 0.01, -0.01, 5, -INFINITY, NAN };
	uint32_t seed = 1;

	(void)state;
	for (size_t pair = 0; pair < COUNT(rates) * COUNT(rates); pair++) {
		struct resampler *resampler =
			make(3, rates[pair / COUNT(rates)], rates[pair % COUNT(rates)]);
		size_t most = CAPACITY + resampler_lookahead(resampler);
		float out[3 * 32];

		for (int i = 0; i < 600; i++) {
			uint32_t choice = noise_next(&seed) % 10, amount = noise_next(&seed) >> 8;

			if (choice < 4)
				resampler_write(resampler, NULL, amount % most);
			else if (choice < 7)
				resampler_read(resampler, out, amount % 32);
			else if (choice == 7)
				resampler_skip(resampler, amount % (2 * most));
			else if (choice == 8)
				resampler_set_trim(resampler, trims[amount % COUNT(trims)]);
			else
				resampler_set_bypass(resampler, amount % 2);
			assert_between(resampler_pending(resampler), 0, (double)most);
		}
		resampler_free(resampler);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bad_parameters_are_refused),
		cmocka_unit_test(it_holds_its_capacity_and_lookahead),
		cmocka_unit_test(reset_silences_the_history),
		cmocka_unit_test(bypass_is_exact),
		cmocka_unit_test(bypass_is_ignored_between_unequal_rates),
		cmocka_unit_test(pending_tells_where_the_output_is),
		cmocka_unit_test(any_order_of_calls_keeps_the_level_in_range),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
