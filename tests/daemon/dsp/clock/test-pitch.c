// SPDX-License-Identifier: MIT
/*
 * The pacer and the drift loop in series, as they are for a device behind the relay. The pacer's
 * line follows the device, and the loop's trim follows that line and the host. Each change of the
 * trim bends the pitch, which an analyser counts as distortion and noise.
 */
#include "daemon/dsp/clock/drift.h"
#include "daemon/dsp/clock/pacer.h"
#include "tests/lib/unit.h"

#define RATE_HZ 48000
#define TONE_HZ 997
#define BLOCK_S 0.002
#define WINDOW_BLOCKS 50 /* The analyser fits a sine to each tenth of a second. */
#define SECOND_WINDOWS 10
#define WATERMARK_S 0.00025
#define MICROPHONE_LEVEL_S (3 * WATERMARK_S) /* Any further below its target, and it is empty. */

struct call {
	double host_ppm, device_ppm, tick_s;
	int64_t burst_frames;
	uint64_t random;

	struct pacer pacer;
	struct drift drift;
	double now_s, next_tick_s;
	double trimmed_s; /* The sum of the trim, and so the tone's phase. */
	double centred_frames, centred_s;
	double worst_level_s;
};

static void look_at_device(struct call *call)
{
	while (call->next_tick_s <= call->now_s) {
		double burst_s = (double)call->burst_frames / RATE_HZ, time_s = call->next_tick_s;
		double rate_hz = RATE_HZ * (1 + call->device_ppm * 1e-6);

		pacer_observe(&call->pacer, (int64_t)(floor(time_s / burst_s) * burst_s * rate_hz),
			      time_s);
		call->next_tick_s +=
			call->tick_s * (0.6 + 0.0004 * unit_random(&call->random, 1000));
	}
}

static void begin(struct call *call)
{
	/* As the engine sets them for the default latency. */
	const struct drift_params params = { .watermark_s = WATERMARK_S,
					     .limit_s = 0.0012,
					     .patience_s = 1.6 * WATERMARK_S,
					     .least_step_s = 0.0006,
					     .widest_rad_s = 16.5,
					     .bends_pitch = true };

	pacer_init(&call->pacer, RATE_HZ, (double)call->burst_frames / RATE_HZ, 0);
	while (call->pacer.state != PACER_FOLLOWING) {
		call->now_s += BLOCK_S;
		look_at_device(call);
	}
	drift_init(&call->drift, &params);
	drift_recentre(&call->drift, call->now_s);
	call->centred_s = call->now_s;
	call->centred_frames = line_at(&call->pacer.line, call->now_s);
}

static void play_block(struct call *call)
{
	double late_s = 1e-7 * unit_random(&call->random, 1000), level_s;

	call->now_s += BLOCK_S;
	call->trimmed_s += call->drift.trim * BLOCK_S;
	look_at_device(call);
	level_s = (call->now_s - call->centred_s) * (1 + call->host_ppm * 1e-6) - call->trimmed_s -
		  (line_at(&call->pacer.line, call->now_s) - call->centred_frames) / RATE_HZ;
	call->worst_level_s = fmax(call->worst_level_s, fabs(level_s));
	assert_true(drift_observe(&call->drift, level_s - late_s, 0, call->now_s) < DRIFT_STEPPED);
}

/* The power of what a steady sine leaves over: the phase's distance from a straight line. */
static double play_window(struct call *call)
{
	const double first_s = call->trimmed_s;
	double sum = 0, moment = 0, squares = 0, spread = 0;

	for (int i = 0; i < WINDOW_BLOCKS; i++) {
		double from_middle = i - (WINDOW_BLOCKS - 1) / 2.0, phase;

		play_block(call);
		phase = 2 * M_PI * TONE_HZ * (call->trimmed_s - first_s);
		sum += phase;
		moment += phase * from_middle;
		squares += phase * phase;
		spread += from_middle * from_middle;
	}
	return (squares - sum * sum / WINDOW_BLOCKS - moment * moment / spread) / WINDOW_BLOCKS;
}

static double worst_second_db(struct call *call, int seconds)
{
	double worst = 1e-20;

	while (seconds--) {
		double power = 0;

		for (int i = 0; i < SECOND_WINDOWS; i++)
			power += play_window(call) / SECOND_WINDOWS;
		worst = fmax(worst, power);
	}
	return 10 * log10(worst);
}

static void crystals_are_followed_with_no_second_above_minus_80_db(void **state)
{
	/* A USB sound card, and the loopback card. */
	static const struct call devices[] = { { .burst_frames = 48, .tick_s = 0.002 },
					       { .burst_frames = 192, .tick_s = 0.005 } };

	for (int seed = 0; seed < 2 * 25; seed++) {
		struct call call = devices[seed / 25];

		call.host_ppm = seed % 5 * 50 - 100;
		call.device_ppm = seed / 5 % 5 * 50 - 100;
		call.random = seed;
		begin(&call);
		assert_below(worst_second_db(&call, 20), -80);
		assert_below(worst_second_db(&call, 5), -96); /* The floor of 16 bits. */
	}
}

static void patience_causes_no_dropout_when_a_clock_is_far_off(void **state)
{
	static const double drifts_ppm[][2] = { { 1500, 0 }, { -1500, 0 }, { 300, -300 },
						{ -260, 0 }, { 0, 1000 },  { 100, -500 } };

	for (size_t i = 0; i < 4 * COUNT(drifts_ppm); i++) {
		struct call call = { .host_ppm = drifts_ppm[i / 4][0],
				     .device_ppm = drifts_ppm[i / 4][1],
				     .burst_frames = i % 2 ? 48 : 1024,
				     .tick_s = i % 2 ? 0.002 : 0.005,
				     .random = i };

		begin(&call);
		worst_second_db(&call, 30);
		assert_below(call.worst_level_s, MICROPHONE_LEVEL_S);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(crystals_are_followed_with_no_second_above_minus_80_db),
		cmocka_unit_test(patience_causes_no_dropout_when_a_clock_is_far_off),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
