// SPDX-License-Identifier: MIT
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define MS (RATE / 1000)

static struct chain *replace(struct chain *old, double gate_db, bool *joins)
{
	struct config config;

	unit_config(&config, "{}");
	config.streams[MICROPHONE].gate_db = gate_db;
	return bench_replace(old, STAGES(&gate_stage), &config,
			     (struct bench_format){ CAPTURE, 2, RATE }, joins);
}

/* The gain at the end of so long a steady sound, which the other channel shares. */
static double gain_after(struct chain *gate, float sample, size_t frames)
{
	float frame[2] = { 0 };

	for (size_t i = 0; i < frames; i++) {
		frame[0] = 0.0001f;
		frame[1] = sample;
		bench_process(gate, frame, 1);
	}
	return frame[0] / 0.0001f;
}

static void it_opens_at_once_and_closes_after_a_pause(void **state)
{
	struct chain *gate = replace(NULL, -40, NULL);

	assert_near(gain_after(gate, 0.009f, 100 * MS), 0, 0);
	assert_between(gain_after(gate, -0.011f, 1), 1e-6, 0.01);
	assert_near(gain_after(gate, -0.011f, 2 * MS), 1, 0);
	assert_near(gain_after(gate, 0, 190 * MS), 1, 0);
	assert_near(gain_after(gate, 0, 60 * MS), 0.5, 0.05);
	assert_near(gain_after(gate, 0, 55 * MS), 0, 0);
	chain_free(gate);
}

static void a_sound_near_the_threshold_does_not_flutter(void **state)
{
	struct chain *gate = replace(NULL, -40, NULL);

	gain_after(gate, 0.011f, 1);
	assert_near(gain_after(gate, 0.006f, 1000 * MS), 1, 0);
	assert_near(gain_after(gate, 0.004f, 310 * MS), 0, 0);
	chain_free(gate);
}

static void a_new_gate_goes_on_from_the_old(void **state)
{
	bool joins;
	struct chain *gate = replace(replace(NULL, NAN, NULL), -40, &joins);

	assert_true(joins);
	assert_near(gain_after(gate, 0, 1), 1, 0);
	gain_after(gate, 0, 400 * MS);
	gate = replace(gate, -30, &joins);
	assert_true(joins);
	assert_near(gain_after(gate, 0.02f, 10 * MS), 0, 0);
	gate = replace(gate, NAN, &joins);
	assert_false(joins);
	assert_int_equal(chain_state(gate), STAGE_IDLE);
	chain_free(gate);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_opens_at_once_and_closes_after_a_pause),
		cmocka_unit_test(a_sound_near_the_threshold_does_not_flutter),
		cmocka_unit_test(a_new_gate_goes_on_from_the_old),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
