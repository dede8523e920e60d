/* SPDX-License-Identifier: MIT */
/* Every path of the cascade against the cookbook's biquads in doubles. */
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/cascade.h"
#include "tests/lib/check.h"
#include "tests/lib/cookbook.h"
#include "tests/lib/signals.h"

#define RATE 48000

static const enum resampler_path paths[] = { RESAMPLER_PLAIN, RESAMPLER_SSE2, RESAMPLER_AVX2,
					     RESAMPLER_NEON };

static float between(uint32_t *seed, float low, float high)
{
	return low * powf(high / low, (float)(noise_next(seed) % 1000) / 1000);
}

/* Those that remove a band are rare, or little would be left to compare. */
static struct eq_filter any_filter(uint32_t *seed)
{
	struct eq_filter filter = { noise_next(seed) % 8 ? noise_next(seed) % 3 :
							   3 + *seed / 8 % 4 };

	filter.frequency_hz = filter.type == FILTER_LOW_PASS  ? 15000 :
			      filter.type == FILTER_HIGH_PASS ? 30 :
								between(seed, 20, 20000);
	filter.gain_db = between(seed, 1, 13) - 5;
	filter.in_octaves = filter.type == FILTER_PEAK && noise_next(seed) % 2;
	filter.width = between(seed, 0.4f, 2);
	return filter;
}

static struct cascade *make(enum resampler_path path, unsigned int rate_hz,
			    const struct eq_filter *filters, unsigned int count)
{
	struct cascade *cascade = cascade_new(2, count, path);

	if (cascade)
		cascade_clear(cascade, count);
	for (unsigned int i = 0; cascade && i < 2 * count; i++) {
		struct filter filter = filter_design(&filters[i / 2], rate_hz);

		cascade_set(cascade, i / 2, i % 2, &filter);
	}
	return cascade;
}

static void check_shape(enum resampler_path path, unsigned int channels, unsigned int length)
{
	enum {
		FRAMES = 300,
		MOST = 5
	};
	struct cascade *cascade = cascade_new(channels, EQ_MAX_FILTERS, path);
	uint32_t seed = 100 * length + channels;
	float samples[FRAMES * MOST];
	double wanted[FRAMES * MOST], peak = 0;

	if (!cascade)
		return;
	noise_fill(samples, COUNT(samples), 0.5f, &seed);
	for (size_t i = 0; i < COUNT(samples); i++)
		wanted[i] = samples[i];
	cascade_clear(cascade, length);
	/* The last channel leaves its last place unset. */
	for (unsigned int i = 0; i + 1 < length * channels; i++) {
		struct eq_filter design = any_filter(&seed);
		struct filter filter = filter_design(&design, RATE);
		struct cookbook biquad = cookbook_design(&design, RATE);

		cascade_set(cascade, i / channels, i % channels, &filter);
		for (size_t at = i % channels; at < FRAMES * channels; at += channels)
			wanted[at] = cookbook_step(&biquad, wanted[at]);
	}
	/* One long block, and then each length from none on. */
	for (size_t at = 0, block = 131, next = 0; at < FRAMES; at += block, block = next++)
		cascade_process(cascade, samples + at * channels,
				block < FRAMES - at ? block : FRAMES - at);
	for (size_t i = 0; i < FRAMES * channels; i++)
		peak = fmax(peak, fabs(wanted[i]));
	for (size_t i = 0; i < COUNT(samples); i++)
		assert_near(samples[i], wanted[i], peak * 1e-4);
	cascade_free(cascade);
}

static void any_length_channels_and_block_give_the_same(void **state)
{
	for (size_t path = 0; path < COUNT(paths); path++)
		for (unsigned int length = 0; length <= EQ_MAX_FILTERS; length++) {
			check_shape(paths[path], 2, length);
			check_shape(paths[path], 1 + length % 5, length);
		}
}

/* The RMS difference from the cookbook's output, in dB below a full-scale sine. */
static double error_db(enum resampler_path path, unsigned int rate_hz,
		       const struct eq_filter *filters, unsigned int count, double hz)
{
	const size_t frames = rate_hz / 8;
	struct cascade *cascade = make(path, rate_hz, filters, count);
	float *in = calloc(3 * frames, sizeof(float)), *out = in + frames;
	struct cookbook biquads[EQ_MAX_FILTERS];
	double energy = 0;

	tone_fill(in, frames, 1, hz / rate_hz, 0.5);
	tone_fill(out, frames, 2, hz / rate_hz, 0.5);
	for (size_t at = 0; cascade && at < frames; at += 50)
		cascade_process(cascade, out + 2 * at, 50);
	for (unsigned int i = 0; i < count; i++)
		biquads[i] = cookbook_design(&filters[i], rate_hz);
	for (size_t at = 0; cascade && at < frames; at++) {
		double y = in[at];

		for (unsigned int i = 0; i < count; i++)
			y = cookbook_step(&biquads[i], y);
		energy += (y - out[2 * at]) * (y - out[2 * at]);
	}
	cascade_free(cascade);
	free(in);
	return to_db(sqrt(2 * energy / (double)frames));
}

/* Rounding of the coefficients counts too, though it is no noise. */
static void a_correction_differs_from_doubles_by_little(void **state)
{
	static const struct eq_filter filters[] = {
		{ FILTER_LOW_SHELF, .frequency_hz = 105, 5.5f, 0.7f },
		{ FILTER_PEAK, .frequency_hz = 20, -3, 1 },
		{ FILTER_PEAK, .frequency_hz = 60, -4, 4 },
		{ FILTER_PEAK, .frequency_hz = 190, -3, 0.6f },
		{ FILTER_PEAK, .frequency_hz = 1300, -2, 1.5f },
		{ FILTER_PEAK, .frequency_hz = 3200, 4, 2 },
		{ FILTER_PEAK, .frequency_hz = 5500, -5, 6 },
		{ FILTER_PEAK, .frequency_hz = 8800, 3, 2 },
		{ FILTER_PEAK, .frequency_hz = 19500, -6, 0.5f },
		{ FILTER_HIGH_SHELF, .frequency_hz = 10000, -2, 0.7f },
	};
	static const double tones_hz[] = { 50, 997, 15000 };

	for (unsigned int rate_hz = RATE; rate_hz <= 192000; rate_hz *= 4) {
		double worst_db = -INFINITY;

		for (size_t i = 0; i < COUNT(paths) * COUNT(tones_hz); i++)
			worst_db = fmax(worst_db,
					error_db(paths[i % COUNT(paths)], rate_hz, filters,
						 COUNT(filters), tones_hz[i / COUNT(paths)]));
		print_message("error at %u Hz: %.1f dBFS\n", rate_hz, worst_db);
		assert_below(worst_db, -128);
	}
}

/* A tenth of a decibel is an error 39 dB below the tone. */
static void filters_at_the_limits_stay_true(void **state)
{
	static const struct eq_filter filters[] = {
		{ FILTER_PEAK, .frequency_hz = 1, 40, 0.01f },
		{ FILTER_PEAK, .frequency_hz = 20, -40, 100 },
		{ FILTER_PEAK, .frequency_hz = 23900, -40, 100 },
		{ FILTER_PEAK, .frequency_hz = 23900, -40, 0.01f },
		{ FILTER_LOW_SHELF, .frequency_hz = 23900, -40, 0.7f },
		{ FILTER_HIGH_SHELF, .frequency_hz = 23900, 40, 0.7f },
		{ FILTER_HIGH_SHELF, .frequency_hz = 1, -40, 0.7f },
		{ FILTER_LOW_PASS, .frequency_hz = 23950, 0, 0.7f },
		{ FILTER_HIGH_PASS, .frequency_hz = 1, 0, 0.7f },
		{ FILTER_NOTCH, .frequency_hz = 50, 0, 100 },
		{ FILTER_ALL_PASS, .frequency_hz = 23950, 0, 100 },
	};

	for (size_t i = 0; i < COUNT(filters); i++) {
		assert_below(error_db(RESAMPLER_BEST, RATE, &filters[i], 1, 20), -60);
		assert_below(error_db(RESAMPLER_BEST, RATE, &filters[i], 1, 20000), -60);
	}
}

static void neither_denormals_nor_nan_stay(void **state)
{
	static const struct eq_filter bell = { FILTER_PEAK, .frequency_hz = 2000, 6, 1 };
	static const float kicks[] = { 1, NAN, INFINITY };

	for (size_t i = 0; i < COUNT(paths) * COUNT(kicks); i++) {
		struct cascade *cascade = make(paths[i % COUNT(paths)], RATE, &bell, 1);
		float samples[2 * 960] = { kicks[i / COUNT(paths)], kicks[i / COUNT(paths)] };

		for (size_t at = 0; cascade && at < COUNT(samples); at += 96)
			cascade_process(cascade, samples + at, 48);
		for (size_t at = COUNT(samples) - 96; at < COUNT(samples); at++)
			assert_true(samples[at] == 0);
		cascade_free(cascade);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_length_channels_and_block_give_the_same),
		cmocka_unit_test(a_correction_differs_from_doubles_by_little),
		cmocka_unit_test(filters_at_the_limits_stay_true),
		cmocka_unit_test(neither_denormals_nor_nan_stay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
