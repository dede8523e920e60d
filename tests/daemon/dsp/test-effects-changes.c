/* SPDX-License-Identifier: MIT */
/* Effects as they are switched: no click, and nothing left behind when they are off again. */
#include <string.h>

#include "daemon/dsp/effects.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define FRAMES RATE
#define TONE (213.0 / RATE)

static const struct effect_settings flat = { .volume_db = -30 };
static const struct effect_settings each[] = {
	{ .bass_db = 12 },	{ .mid_db = -12 },
	{ .treble_db = 12 },	{ .band_db = { [2] = -12, 12 } },
	{ .bass_boost = true }, { .loudness = true, .volume_db = -50 },
	{ .agc = true },	{ .delay_ms = 7 },
	{ .delay_ms = 101 },	{ .bass_db = 12, .mid_db = 6, .headroom = true },
};

static void process(struct effects *effects, float *samples, size_t frames, size_t channels,
		    size_t block)
{
	for (size_t at = 0; at < frames; at += block)
		effects_process(effects, samples + at * channels,
				block < frames - at ? block : frames - at);
}

static void assert_transparent(struct effects *effects)
{
	float in[200], out[COUNT(in)];

	noise_fill(in, COUNT(in), 1, &(uint32_t){ 1 });
	memcpy(out, in, sizeof(in));
	assert_false(effects_active(effects));
	effects_process(effects, out, COUNT(out));
	assert_memory_equal(in, out, sizeof(in));
}

static void changes_make_no_click_and_end_flat(void **state)
{
	(void)state;
	for (size_t i = 0; i < COUNT(each); i++) {
		const struct effect_settings *next = &each[(i + 1) % COUNT(each)];
		/* On; changed twice more, each time in mid-ramp; off. */
		const struct {
			const struct effect_settings *settings;
			size_t frames;
		} steps[] = { { &flat, 501 },	 { &each[i], 4000 }, { next, 133 },
			      { &each[i], 170 }, { next, 4000 },     { &flat, 4000 } };
		struct effects *effects = effects_new(1, RATE, true);
		float samples[FRAMES];
		size_t at = 0;

		tone_fill(samples, FRAMES, 1, TONE, 0.25);
		assert_transparent(effects);
		for (size_t step = 0; step < COUNT(steps); at += steps[step++].frames) {
			effects_set(effects, steps[step].settings);
			assert_int_equal(effects_active(effects), step > 0);
			process(effects, samples + at, steps[step].frames, 1, 23);
		}
		/* A ramp that turns round may read -55 dB; a jump of only 0.25 dB, -43 dB. */
		assert_below(largest_click_db(samples, at, 1), -55);
		assert_transparent(effects);
		effects_free(effects);
	}
}

static void a_ramp_ends_where_a_reset_jumps_to(void **state)
{
	(void)state;
	for (size_t i = 0; i < COUNT(each); i++) {
		float samples[2][FRAMES / 2];

		for (int jump = 0; jump < 2; jump++) {
			struct effects *effects = effects_new(1, RATE, true);

			tone_fill(samples[jump], FRAMES / 2, 1, TONE, 0.25);
			effects_set(effects, &each[i]);
			if (jump)
				effects_reset(effects);
			process(effects, samples[jump], FRAMES / 2, 1, jump ? FRAMES : 7);
			effects_free(effects);
		}
		for (size_t at = FRAMES / 2 - 100; at < FRAMES / 2; at++)
			assert_near(samples[0][at], samples[1][at], 1e-4);
	}
}

static void channels_are_kept_apart(void **state)
{
	enum {
		CHANNELS = EFFECTS_MAX_CHANNELS,
		LENGTH = 1000,
		LOUD = CHANNELS - 2
	};
	const struct effect_settings settings = { .bass_db = 6, .band_db = { 3 }, .delay_ms = 1 };
	struct effects *one = effects_new(1, RATE, true), *many = effects_new(CHANNELS, RATE, true);
	float mono[LENGTH], samples[CHANNELS * LENGTH] = { 0 };

	(void)state;
	tone_fill(mono, LENGTH, 1, TONE, 0.25);
	tone_fill(samples + LOUD, LENGTH, CHANNELS, TONE, 0.25);
	effects_set(one, &settings);
	effects_set(many, &settings);
	process(one, mono, LENGTH, 1, 48);
	process(many, samples, LENGTH, CHANNELS, 48);
	for (size_t i = 0; i < COUNT(samples); i++)
		assert_true(samples[i] == (i % CHANNELS == LOUD ? mono[i / CHANNELS] : 0));
	effects_free(one);
	effects_free(many);
}

/* Neither denormals nor a NaN from outside stay in a filter. */
static void filters_decay_to_true_silence(void **state)
{
	static const float kicks[] = { 1, NAN, INFINITY };

	(void)state;
	for (size_t i = 0; i < COUNT(kicks); i++) {
		struct effects *effects = effects_new(1, RATE, false);
		float samples[FRAMES / 4] = { kicks[i] };

		effects_set(effects, &(struct effect_settings){ 12, 12, 12, .agc = true });
		effects_reset(effects);
		process(effects, samples, COUNT(samples), 1, 16);
		for (size_t at = COUNT(samples) / 2; at < COUNT(samples); at++)
			assert_true(samples[at] == 0);
		effects_free(effects);
	}
}

static void what_cannot_be_done_is_refused_or_ignored(void **state)
{
	struct effects *effects = effects_new(1, RATE, false);

	(void)state;
	assert_null(effects_new(0, RATE, false));
	assert_null(effects_new(EFFECTS_MAX_CHANNELS + 1, RATE, false));
	assert_null(effects_new(1, 0, true));
	effects_set(effects,
		    &(struct effect_settings){ .bass_db = NAN, .band_db = { NAN }, .delay_ms = 5 });
	assert_transparent(effects);
	effects_free(effects);
}

static void headroom_keeps_a_boosted_tone_at_its_level(void **state)
{
	struct effects *effects = effects_new(1, RATE, false);
	float samples[FRAMES];

	(void)state;
	tone_fill(samples, FRAMES, 1, 1000.0 / RATE, 1);
	effects_set(effects, &(struct effect_settings){ .mid_db = 12, .headroom = true });
	process(effects, samples, FRAMES / 2, 1, 32);
	assert_near(to_db(tone_fit(samples + FRAMES / 4, FRAMES / 4, 1, 1000.0 / RATE).amplitude),
		    0, 0.01);
	effects_set(effects, &flat);
	process(effects, samples + FRAMES / 2, FRAMES / 2, 1, 32);
	for (size_t i = 0; i < FRAMES; i++)
		assert_below(fabsf(samples[i]), 1.01);
	assert_transparent(effects);
	effects_free(effects);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(changes_make_no_click_and_end_flat),
		cmocka_unit_test(a_ramp_ends_where_a_reset_jumps_to),
		cmocka_unit_test(headroom_keeps_a_boosted_tone_at_its_level),
		cmocka_unit_test(channels_are_kept_apart),
		cmocka_unit_test(filters_decay_to_true_silence),
		cmocka_unit_test(what_cannot_be_done_is_refused_or_ignored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
