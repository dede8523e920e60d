// SPDX-License-Identifier: MIT
#include "daemon/dsp/clock/pacer.h"
#include "tests/lib/unit.h"

#define RATE_HZ 48000
#define SPARE_S 0.002 /* The relay's. A line that strays further can cause a dropout. */
#define CRYSTAL_PPM 50 /* The line stands in for a crystal, and must be as true as a cheap one. */

struct trial {
	struct pacer pacer;
	uint64_t random;
	double ppm, now_s, start_s;
	int64_t burst_frames;
	double stray_s, bend_ppm; /* The worst of the last run. */
};

static double true_frames(const struct trial *trial)
{
	return (trial->now_s - trial->start_s) * RATE_HZ * (1 + trial->ppm * 1e-6);
}

static void run(struct trial *trial, double seconds)
{
	struct pacer *pacer = &trial->pacer;

	trial->stray_s = trial->bend_ppm = 0;
	for (double end_s = trial->now_s + seconds; trial->now_s < end_s;) {
		struct line before = pacer->line;
		int64_t frames;

		trial->now_s += 0.0016 + unit_random(&trial->random, 1000) * 1e-6;
		frames = (int64_t)true_frames(trial);
		pacer_observe(pacer, frames - frames % trial->burst_frames, trial->now_s);
		assert_near(line_at(&pacer->line, trial->now_s), line_at(&before, trial->now_s),
			    1e-3);
		trial->stray_s =
			MAX(trial->stray_s, fabs(line_at(&pacer->line, trial->now_s) +
						 pacer->offset_frames - true_frames(trial)) /
						    RATE_HZ);
		trial->bend_ppm = MAX(trial->bend_ppm,
				      fabs(1e6 * (pacer->line.rate_hz / RATE_HZ - 1) - trial->ppm));
	}
}

/* Returns the furthest that the line strayed while it learnt the drift. */
static double follow(double ppm)
{
	static const int64_t bursts[] = { 1, 48, 192, 480, 1024 };
	double stray_s = 0;

	for (size_t i = 0; i < COUNT(bursts); i++) {
		struct trial trial = { .random = i, .ppm = ppm, .burst_frames = bursts[i] };

		pacer_init(&trial.pacer, RATE_HZ, (double)trial.burst_frames / RATE_HZ, 0);
		run(&trial, 0.2);
		assert_int_equal(trial.pacer.state, PACER_FOLLOWING);
		run(&trial, 40);
		stray_s = MAX(stray_s, trial.stray_s);
		run(&trial, 20);
		assert_below(trial.bend_ppm, CRYSTAL_PPM);

		trial.start_s = trial.now_s;
		pacer_restart(&trial.pacer);
		run(&trial, 0.2);
		run(&trial, 5);
		assert_below(trial.stray_s, SPARE_S);
	}
	return stray_s;
}

static void it_follows_bursts_of_any_size_at_a_crystals_drift(void **state)
{
	assert_below(follow(0), SPARE_S);
	assert_below(follow(80), SPARE_S);
	assert_below(follow(-300), SPARE_S);
}

/* As from a clock divider that only comes near the rate. */
static void it_follows_a_clock_that_is_far_off(void **state)
{
	const double stray_s = follow(1500);

	assert_below(stray_s, 2 * SPARE_S); /* It must not get worse. */
	known_shortfall(stray_s <= SPARE_S, "at first it strays by %.1f ms\n", 1e3 * stray_s);
}

static void a_lost_packet_is_not_taken_for_drift(void **state)
{
	struct trial trial = { .ppm = 50, .burst_frames = 48 };

	pacer_init(&trial.pacer, RATE_HZ, 0.001, 0);
	run(&trial, 0.7);
	trial.start_s += 0.001;
	run(&trial, 1);
	assert_near(1e6 * trial.pacer.drift, trial.ppm, CRYSTAL_PPM);
	run(&trial, 40);
	assert_below(trial.bend_ppm, 3 * CRYSTAL_PPM);
	run(&trial, 5);
	assert_below(trial.stray_s, SPARE_S / 10);
}

static void a_rate_that_looks_like_steps_is_found_all_the_same(void **state)
{
	struct trial trial = { .ppm = 4000, .burst_frames = 48 };

	pacer_init(&trial.pacer, RATE_HZ, 0.001, 0);
	run(&trial, 30);
	assert_near(1e6 * trial.pacer.drift, trial.ppm, CRYSTAL_PPM);
}

static void a_device_that_takes_everything_at_once_has_no_clock(void **state)
{
	struct pacer pacer;

	pacer_init(&pacer, RATE_HZ, 0.005, 0);
	for (int64_t tick = 0; tick < 100; tick++)
		pacer_observe(&pacer, tick * 1000, (double)tick * 0.002);
	assert_int_equal(pacer.state, PACER_CLOCKLESS);
	assert_near(line_at(&pacer.line, 100), 100 * RATE_HZ, 1e-3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_follows_bursts_of_any_size_at_a_crystals_drift),
		cmocka_unit_test(it_follows_a_clock_that_is_far_off),
		cmocka_unit_test(a_lost_packet_is_not_taken_for_drift),
		cmocka_unit_test(a_rate_that_looks_like_steps_is_found_all_the_same),
		cmocka_unit_test(a_device_that_takes_everything_at_once_has_no_clock),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
