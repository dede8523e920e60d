/* SPDX-License-Identifier: MIT */
/* Effects as they are switched: no click, and nothing left behind when they are off again. */
#include <string.h>

#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define FRAMES RATE
#define TONE (213.0 / RATE)

static const struct unit_settings flat = { .volume_db = -30 };
static const struct unit_settings each[] = {
	{ .values[FEATURE_BASS] = 12 },
	{ .values[FEATURE_MID] = -12 },
	{ .values[FEATURE_TREBLE] = 12 },
	{ .band_db = { [2] = -12, 12 } },
	{ .values[FEATURE_BASS_BOOST] = true },
	{ .values[FEATURE_LOUDNESS] = true, .volume_db = -50 },
	{ .values[FEATURE_AGC] = true },
	{ .values[FEATURE_DELAY] = 7 },
	{ .values[FEATURE_DELAY] = 101 },
	{ .values[FEATURE_BASS] = 12, .values[FEATURE_MID] = 6, .headroom = true },
};

static struct chain *make(unsigned int channels)
{
	return bench_new(STAGES(EFFECT_STAGES), "{'speaker': {'effects': " ALL_EFFECTS "}}",
			 (struct bench_format){ PLAYBACK, channels, RATE });
}

static void process(struct chain *effects, float *samples, size_t frames, size_t channels,
		    size_t block)
{
	for (size_t at = 0; at < frames; at += block)
		bench_process(effects, samples + at * channels,
			      block < frames - at ? block : frames - at);
}

static void assert_transparent(struct chain *effects)
{
	float in[200], out[COUNT(in)];

	noise_fill(in, COUNT(in), 1, &(uint32_t){ 1 });
	memcpy(out, in, sizeof(in));
	assert_int_equal(chain_state(effects), STAGE_IDLE);
	bench_process(effects, out, COUNT(out));
	assert_memory_equal(in, out, sizeof(in));
}

static void changes_make_no_click_and_end_flat(void **state)
{
	(void)state;
	for (size_t i = 0; i < COUNT(each); i++) {
		const struct unit_settings *next = &each[(i + 1) % COUNT(each)];
		/* On; changed twice more, each time in mid-ramp; off. */
		const struct {
			const struct unit_settings *settings;
			size_t frames;
		} steps[] = { { &flat, 501 },	 { &each[i], 4000 }, { next, 133 },
			      { &each[i], 170 }, { next, 4000 },     { &flat, 4000 } };
		struct chain *effects = make(1);
		float samples[FRAMES];
		size_t at = 0;

		tone_fill(samples, FRAMES, 1, TONE, 0.25);
		assert_transparent(effects);
		for (size_t step = 0; step < COUNT(steps); at += steps[step++].frames) {
			chain_set(effects, steps[step].settings);
			assert_int_equal(chain_state(effects) != STAGE_IDLE, step > 0);
			process(effects, samples + at, steps[step].frames, 1, 23);
		}
		/* A ramp that turns round may read -55 dB; a jump of only 0.25 dB, -43 dB. */
		assert_below(largest_click_db(samples, at, 1), -55);
		assert_transparent(effects);
		chain_free(effects);
	}
}

static void a_ramp_ends_where_a_reset_jumps_to(void **state)
{
	(void)state;
	for (size_t i = 0; i < COUNT(each); i++) {
		float samples[2][FRAMES / 2];

		for (int jump = 0; jump < 2; jump++) {
			struct chain *effects = make(1);

			tone_fill(samples[jump], FRAMES / 2, 1, TONE, 0.25);
			chain_set(effects, &each[i]);
			if (jump)
				chain_reset(effects);
			process(effects, samples[jump], FRAMES / 2, 1, jump ? FRAMES : 7);
			chain_free(effects);
		}
		for (size_t at = FRAMES / 2 - 100; at < FRAMES / 2; at++)
			assert_near(samples[0][at], samples[1][at], 1e-4);
	}
}

static void channels_are_kept_apart(void **state)
{
	enum {
		CHANNELS = MAX_CHANNELS,
		LENGTH = 1000,
		LOUD = CHANNELS - 2
	};
	const struct unit_settings settings = { .values[FEATURE_BASS] = 6,
						.band_db = { 3 },
						.values[FEATURE_DELAY] = 1 };
	struct chain *one = make(1), *many = make(CHANNELS);
	float mono[LENGTH], samples[CHANNELS * LENGTH] = { 0 };

	(void)state;
	tone_fill(mono, LENGTH, 1, TONE, 0.25);
	tone_fill(samples + LOUD, LENGTH, CHANNELS, TONE, 0.25);
	chain_set(one, &settings);
	chain_set(many, &settings);
	process(one, mono, LENGTH, 1, 48);
	process(many, samples, LENGTH, CHANNELS, 48);
	for (size_t i = 0; i < COUNT(samples); i++)
		assert_true(samples[i] == (i % CHANNELS == LOUD ? mono[i / CHANNELS] : 0));
	chain_free(one);
	chain_free(many);
}

/* Neither denormals nor a NaN from outside stay in a filter. */
static void filters_decay_to_true_silence(void **state)
{
	static const float kicks[] = { 1, NAN, INFINITY };

	(void)state;
	for (size_t i = 0; i < COUNT(kicks); i++) {
		struct chain *effects = make(1);
		float samples[FRAMES / 4] = { kicks[i] };

		chain_set(
			effects,
			&(struct unit_settings){
				.values = { [FEATURE_BASS] = 12, 12, 12, [FEATURE_AGC] = true } });
		chain_reset(effects);
		process(effects, samples, COUNT(samples), 1, 16);
		for (size_t at = COUNT(samples) / 2; at < COUNT(samples); at++)
			assert_true(samples[at] == 0);
		chain_free(effects);
	}
}

static void headroom_keeps_a_boosted_tone_at_its_level(void **state)
{
	struct chain *effects = make(1);
	float samples[FRAMES];

	(void)state;
	tone_fill(samples, FRAMES, 1, 1000.0 / RATE, 1);
	chain_set(effects, &(struct unit_settings){ .values[FEATURE_MID] = 12, .headroom = true });
	process(effects, samples, FRAMES / 2, 1, 32);
	assert_near(to_db(tone_fit(samples + FRAMES / 4, FRAMES / 4, 1, 1000.0 / RATE).amplitude),
		    0, 0.01);
	chain_set(effects, &flat);
	process(effects, samples + FRAMES / 2, FRAMES / 2, 1, 32);
	for (size_t i = 0; i < FRAMES; i++)
		assert_below(fabsf(samples[i]), 1.01);
	assert_transparent(effects);
	chain_free(effects);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(changes_make_no_click_and_end_flat),
		cmocka_unit_test(a_ramp_ends_where_a_reset_jumps_to),
		cmocka_unit_test(headroom_keeps_a_boosted_tone_at_its_level),
		cmocka_unit_test(channels_are_kept_apart),
		cmocka_unit_test(filters_decay_to_true_silence),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
