// SPDX-License-Identifier: MIT
/* Mono, in the speaker's chain and the chat's. */
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES 4000
#define CHANNELS 3

static void process(struct chain *chain, bool on, float *samples, size_t from, size_t to)
{
	chain_set(chain, &(struct unit_settings){ .values[FEATURE_MONO] = on });
	for (; from < to; from += 50)
		bench_process(chain, samples + CHANNELS * from, 50);
}

static void both_ears_get_the_mean_without_a_click_and_off_is_exact(void **state)
{
	for (int is_chat = 0; is_chat < 2; is_chat++) {
		struct chain *chain = bench_new(is_chat ? chat_stages : speaker_stages,
						"{'speaker': {'mono': false}}",
						(struct bench_format){ PLAYBACK, CHANNELS, RATE });
		float samples[CHANNELS * FRAMES] = { 0 }, in[COUNT(samples)];

		tone_fill(samples, FRAMES, CHANNELS, 213.0 / RATE, 1);
		tone_fill(samples + 2, FRAMES, CHANNELS, 50.0 / RATE, 1);
		memcpy(in, samples, sizeof(in));
		process(chain, true, samples, 0, 2000);
		process(chain, false, samples, 2000, FRAMES);
		for (size_t i = CHANNELS * 1000; i < CHANNELS * 2000; i += CHANNELS)
			assert_true(samples[i] == in[i] / 2 && samples[i + 1] == in[i] / 2 &&
				    samples[i + 2] == in[i + 2]);
		assert_below(largest_click_db(samples, FRAMES, CHANNELS), -90);
		assert_memory_equal(samples + CHANNELS * 3000, in + CHANNELS * 3000,
				    CHANNELS * (FRAMES - 3000) * sizeof(float));
		assert_int_equal(chain_state(chain), STAGE_IDLE);
		chain_free(chain);
	}
}

static void its_key_adds_the_control(void **state)
{
	struct config config;
	struct error error;

	unit_config(&config, "{'speaker': {'mono': true}}");
	assert_true(control_named(&config.controls, "speaker.mono")->initial);
	unit_config(&config, "{'speaker': {'mono': true, 'channels': 1}}");
	assert_null(control_look_up(&config.controls, "speaker.mono", &error));
	assert_contains(error.text, "it needs speaker.mono");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(both_ears_get_the_mean_without_a_click_and_off_is_exact),
		cmocka_unit_test(its_key_adds_the_control),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
