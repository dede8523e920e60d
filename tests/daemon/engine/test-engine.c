// SPDX-License-Identifier: MIT
/* Calls in which one thing goes wrong. test-calls.c has those in which everything does. */
#include "tests/daemon/engine/world.h"

#define PLAIN "'sidetone': false, 'speaker': {'volume': {'default_db': 0}}"
#define LATE_S 50e-6

static struct world *begin(const char *json, uint64_t seed, double ppm)
{
	struct world *world = world_new(json, seed);

	world_set_crystal(world, ppm);
	world_set_lateness(world, LATE_S);
	world_begin_call(world);
	return world;
}

static void assert_both_clean(struct world *world, double seconds)
{
	world_run(world, seconds);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		world_assert_clean(world, id, TONE_AMPLITUDE);
}

static void assert_same_delays(struct world *world, const double before_s[MAIN_STREAMS])
{
	double after_s[MAIN_STREAMS];

	world_measure_delays(world, after_s);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		assert_near(after_s[id], before_s[id], 0.0003);
}

static void assert_only_cause(const struct world *world, enum stream_id id,
			      enum dropout_cause cause)
{
	assert_above(world_dropouts(world, id), 1);
	assert_int_equal(world->status.streams[id].counts.dropouts[cause],
			 world_dropouts(world, id));
}

static void a_call_is_clean_and_its_status_is_true(void **state)
{
	static const char *const configs[] = {
		"{" PLAIN "}",
		"{" PLAIN ", 'latency': 'low'}",
		"{" PLAIN ", 'latency': 'safe'}",
		"{" PLAIN ", 'codec': {'clock_control': 'Trim'}}",
		"{'sidetone': false, 'microphone': {'sync': 'asynchronous'},"
		" 'speaker': {'volume': {'default_db': 0}, 'sync': 'asynchronous'}}",
	};

	for (size_t i = 0; i < 2 * COUNT(configs); i++) {
		double ppm = i % 2 ? 1500 : -1500, delays_s[MAIN_STREAMS];
		struct world *world = begin(configs[i / 2], i, ppm);

		world_run(world, 0.1);
		assert_both_clean(world, 4);
		world_measure_delays(world, delays_s);
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
			const struct stream_status *status = &world->status.streams[id];

			assert_int_equal(world_dropouts(world, id), 0);
			assert_int_equal(status->resampled, i / 2 < 3);
			assert_near(1e6 * status->drift, ppm, 20);
			assert_near(status->latency_s, delays_s[id], 0.00015);
		}
		world_free(world);
	}
}

static void the_minimum_latency_is_clean_and_conceals_a_lost_packet(void **state)
{
	for (enum reporting reporting = 0; reporting < REPORTINGS; reporting++) {
		struct world *world =
			begin("{'class': 'uac2', 'latency': 'minimum', 'sidetone': false, "
			      "'microphone': {'sync': 'asynchronous'},"
			      " 'speaker': {'volume': {'default_db': 0}, 'sync': 'asynchronous'}}",
			      reporting, reporting % 2 ? 200 : -200);
		double delays_s[MAIN_STREAMS];

		world_set_lateness(world, LATE_S / 2);
		world->ports[SPEAKER].reporting = reporting;
		world_run(world, 0.1);
		assert_both_clean(world, 10);
		world_measure_delays(world, delays_s);
		assert_below(delays_s[SPEAKER] + delays_s[MICROPHONE], 0.0025);
		for (unsigned int i = 0; i < 6; i++) {
			world->ports[SPEAKER].to_lose = 1 + i % 3;
			assert_both_clean(world, 0.2013);
		}
		assert_same_delays(world, delays_s);
		assert_false(world->status.streams[SPEAKER].resampled);
		assert_int_equal(world_dropouts(world, SPEAKER) + world_dropouts(world, MICROPHONE),
				 0);
		world_free(world);
	}
}

static void sidetone_is_hardly_later_than_the_queue_and_never_breaks(void **state)
{
	for (unsigned int i = 0; i < 8; i++) {
		struct world *world = begin("{'speaker': {'volume': {'default_db': 0}}, "
					    "'sidetone': {'volume': {'default_db': 0}}}",
					    i, i % 2 ? 1800 : -1800);

		world->sources[SPEAKER].amplitude = 0;
		world_set_stream(world, SPEAKER, i / 2 % 2 ? 44100 : 48000);
		world_run(world, 0.1);
		assert_both_clean(world, 4);
		world->sources[MICROPHONE].amplitude = 0;
		world_run(world, 0.075);
		world->sources[MICROPHONE].amplitude = TONE_AMPLITUDE;
		world->sources[MICROPHONE].heard.onset_s = 0;
		world_run(world, 0.075);
		assert_between(world->sinks[SPEAKER].heard.onset_s -
				       world->sources[MICROPHONE].heard.onset_s,
			       0.004, 0.0042);
		world_free(world);
	}
}

static void the_sidetone_alone_stays_clean_as_the_steps_of_the_position_slide(void **state)
{
	for (unsigned int seed = 1; seed <= 12; seed++) {
		struct world *world = world_new("{'speaker': {'volume': {'default_db': 0}},"
						" 'sidetone': {'volume': {'default_db': 0}}}",
						seed);

		world_set_crystal(world, seed % 2 ? 200 : -200);
		world_set_step(world, 8);
		world_open_device(world, PLAYBACK, false);
		world_open_device(world, CAPTURE, false);
		world_run(world, seed * 0.0101);
		world_set_stream(world, MICROPHONE, 48000);
		world_run(world, 0.05);
		world_run(world, 1);
		world_assert_clean(world, SPEAKER, TONE_AMPLITUDE);
		world_free(world);
	}
}

static void assert_first_second(struct world *world, double limit_db)
{
	static float recordings[MAIN_STREAMS][48000];

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		world->sources[id].hz = world->sinks[id].hz = 997;
		world->sinks[id].recording = recordings[id];
		world->sinks[id].recording_frames = 48000;
		probe_set_rate(&world->sources[id], 48000);
		probe_set_rate(&world->sinks[id], 48000);
		world_set_stream(world, id, 48000);
	}
	/* A coarse position must first be timed by two period interrupts. */
	world_run(world, world->devices[PLAYBACK].device.step_frames ? 0.06 : 0.02);
	world_run(world, 1.01);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		assert_below(probe_thd_n_db(&world->sinks[id], recordings[id], 48000), limit_db);
}

static void late_interrupts_do_not_spoil_the_first_second(void **state)
{
	for (unsigned int seed = 0; seed < 4; seed++) {
		struct world *world = begin("{" PLAIN "}", seed, seed % 2 ? 80 : -80);

		assert_first_second(world, -70);
		world_run(world, 1);
		assert_first_second(world, -90);
		world_free(world);
	}
}

static void a_late_wake_up_at_the_start_leaves_the_microphone_its_margin(void **state)
{
	for (unsigned int held_us = 1000; held_us < 3000; held_us += 200) {
		struct world *world = world_new("{" PLAIN ", 'latency': 'low'}", held_us);

		world_open_device(world, CAPTURE, false);
		world_run(world, 0.2);
		world_set_stream(world, MICROPHONE, 48000);
		world->held_until_s = world->now_s + held_us * 1e-6;
		world_run(world, 0.02);
		world_run(world, 0.2);
		world_assert_clean(world, MICROPHONE, TONE_AMPLITUDE);
		assert_int_equal(world_dropouts(world, MICROPHONE), 0);
		world_free(world);
	}
}

/* The first ten seconds of the board's soak, which are its hardest. */
static void a_crystal_that_runs_away_from_the_start_is_followed_smoothly(void **state)
{
	enum {
		CALLS = 8,
		STEPS = 20,
		STEP_FRAMES = 24000,
		STEP_PPM = 10
	};
	static float recording[STEP_FRAMES];
	double power = 0;

	for (unsigned int seed = 1; seed <= CALLS; seed++) {
		struct world *world = begin("{" PLAIN "}", seed, 0);
		struct probe *sink = &world->sinks[MICROPHONE];

		world->sources[MICROPHONE].hz = sink->hz = 1499;
		sink->recording = recording;
		sink->recording_frames = STEP_FRAMES;
		probe_set_rate(&world->sources[MICROPHONE], 48000);
		probe_set_rate(sink, 48000);
		world_run(world, 0.3);
		for (unsigned int step = 0; step < STEPS; step++) {
			world_set_crystal(world, step * STEP_PPM);
			world_run(world, 0.502);
			power += pow(10, probe_thd_n_db(sink, recording, STEP_FRAMES) / 10);
		}
		world_free(world);
	}
	assert_below(10 * log10(power / (CALLS * STEPS)), -81);
}

static void lost_packets_are_concealed_whatever_the_controller_says(void **state)
{
	for (enum reporting reporting = 0; reporting < REPORTINGS; reporting++) {
		struct world *world = begin("{" PLAIN "}", reporting, 80);
		double delays_s[MAIN_STREAMS], own_step;
		unsigned int lost = 0;

		world->ports[SPEAKER].reporting = reporting;
		world_run(world, 2);
		world_measure_delays(world, delays_s);
		world_run(world, 0.05);
		own_step = world->sinks[SPEAKER].heard.step;
		for (unsigned int i = 0; i < 12; i++) {
			lost += world->ports[SPEAKER].to_lose = 1 + i % 3;
			assert_both_clean(world, 0.1013);
			assert_below(world->sinks[SPEAKER].heard.step, 1.1 * own_step);
		}
		assert_int_equal(world->status.streams[SPEAKER].counts.lost_packets, lost);
		assert_int_equal(world_dropouts(world, SPEAKER), 0);
		assert_same_delays(world, delays_s);
		world_free(world);
	}
}

static void a_packet_lost_in_silence_is_made_up_for(void **state)
{
	struct world *world = begin("{" PLAIN "}", 1, 80);
	double delays_s[MAIN_STREAMS];

	world->ports[SPEAKER].reporting = REPORTS_NONE;
	world_run(world, 2);
	world_measure_delays(world, delays_s);
	world->sources[SPEAKER].amplitude = 0;
	for (int i = 0; i < 5; i++) {
		world_run(world, 0.2);
		world->ports[SPEAKER].to_lose = 1;
	}
	world_run(world, 0.2);
	assert_same_delays(world, delays_s);
	assert_int_equal(world->status.streams[SPEAKER].counts.lost_packets, 5);
	assert_int_equal(world_dropouts(world, SPEAKER), 0);
	world_free(world);
}

static void a_long_gap_is_a_dropout_but_the_end_of_a_stream_is_not(void **state)
{
	for (enum reporting reporting = 0; reporting <= REPORTS_NONE; reporting++) {
		struct world *world = begin("{" PLAIN "}", reporting, 0);

		world->ports[SPEAKER].reporting = reporting;
		world_run(world, 0.5);
		world->ports[SPEAKER].to_lose = 30;
		world_run(world, 0.2);
		assert_below(world->sinks[SPEAKER].heard.step, 0.05);
		assert_only_cause(world, SPEAKER, DROPOUT_LOST_PACKETS);
		assert_near(world->status.streams[SPEAKER].counts.lost_packets, 30, 4);
		/* When the host stops sending, no packet fails. */
		world->ports[SPEAKER].reporting = REPORTS_NONE;
		world->ports[SPEAKER].to_lose = 500;
		world_run(world, 0.4);
		assert_int_equal(world->status.streams[SPEAKER].state, STREAM_IDLE);
		world_run(world, 0.2);
		assert_both_clean(world, 0.2);
		assert_int_equal(world_dropouts(world, SPEAKER), 1);
		assert_near(world->status.streams[SPEAKER].counts.lost_packets, 30, 4);
		world->ports[SPEAKER].reporting = REPORTS_EACH;
		world->ports[SPEAKER].to_lose = 500;
		world_run(world, 0.6);
		assert_int_equal(world_dropouts(world, SPEAKER), 2);
		world_free(world);
	}
}

static void the_delay_returns_after_stalls_of_the_codec(void **state)
{
	struct world *world = begin("{" PLAIN "}", 1, 80);
	double delays_s[MAIN_STREAMS];

	world_run(world, 2);
	world_measure_delays(world, delays_s);
	for (int i = 0; i < 3; i++) {
		world->devices[PLAYBACK].stalled = world->devices[CAPTURE].stalled = true;
		world_run(world, 0.006);
		world->devices[PLAYBACK].stalled = world->devices[CAPTURE].stalled = false;
		world_run(world, 0.3);
	}
	assert_both_clean(world, 0.5);
	assert_same_delays(world, delays_s);
	assert_only_cause(world, SPEAKER, DROPOUT_CODEC);
	assert_only_cause(world, MICROPHONE, DROPOUT_CODEC);
	world_free(world);
}

static void each_direction_lives_by_itself(void **state)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		struct world *world = begin("{" PLAIN "}", id, 300);
		enum direction direction = stream_direction(id);

		world_run(world, 0.3);
		world->devices[direction].gone = true;
		world_run(world, 0.05);
		assert_true(world->status.devices[direction].failed);
		world_assert_clean(world, !id, TONE_AMPLITUDE);
		world_close_device(world, direction);
		world_advance(world, 0.2);
		world_open_device(world, direction, false);
		world_advance(world, 0.1);
		world_assert_clean(world, !id, TONE_AMPLITUDE);
		assert_both_clean(world, 0.3);
		assert_only_cause(world, id, DROPOUT_CODEC);
		assert_int_equal(world_dropouts(world, !id), 0);
		world_free(world);
	}
}

static void a_wrong_crystal_is_measured_and_blamed(void **state)
{
	static const double errors[] = { 0.004,		  0.02, -0.02, 44100.0 / 48000 - 1,
					 24 / 12.288 - 1, -0.5 };

	for (size_t i = 0; i < COUNT(errors); i++) {
		struct world *world = begin("{" PLAIN "}", i, 1e6 * errors[i]);
		struct engine_status before;

		world_run(world, 1.5);
		before = world->status;
		world_run(world, 1.5);
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
			const struct device_status *device =
				&world->status.devices[stream_direction(id)];
			const unsigned int *now = world->status.streams[id].counts.dropouts;

			assert_true(device->is_wrong);
			assert_near(device->measured_hz, 48000 * (1 + errors[i]), 10);
			for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++)
				assert_int_equal(now[cause] >
							 before.streams[id].counts.dropouts[cause],
						 cause == DROPOUT_CLOCK);
		}
		world_free(world);
	}
}

static void a_coarse_position_is_as_good_as_a_fine_one(void **state)
{
	for (unsigned int seed = 0; seed < 16; seed++) {
		struct world *world = world_new("{" PLAIN "}", seed);

		world_set_crystal(world, 80);
		world_set_step(world, 48);
		world_set_lateness(world, LATE_S);
		for (enum direction d = 0; d < DIRECTIONS; d++)
			world_open_device(world, d, seed < 4);
		assert_first_second(world, -70);
		assert_both_clean(world, 13);
		assert_first_second(world, -90);
		world_free(world);
	}
}

static void a_host_that_ignores_feedback_is_resampled(void **state)
{
	struct world *world = world_new("{'sidetone': false, 'speaker': {'volume': {'default_db': "
					"0}, 'sync': 'asynchronous'}}",
					1);

	world->ports[SPEAKER].ignores_pitch = true;
	world_set_crystal(world, 700);
	world_set_lateness(world, LATE_S);
	world_begin_call(world);
	world_run(world, 0.05);
	assert_both_clean(world, 4);
	assert_true(world->status.streams[SPEAKER].resampled);
	assert_near(1e6 * world->status.streams[SPEAKER].drift, 700, 20);
	world_free(world);
}

static void with_both_kinds_of_feedback_the_host_may_follow_either(void **state)
{
	for (unsigned int i = 0; i < 4; i++) {
		double ppm = i % 2 ? 900 : -900;
		struct world *world =
			begin("{'sidetone': false, 'microphone': {'sync': 'asynchronous'},"
			      " 'speaker': {'volume': {'default_db': 0}, 'sync':"
			      " 'asynchronous', 'feedback': 'both'}}",
			      i, ppm);

		if (i / 2)
			world->ports[SPEAKER].follows = &world->ports[MICROPHONE];
		world_run(world, 0.1);
		assert_both_clean(world, 60);
		assert_false(world->status.streams[SPEAKER].resampled);
		assert_near(1e6 * (world->status.streams[SPEAKER].pitch - 1), ppm, 150);
		world_free(world);
	}
}

static void the_meters_show_peaks_clipping_and_the_limiter(void **state)
{
	struct world *world = begin(
		"{'sidetone': false, 'speaker': {'volume': {'default_db': 0}, 'limit_db': -12},"
		" 'microphone': {'volume': {'max_db': 30}}}",
		1, 0);
	const struct device_status *devices = world->status.devices;

	world_set_control(world, "speaker.volume", -20);
	world_run(world, 0.5);
	assert_near(world->status.streams[SPEAKER].peaks[1], TONE_AMPLITUDE / 10, 0.001);
	assert_near(world->status.streams[MICROPHONE].peaks[0], TONE_AMPLITUDE, 0.001);
	assert_int_equal(devices[PLAYBACK].clipped + devices[CAPTURE].clipped, 0);
	world_set_control(world, "speaker.volume", 0);
	world_set_control(world, "microphone.volume", 12);
	world_run(world, 0.5);
	/* Each tone is twice its ceiling, and so above it for two thirds of the time. */
	assert_near(devices[CAPTURE].clipped, 16000, 800);
	assert_near(devices[PLAYBACK].clipped, 2 * 16000, 1600);
	assert_near(world->status.limiter_gain, 0.5, 0.01);
	assert_below(world->sinks[SPEAKER].heard.peak, 0.2512);
	world_free(world);
}

static void a_new_configuration_is_taken_without_a_gap(void **state)
{
	struct world *world = begin("{" PLAIN "}", 1, 300);
	double delays_s[MAIN_STREAMS];

	world_run(world, 2);
	world_measure_delays(world, delays_s);
	for (int i = 0; i < 6; i++) {
		world_reload(world, i % 2 ? "{" PLAIN "}" : "{" PLAIN ", 'socket_group': 'video'}");
		assert_both_clean(world, 0.0503);
	}
	assert_same_delays(world, delays_s);
	world_run(world, 0);
	world_reload(world, "{'sidetone': false, 'microphone': {'slots': [1]},"
			    " 'speaker': {'volume': {'default_db': 0}, 'limit_db': -12}}");
	world_advance(world, 0.1);
	assert_below(world->sinks[MICROPHONE].heard.step, 0.03);
	world_run(world, 0.1);
	assert_between(world->sinks[SPEAKER].heard.peak, 0.24, 0.2512);
	assert_int_equal(world_dropouts(world, SPEAKER) + world_dropouts(world, MICROPHONE), 0);
	world_free(world);
}

static void an_unused_device_is_kept_in_step(void **state)
{
	struct world *world = world_new("{" PLAIN ", 'codec': {'rate': 8000}}", 1);

	for (enum direction d = 0; d < DIRECTIONS; d++)
		world_open_device(world, d, false);
	world_advance(world, 601);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		assert_near(world->devices[d].device.application, 600 * 8000, 8);
	world_free(world);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_call_is_clean_and_its_status_is_true),
		cmocka_unit_test(the_minimum_latency_is_clean_and_conceals_a_lost_packet),
		cmocka_unit_test(sidetone_is_hardly_later_than_the_queue_and_never_breaks),
		cmocka_unit_test(the_sidetone_alone_stays_clean_as_the_steps_of_the_position_slide),
		cmocka_unit_test(late_interrupts_do_not_spoil_the_first_second),
		cmocka_unit_test(a_late_wake_up_at_the_start_leaves_the_microphone_its_margin),
		cmocka_unit_test(a_crystal_that_runs_away_from_the_start_is_followed_smoothly),
		cmocka_unit_test(lost_packets_are_concealed_whatever_the_controller_says),
		cmocka_unit_test(a_packet_lost_in_silence_is_made_up_for),
		cmocka_unit_test(a_long_gap_is_a_dropout_but_the_end_of_a_stream_is_not),
		cmocka_unit_test(the_delay_returns_after_stalls_of_the_codec),
		cmocka_unit_test(each_direction_lives_by_itself),
		cmocka_unit_test(a_wrong_crystal_is_measured_and_blamed),
		cmocka_unit_test(a_coarse_position_is_as_good_as_a_fine_one),
		cmocka_unit_test(a_host_that_ignores_feedback_is_resampled),
		cmocka_unit_test(with_both_kinds_of_feedback_the_host_may_follow_either),
		cmocka_unit_test(the_meters_show_peaks_clipping_and_the_limiter),
		cmocka_unit_test(a_new_configuration_is_taken_without_a_gap),
		cmocka_unit_test(an_unused_device_is_kept_in_step),
	};

	if (argc > 1)
		cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
