// SPDX-License-Identifier: MIT
#include "daemon/cli/wiring.h"
#include "tests/daemon/engine/fake-device.h"

struct bench {
	struct config config;
	struct probe probes[DIRECTIONS];
	struct fake_device fakes[DIRECTIONS];
	struct wiring wiring;
	double now_s;
};

static struct bench *begin(double ppm, double microphone_amplitude)
{
	struct bench *bench = calloc(1, sizeof(*bench));
	struct device *const devices[] = { &bench->fakes[PLAYBACK].device,
					   &bench->fakes[CAPTURE].device };

	unit_config(&bench->config, "{}");
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		bench->probes[d] = (struct probe){ WIRING_TONE_HZ, microphone_amplitude };
		bench->fakes[d] = (struct fake_device){ .direction = d,
							.probe = &bench->probes[d],
							.ppm = ppm,
							.late_s = 50e-6,
							.step_frames = 8 };
		fake_device_start(&bench->fakes[d], 48000, false, 0);
	}
	wiring_init(&bench->wiring, &bench->config, devices, -40, 0);
	return bench;
}

/* Returns whether the test goes on. */
static bool run_until(struct bench *bench, double end_s)
{
	bench->probes[PLAYBACK].heard = (struct hearing){ 0 };
	for (; bench->now_s < end_s; bench->now_s += 0.002) {
		for (enum direction d = 0; d < DIRECTIONS; d++)
			fake_device_run(&bench->fakes[d], bench->now_s);
		if (!wiring_run(&bench->wiring, bench->now_s))
			return false;
	}
	return true;
}

static void it_listens_in_silence_and_then_sounds_each_ear(void **state)
{
	struct bench *bench = begin(20000, 0.1);
	const struct hearing *left = &bench->probes[PLAYBACK].heard;

	assert_true(run_until(bench, 1.35));
	assert_near(left->peak, 0, 0);
	assert_true(run_until(bench, 2.3));
	assert_int_equal(wiring_sounding(&bench->wiring, bench->now_s), 0);
	assert_near(left->peak, 0.01, 1e-4);
	assert_below(left->bend, 1e-4);
	assert_false(run_until(bench, 4));
	assert_near(left->peak, 0, 0);
	assert_near(wiring_level_dbfs(&bench->wiring, 0), -20, 0.1);
	assert_near(wiring_offset(&bench->wiring, 0), 0, 1e-3);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		assert_near(wiring_rate_hz(&bench->wiring, d), 48960, 1);
	free(bench);
}

static void a_dead_microphone_and_a_stalled_clock_show(void **state)
{
	struct bench *bench = begin(0, 0);

	assert_true(run_until(bench, 2));
	assert_true(isinf(wiring_level_dbfs(&bench->wiring, 0)));
	bench->fakes[PLAYBACK].stalled = true;
	assert_false(run_until(bench, 2.2));
	assert_near(wiring_rate_hz(&bench->wiring, PLAYBACK), 0, 0);
	free(bench);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_listens_in_silence_and_then_sounds_each_ear),
		cmocka_unit_test(a_dead_microphone_and_a_stalled_clock_show),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
