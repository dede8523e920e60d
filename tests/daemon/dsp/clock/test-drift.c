// SPDX-License-Identifier: MIT
/*
 * The timebase and the drift loop together, over simulated hours. The host delivers 2 ms of audio
 * at a time, a trim stretches it, and a codec with a crystal of its own takes it away. The loop
 * sees the codec only as the daemon does: late, and through a DMA position that moves in steps.
 */
#include "daemon/dsp/clock/drift.h"
#include "daemon/dsp/clock/timebase.h"
#include "tests/lib/unit.h"

#define RATE_HZ 48000.0
#define BLOCK_S 0.002
#define PERIOD_FRAMES 520
#define UPTIME_S 3e7 /* A year, so that rounding shows if it matters. */
#define HOUR_S 3600

struct world {
	double ppm, wander_ppm, wander_period_s;
	unsigned int step_frames;
	double jitter_s, interrupt_jitter_s;
	unsigned int late_one_in; /* So many wake-ups and interrupts have one far later. */
	bool capture; /* The codec fills the buffer, and the host empties it. */
	bool positions_only;

	struct timebase timebase;
	struct drift drift;
	uint64_t random;
	double time_s, host_frames, codec_frames, next_edge_frames;
};

/* The worst of one stretch of time. */
struct outcome {
	double level_s, trim_error_ppm, estimate_error_ppm;
	unsigned int losses;
};

static void begin(struct world *world)
{
	/* As the engine sets them for the default latency. */
	const struct drift_params params = {
		.watermark_s = 0.00025,
		.limit_s = 0.0012,
		.least_step_s = 0.0006,
		.widest_rad_s = 16.5,
		.bends_pitch = true,
		.lateness_raises_level = world->capture,
	};

	timebase_init(&world->timebase, RATE_HZ, 32);
	drift_init(&world->drift, &params);
	drift_recentre(&world->drift, UPTIME_S);
	world->next_edge_frames = PERIOD_FRAMES;
}

static double delay_s(struct world *world, double usual_s, double rare_s)
{
	bool rare = world->late_one_in && !unit_random(&world->random, world->late_one_in);

	return (rare ? rare_s : usual_s) * unit_random(&world->random, 1000) / 1000;
}

static double dma_position(const struct world *world, double frames)
{
	return floor(frames / world->step_frames + 1e-6) * world->step_frames;
}

/* Where the daemon takes the codec to be, `late_s` after the host's packets. */
static double look(struct world *world, double codec_hz, double late_s)
{
	if (world->codec_frames >= world->next_edge_frames) {
		double edge_s =
			world->time_s - (world->codec_frames - world->next_edge_frames) / codec_hz;
		double wait_s = delay_s(world, world->interrupt_jitter_s, 200e-6);

		timebase_add_edge(&world->timebase, UPTIME_S + edge_s + wait_s,
				  dma_position(world, world->next_edge_frames + wait_s * codec_hz));
		world->next_edge_frames += PERIOD_FRAMES;
	}
	if (world->positions_only)
		return dma_position(world, world->codec_frames + late_s * codec_hz);
	return timebase_position(&world->timebase, UPTIME_S + world->time_s + late_s);
}

static struct outcome run(struct world *world, double seconds)
{
	const double sign = world->capture ? -1 : 1;
	struct outcome worst = { 0 };
	double ppm = 0;

	for (long block = 0; block < lround(seconds / BLOCK_S); block++) {
		double late_s = delay_s(world, world->jitter_s, 0.0015), codec_hz, seen;
		enum drift_verdict verdict;

		if (block % 64 == 0)
			ppm = world->ppm +
			      (world->wander_ppm ?
				       world->wander_ppm * sin(2 * M_PI * world->time_s /
							       world->wander_period_s) :
				       0);
		codec_hz = RATE_HZ * (1 + ppm * 1e-6);
		world->time_s += BLOCK_S;
		world->codec_frames += BLOCK_S * codec_hz;
		world->host_frames += BLOCK_S * RATE_HZ * (1 - sign * world->drift.trim);
		seen = look(world, codec_hz, late_s);
		if (!timebase_is_locked(&world->timebase, UPTIME_S + world->time_s))
			continue;
		verdict = drift_observe(&world->drift, sign * (world->host_frames - seen) / RATE_HZ,
					timebase_noise_s(&world->timebase),
					UPTIME_S + world->time_s + late_s);
		if (verdict == DRIFT_UNCHANGED)
			continue;
		if (verdict >= DRIFT_STEPPED) {
			worst.losses++;
			world->host_frames = world->codec_frames;
			drift_recentre(&world->drift, UPTIME_S + world->time_s);
		}
		assert_near(world->drift.trim, 0, 0.002);
		worst.level_s = fmax(worst.level_s,
				     fabs(world->host_frames - world->codec_frames) / RATE_HZ);
		worst.trim_error_ppm =
			fmax(worst.trim_error_ppm, fabs(sign * world->drift.trim * 1e6 + ppm));
		worst.estimate_error_ppm =
			fmax(worst.estimate_error_ppm,
			     fabs(sign * world->drift.estimate.value * 1e6 + ppm));
	}
	return worst;
}

static void assert_holds(struct outcome outcome, double level_s, double trim_error_ppm)
{
	assert_int_equal(outcome.losses, 0);
	assert_below(outcome.level_s, level_s);
	assert_below(outcome.trim_error_ppm, trim_error_ppm);
}

static void it_locks_at_any_drift(void **state)
{
	static const double drifts_ppm[] = { 0, 20, -100, 1000, 1800, -1800 };

	(void)state;
	for (size_t i = 0; i < 2 * COUNT(drifts_ppm); i++) {
		struct world world = { drifts_ppm[i / 2], .step_frames = 8, .jitter_s = 20e-6,
				       .interrupt_jitter_s = 2e-6, .capture = i % 2 };

		begin(&world);
		assert_holds(run(&world, 2), 0.0003, INFINITY);
		assert_holds(run(&world, 4), 20e-6, 20);
		assert_holds(run(&world, 60), 10e-6, 2);
	}
}

static void hours_on_a_busy_board_with_a_wandering_crystal(void **state)
{
	for (int capture = 0; capture < 2; capture++) {
		struct world world = { .ppm = 300,
				       .wander_ppm = 50,
				       .wander_period_s = 600,
				       .step_frames = capture ? 8 : 40,
				       .jitter_s = 200e-6,
				       .interrupt_jitter_s = 10e-6,
				       .late_one_in = 50,
				       .capture = capture };

		(void)state;
		begin(&world);
		assert_holds(run(&world, 20), 0.0005, INFINITY);
		assert_holds(run(&world, 2 * HOUR_S), 50e-6, 10);
	}
}

static void a_busy_board_starts_without_a_dropout(void **state)
{
	for (unsigned int seed = 0; seed < 500; seed++) {
		struct world world = { .ppm = 7.0 * seed - 1750,
				       .step_frames = 1,
				       .jitter_s = 200e-6,
				       .interrupt_jitter_s = 10e-6,
				       .late_one_in = 10,
				       .capture = seed % 2,
				       .random = seed };

		(void)state;
		begin(&world);
		assert_holds(run(&world, 2), 0.0003, INFINITY);
	}
}

static void a_small_drift_with_a_coarse_position_does_not_bend_the_pitch(void **state)
{
	struct world world = { 20, .step_frames = 8, .jitter_s = 5e-6, .interrupt_jitter_s = 2e-6 };
	struct world blind = world;

	(void)state;
	begin(&world);
	run(&world, 30);
	assert_holds(run(&world, HOUR_S), 20e-6, 1);

	/* The case is a hard one: without the timebase, the position's sawtooth gets through. */
	blind.positions_only = true;
	begin(&blind);
	run(&blind, 30);
	assert_above(run(&blind, 60).trim_error_ppm, 10);
}

static void a_step_in_the_drift_is_followed_without_a_dropout(void **state)
{
	static const double drifts_ppm[] = { 100, 150, -400, 1000, -1000, 1800, 0 };

	(void)state;
	for (int capture = 0; capture < 2; capture++) {
		struct world world = { .step_frames = 8,
				       .jitter_s = 50e-6,
				       .interrupt_jitter_s = 2e-6,
				       .capture = capture };

		begin(&world);
		for (size_t i = 0; i < COUNT(drifts_ppm); i++) {
			world.ppm = drifts_ppm[i];
			assert_holds(run(&world, 40), 0.0008, INFINITY);
			assert_holds(run(&world, 60), 0.0001, 5);
		}
	}
}

static void what_centring_leaves_over_is_accepted_unless_the_loop_is_strict(void **state)
{
	for (int is_strict = 0; is_strict < 2; is_strict++) {
		struct world world = { .step_frames = 1, .jitter_s = 20e-6, .host_frames = 5 };

		(void)state;
		begin(&world);
		world.drift.params.is_strict = is_strict;
		run(&world, 10);
		assert_near(world.host_frames - world.codec_frames, is_strict ? 0 : 5, 1);
	}
}

static void a_lost_packet_is_reported_and_the_estimate_kept(void **state)
{
	struct world world = { 700, .step_frames = 1, .jitter_s = 20e-6 };
	struct outcome outcome;

	(void)state;
	begin(&world);
	run(&world, 30);
	world.host_frames -= 48;
	outcome = run(&world, 0.1);
	assert_int_equal(outcome.losses, 1);
	assert_below(outcome.estimate_error_ppm, 1);
	assert_holds(run(&world, 10), 0.0001, 5);
}

static void beyond_its_reach_it_reports_dropouts_and_then_recovers(void **state)
{
	struct world world = { 3000, .step_frames = 1 };
	struct outcome outcome;

	(void)state;
	begin(&world);
	outcome = run(&world, 30);
	assert_between(outcome.losses, 10, 30);
	assert_below(outcome.level_s, 0.0015);
	world.ppm = 500;
	run(&world, 10);
	assert_holds(run(&world, 10), 0.0003, 5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_locks_at_any_drift),
		cmocka_unit_test(hours_on_a_busy_board_with_a_wandering_crystal),
		cmocka_unit_test(a_busy_board_starts_without_a_dropout),
		cmocka_unit_test(a_small_drift_with_a_coarse_position_does_not_bend_the_pitch),
		cmocka_unit_test(a_step_in_the_drift_is_followed_without_a_dropout),
		cmocka_unit_test(what_centring_leaves_over_is_accepted_unless_the_loop_is_strict),
		cmocka_unit_test(a_lost_packet_is_reported_and_the_estimate_kept),
		cmocka_unit_test(beyond_its_reach_it_reports_dropouts_and_then_recovers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
