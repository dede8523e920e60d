// SPDX-License-Identifier: MIT
/* The microphone's compressor. */
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define FRAMES (2 * RATE)
#define PIECE 25
#define FORMAT ((struct bench_format){ CAPTURE, 1, RATE })
#define USUAL "{'microphone': {'compressor': true}}"

static float samples[FRAMES];

static void process(struct chain *chain, bool on, size_t from, size_t to)
{
	chain_set(chain, &(struct unit_settings){ .values[FEATURE_COMPRESSOR] = on });
	for (; from < to; from += PIECE)
		bench_process(chain, samples + from, PIECE);
}

static void compress(const char *json)
{
	struct chain *chain = bench_new(STAGES(&compressor_stage), json, FORMAT);

	process(chain, true, 0, FRAMES);
	chain_free(chain);
}

static double tone_becomes_db(const char *json, double level_db)
{
	struct tone_fit fit;

	tone_fill(samples, FRAMES, 1, 300.0 / RATE, pow(10, level_db / 20));
	compress(json);
	fit = tone_fit(samples + RATE, RATE, 1, 300.0 / RATE);
	assert_below(fit.residual_db, -60);
	return to_db(fit.amplitude);
}

static void a_level_above_the_threshold_falls_by_the_ratio(void **state)
{
	assert_near(tone_becomes_db(USUAL, -30), -30, 0.001);
	assert_near(tone_becomes_db(USUAL, -18), -22, 0.2);
	assert_near(tone_becomes_db(USUAL, -6), -18, 0.2);
	assert_near(
		tone_becomes_db(
			"{'microphone': {'compressor': {'threshold_db': -40, 'ratio': 10}}}", -10),
		-37, 0.2);
}

static void a_shout_comes_nearer_to_a_murmur(void **state)
{
	double levels_db[2];

	for (int i = 0; i < 2; i++) {
		float gain;

		speech_fill(samples, FRAMES, RATE, 1);
		gain = (float)pow(10, ((i ? -12 : -36) - level_db(samples, FRAMES, 1)) / 20);
		for (size_t at = 0; at < FRAMES; at++)
			samples[at] *= gain;
		compress(USUAL);
		levels_db[i] = level_db(samples, FRAMES, 1);
	}
	assert_near(levels_db[0], -36, 1);
	assert_between(levels_db[1] - levels_db[0], 6, 15);
}

static void it_comes_and_goes_without_a_click_and_off_is_exact(void **state)
{
	struct chain *chain = bench_new(STAGES(&compressor_stage), USUAL, FORMAT);
	static float tone[FRAMES];
	struct config plain;

	tone_fill(tone, FRAMES, 1, 100.0 / RATE, 0.5);
	memcpy(samples, tone, sizeof(tone));
	process(chain, false, 0, 1000);
	process(chain, true, 1000, RATE);
	unit_config(&plain, "{}");
	chain = bench_replace(chain, STAGES(&compressor_stage), &plain, FORMAT, NULL);
	process(chain, false, RATE, FRAMES);
	assert_below(largest_click_db(samples, FRAMES, 1), -70);
	assert_int_equal(chain_state(chain), STAGE_IDLE);
	assert_memory_equal(samples + FRAMES - RATE / 2, tone + FRAMES - RATE / 2,
			    RATE / 2 * sizeof(float));
	chain_free(chain);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_level_above_the_threshold_falls_by_the_ratio),
		cmocka_unit_test(a_shout_comes_nearer_to_a_murmur),
		cmocka_unit_test(it_comes_and_goes_without_a_click_and_off_is_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
