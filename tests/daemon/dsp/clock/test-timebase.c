// SPDX-License-Identifier: MIT
/* The line through a codec's period interrupts. */
#include "daemon/dsp/clock/timebase.h"
#include "tests/lib/unit.h"

#define PERIOD 520.0
#define TRUE_HZ (48000 * 1.0015)

/* Edge n, this late. Returns its time. */
static double add(struct timebase *timebase, unsigned int n, double late_s)
{
	double time_s = 1e6 + n * PERIOD / TRUE_HZ + late_s;

	timebase_add_edge(timebase, time_s, n * PERIOD);
	return time_s;
}

static double error_frames(const struct timebase *timebase, double n)
{
	return timebase_position(timebase, 1e6 + n * PERIOD / TRUE_HZ) - n * PERIOD;
}

static void lock(struct timebase *timebase)
{
	timebase_init(timebase, 48000, 32);
	for (unsigned int n = 0; n < 100; n++)
		add(timebase, n, 0);
}

static void a_few_edges_give_the_rate(void **state)
{
	struct timebase timebase;
	double now_s;

	(void)state;
	timebase_init(&timebase, 48000, 32);
	assert_false(timebase_is_locked(&timebase, 0));
	for (unsigned int n = 0; n < 6; n++)
		now_s = add(&timebase, n, 0);
	assert_near(timebase.rate_hz, TRUE_HZ, 0.01);
	assert_near(error_frames(&timebase, 5.5), 0, 0.001);
	assert_true(timebase_is_locked(&timebase, now_s + 0.1));
	assert_false(timebase_is_locked(&timebase, now_s + 1));
}

static void late_and_repeated_edges_are_ignored(void **state)
{
	struct timebase timebase;

	(void)state;
	lock(&timebase);
	add(&timebase, 99, 0);
	add(&timebase, 100, 300e-6);
	add(&timebase, 101, 3e-3);
	assert_near(error_frames(&timebase, 102), 0, 0.001);
}

static void a_pause_of_the_clock_starts_a_new_line(void **state)
{
	static const double pauses_s[] = { 0.02, 5 };

	(void)state;
	for (size_t i = 0; i < COUNT(pauses_s); i++) {
		struct timebase timebase;
		double now_s = 0;

		lock(&timebase);
		for (unsigned int n = 100; n < 104; n++)
			now_s = add(&timebase, n, pauses_s[i]);
		assert_near(timebase_position(&timebase, now_s), 103 * PERIOD, 0.001);
		assert_near(timebase.rate_hz, TRUE_HZ, 0.01);
	}
}

static void jitter_is_ignored(void **state)
{
	struct timebase timebase;
	uint64_t random = 1;

	(void)state;
	lock(&timebase);
	for (unsigned int n = 100; n < 10000; n++) {
		add(&timebase, n, unit_random(&random, 4000) * 1e-9);
		/* The line runs through the earliest edges, which are seldom quite on time. */
		if (n > 200)
			assert_near(error_frames(&timebase, n + 1) / TRUE_HZ, -1e-6, 1.6e-6);
	}
}

/* The audio thread looks twice as it opens the codec, and next when a stream begins. */
static void two_close_edges_do_not_tilt_the_line_to_a_distant_one(void **state)
{
	struct timebase timebase;

	timebase_init(&timebase, 48000, TIMEBASE_MAX_EDGES);
	timebase_add_edge(&timebase, 1 + 90e-6, 0);
	timebase_add_edge(&timebase, 1.001, 48);
	timebase_add_edge(&timebase, 1.060 + 30e-6, 60 * 48);
	assert_near(timebase_position(&timebase, 1.062), 62 * 48, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(two_close_edges_do_not_tilt_the_line_to_a_distant_one),
		cmocka_unit_test(a_few_edges_give_the_rate),
		cmocka_unit_test(late_and_repeated_edges_are_ignored),
		cmocka_unit_test(a_pause_of_the_clock_starts_a_new_line),
		cmocka_unit_test(jitter_is_ignored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
