/* SPDX-License-Identifier: MIT */
/* Each effect, once settled, against its design in docs/effects.md. */
#include <complex.h>

#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

static const unsigned int rates_hz[] = { 8000, 48000, 192000 };

static struct chain *make(unsigned int channels, unsigned int rate_hz,
			  const struct unit_settings *settings)
{
	struct chain *effects =
		bench_new(STAGES(EFFECT_STAGES), "{'speaker': {'effects': " ALL_EFFECTS "}}",
			  (struct bench_format){ PLAYBACK, channels, rate_hz });

	chain_set(effects, settings);
	chain_reset(effects);
	return effects;
}

struct response {
	float *impulse;
	size_t frames;
	unsigned int rate_hz;
};

static struct response measure(unsigned int rate_hz, unsigned int length_ms,
			       const struct unit_settings *settings)
{
	struct chain *effects = make(1, rate_hz, settings);
	struct response response = { .frames = rate_hz * length_ms / 1000, .rate_hz = rate_hz };

	response.impulse = test_calloc(response.frames, sizeof(float));
	response.impulse[0] = 1;
	for (size_t at = 0; at < response.frames; at += rate_hz / 1000)
		bench_process(effects, response.impulse + at, rate_hz / 1000);
	chain_free(effects);
	return response;
}

static double gain_db_at(const struct response *response, double hz)
{
	double complex turn = cexp(2 * M_PI * I * hz / response->rate_hz), sum = 0;

	for (size_t i = response->frames; i--;)
		sum = sum * turn + response->impulse[i];
	return to_db(cabs(sum));
}

/* The analogue prototypes, on the bilinear transform's frequency axis. */
static double warped(double hz, double corner_hz, unsigned int rate_hz)
{
	return tan(M_PI * hz / rate_hz) / tan(M_PI * corner_hz / rate_hz);
}

static double low_shelf_db(double gain_db, double ratio)
{
	double gain = pow(10, gain_db / 20), fourth = pow(ratio, 4);

	return 10 * log10(gain * (gain + fourth) / (1 + gain * fourth));
}

static double bell_db(double gain_db, double ratio, double q)
{
	double gain = pow(10, gain_db / 20), detuning = pow(q * (ratio - 1 / ratio), 2);

	return 10 * log10((detuning + gain) / (detuning + 1 / gain));
}

static void tone_controls_follow_their_curves(void **state)
{
	static const struct {
		struct unit_settings settings;
		double low_db, low_hz, mid_db, high_db, high_hz;
	} cases[] = {
		{ { .values[FEATURE_BASS] = 12 }, 12, 250, 0, 0, 3000 },
		{ { .values[FEATURE_BASS] = -12 }, -12, 250, 0, 0, 3000 },
		{ { .values[FEATURE_MID] = 7.25f }, 0, 250, 7.25, 0, 3000 },
		{ { .values[FEATURE_TREBLE] = 12 }, 0, 250, 0, 12, 3000 },
		{ { .values[FEATURE_BASS] = 3,
		    .values[FEATURE_MID] = -12,
		    .values[FEATURE_TREBLE] = -6 },
		  3,
		  250,
		  -12,
		  -6,
		  3000 },
		{ { .values[FEATURE_BASS_BOOST] = true }, 9, 120, 0, 0, 3000 },
		{ { .values[FEATURE_LOUDNESS] = true, .volume_db = 6 }, 3, 150, 0, 1, 7000 },
		{ { .values[FEATURE_LOUDNESS] = true, .volume_db = -15 }, 6, 150, 0, 2, 7000 },
		{ { .values[FEATURE_LOUDNESS] = true, .volume_db = -INFINITY },
		  12,
		  150,
		  0,
		  4,
		  7000 },
	};

	(void)state;
	for (size_t n = 0; n < COUNT(cases) * COUNT(rates_hz); n++) {
		unsigned int rate = rates_hz[n % COUNT(rates_hz)];
		size_t i = n / COUNT(rates_hz);
		struct response response = measure(rate, 30, &cases[i].settings);
		double angle = 2 * M_PI * 1000 / rate, q = M_SQRT1_2 * sin(angle) / angle;

		for (unsigned int hz = 28; hz < rate / 2; hz *= 2) {
			double wanted =
				low_shelf_db(cases[i].low_db, warped(hz, cases[i].low_hz, rate));

			wanted += bell_db(cases[i].mid_db, warped(hz, 1000, rate), q);
			if (cases[i].high_hz < rate / 2.0)
				wanted += low_shelf_db(cases[i].high_db,
						       1 / warped(hz, cases[i].high_hz, rate));
			assert_near(gain_db_at(&response, hz), wanted, 0.02);
		}
		test_free(response.impulse);
	}
}

static void check_sliders(unsigned int rate_hz, const struct unit_settings *settings,
			  double margin_db)
{
	struct response response = measure(rate_hz, 400, settings);

	for (int band = 0; band < CONTROL_BANDS; band++) {
		double hz = 31.25 * (1 << band);

		if (hz < rate_hz / 2.0)
			assert_near(gain_db_at(&response, hz), settings->band_db[band], margin_db);
	}
	test_free(response.impulse);
}

static void the_equalizer_meets_its_sliders(void **state)
{
	static const struct unit_settings shapes[] = {
		{ .band_db = { 12, 12, 12, 12, 12, 12, 12, 12, 12, 12 } },
		{ .band_db = { 12, -12, 12, -12, 12, -12, 12, -12, 12, -12 } },
		{ .band_db = { 6, 4, 1, 0, -3, -3, 0, 2, 5, 6 } },
		{ .band_db = { [0] = -12 } },
		{ .band_db = { [5] = 12 } },
		{ .band_db = { [9] = 12 } },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(shapes); i++) {
		check_sliders(8000, &shapes[i], 0.5);
		check_sliders(i % 2 ? 44000 : 48000, &shapes[i], 0.5);
	}
	check_sliders(192000, &shapes[2], 0.5);
}

static void bands_beyond_nyquist_are_ignored(void **state)
{
	struct chain *effects =
		make(1, 8000, &(struct unit_settings){ .band_db = { [7] = 6, 6, 6 } });

	(void)state;
	assert_int_equal(chain_state(effects), STAGE_IDLE);
	chain_free(effects);
}

static void delay_is_exact(void **state)
{
	static const float delays_ms[] = { 0.125f, 10, MAX_DELAY_MS };
	enum {
		CHANNELS = 3,
		RATE = 8000,
		FRAMES = 5000
	};
	float in[CHANNELS * FRAMES], out[COUNT(in)];

	(void)state;
	for (size_t i = 0; i < COUNT(delays_ms); i++) {
		struct chain *effects =
			make(CHANNELS, RATE,
			     &(struct unit_settings){ .values[FEATURE_DELAY] = delays_ms[i] });
		size_t late = CHANNELS * (size_t)(delays_ms[i] * 8);

		/* The second time round shows that a reset forgets the first. */
		for (int round = 0; round < 2; round++) {
			noise_fill(in, COUNT(in), 1, &(uint32_t){ 1 });
			noise_fill(out, COUNT(out), 1, &(uint32_t){ 1 });
			bench_process(effects, out, FRAMES);
			assert_below(level_db(out, late, 1), -500);
			assert_memory_equal(out + late, in, (COUNT(in) - late) * sizeof(float));
			chain_reset(effects);
		}
		chain_free(effects);
	}
}

/* The level at the end of `tenths` of a second of a tone at in_db RMS. */
static double level_after(struct chain *effects, double in_db, int tenths)
{
	float samples[800];

	do {
		tone_fill(samples, COUNT(samples), 1, 0.05, M_SQRT2 * pow(10, in_db / 20));
		bench_process(effects, samples, COUNT(samples));
	} while (--tenths);
	return level_db(samples + 720, 80, 1);
}

static void automatic_gain_levels_sound_and_ignores_pauses(void **state)
{
	struct chain *effects =
		make(1, 8000, &(struct unit_settings){ .values[FEATURE_AGC] = true });

	(void)state;
	assert_near(level_after(effects, -60, 10), -60, 0.01);
	assert_near(level_after(effects, -35, 10), -25, 0.3);
	assert_near(level_after(effects, -35, 10), -20, 0.1);
	assert_near(level_after(effects, -60, 20), -45, 0.1);
	assert_near(level_after(effects, -6, 4), -20, 0.1);
	assert_near(level_after(effects, -45, 50), -25, 0.1);
	chain_free(effects);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(tone_controls_follow_their_curves),
		cmocka_unit_test(the_equalizer_meets_its_sliders),
		cmocka_unit_test(bands_beyond_nyquist_are_ignored),
		cmocka_unit_test(delay_is_exact),
		cmocka_unit_test(automatic_gain_levels_sound_and_ignores_pauses),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
