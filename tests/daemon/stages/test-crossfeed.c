/* SPDX-License-Identifier: MIT */
/* Crossfeed: what reaches the other ear, and switching it in mid-tone. */
#include <string.h>

#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES (RATE / 5)
#define BLOCK 200

static struct chain *make(void)
{
	return bench_new(STAGES(&crossfeed_stage), "{'speaker': {'crossfeed': false}}",
			 (struct bench_format){ PLAYBACK, 2, RATE });
}

static void process(struct chain *crossfeed, bool on, float *samples, size_t from, size_t to)
{
	chain_set(crossfeed, &(struct unit_settings){ .values[FEATURE_CROSSFEED] = on });
	for (; from < to; from += BLOCK)
		bench_process(crossfeed, samples + 2 * from, BLOCK);
}

/* The tone is far over full scale, as one can be before the limiter, and follows a NaN. */
static double separation_db(double hz)
{
	struct chain *crossfeed = make();
	float samples[2 * FRAMES] = { 0, NAN };
	struct tone_fit ears[2];

	tone_fill(samples, FRAMES, 2, hz / RATE, 8);
	process(crossfeed, true, samples, 0, FRAMES);
	chain_free(crossfeed);
	for (int ear = 0; ear < 2; ear++) {
		ears[ear] = tone_fit(samples + FRAMES + ear, FRAMES / 2, 2, hz / RATE);
		assert_below(ears[ear].residual_db, -120);
	}
	return to_db(ears[0].amplitude / ears[1].amplitude);
}

static void bass_crosses_and_treble_does_not(void **state)
{
	assert_near(separation_db(50), 4.5, 0.2);
	assert_above(separation_db(10000), 25);
}

static void it_is_switched_without_a_click_and_off_is_exact(void **state)
{
	struct chain *crossfeed = make();
	float samples[2 * FRAMES] = { 0 }, in[2 * FRAMES];

	tone_fill(samples, FRAMES, 2, 213.0 / RATE, 0.5);
	memcpy(in, samples, sizeof(in));
	assert_int_equal(chain_state(crossfeed), STAGE_IDLE);
	process(crossfeed, false, samples, 0, 200);
	process(crossfeed, true, samples, 200, 600);
	process(crossfeed, false, samples, 600, 1600);
	process(crossfeed, true, samples, 1600, 4000);
	assert_int_equal(chain_state(crossfeed), STAGE_STEADY);
	process(crossfeed, false, samples, 4000, FRAMES);
	assert_int_equal(chain_state(crossfeed), STAGE_IDLE);
	for (int ear = 0; ear < 2; ear++)
		assert_below(largest_click_db(samples + ear, FRAMES, 2), -90);
	assert_memory_equal(samples + 2 * 5000, in + 2 * 5000, 2 * (FRAMES - 5000) * sizeof(float));
	chain_free(crossfeed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bass_crosses_and_treble_does_not),
		cmocka_unit_test(it_is_switched_without_a_click_and_off_is_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
