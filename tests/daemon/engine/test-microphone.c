// SPDX-License-Identifier: MIT
/* The microphone's chain in a call. */
#include <stdio.h>

#include "tests/daemon/engine/world.h"

#define QUIET 0.00316 /* -50 dBFS */
#define OFFSET 0.05

static const char *json_with(const char *keys, char json[256])
{
	snprintf(json, 256, "{'sidetone': false, 'microphone': {'volume': {'max_db': 30}, %s}}",
		 keys);
	return json;
}

static struct world *begin(const char *keys, double amplitude, double offset)
{
	struct world *world = world_new(json_with(keys, (char[256]){ 0 }), 1);

	world->sources[MICROPHONE].amplitude = amplitude;
	world->sources[MICROPHONE].offset = offset;
	world_begin_call(world);
	return world;
}

static void reload(struct world *world, const char *keys)
{
	world_reload(world, json_with(keys, (char[256]){ 0 }));
}

static double peak_after(struct world *world, double seconds)
{
	world_advance(world, seconds);
	world_run(world, 0.1);
	return world->sinks[MICROPHONE].heard.peak;
}

static void an_offset_is_not_amplified(void **state)
{
	static const char *const keys[] = { "", "'sync': 'asynchronous'", "'high_pass_hz': 80" };

	for (size_t i = 0; i < COUNT(keys); i++) {
		struct world *world = begin(keys[i], QUIET, OFFSET);

		world_set_control(world, "microphone.volume", 30);
		peak_after(world, 0.4);
		world_assert_clean(world, MICROPHONE, 0.1);
		world_free(world);
	}
}

static void the_offset_stays_in_an_exact_stream_or_if_it_is_wanted(void **state)
{
	struct world *world = begin("'sync': 'asynchronous'", QUIET, OFFSET);

	assert_near(peak_after(world, 0.3), OFFSET + QUIET, 1e-4);
	world_set_control(world, "microphone.volume", -1);
	assert_below(peak_after(world, 0.3), QUIET);
	world_set_control(world, "microphone.volume", 0);
	assert_near(peak_after(world, 0.2), OFFSET + QUIET, 1e-4);
	world_free(world);

	world = begin("'high_pass_hz': false", QUIET, OFFSET);
	assert_near(peak_after(world, 0.3), OFFSET + QUIET, 1e-4);
	world_free(world);
}

static void a_loud_voice_is_limited_and_counted(void **state)
{
	struct world *world = begin("", 0.89, 0);

	world_set_control(world, "microphone.volume", 12);
	peak_after(world, 0.3);
	world_assert_clean(world, MICROPHONE, 1);
	assert_above(world->status.devices[CAPTURE].clipped, 10000);
	assert_near(world->status.microphone.limiter_gain, 1 / (0.89 * 3.98), 0.01);
	reload(world, "'limit_db': -6");
	peak_after(world, 0.1);
	world_assert_clean(world, MICROPHONE, 0.501);
	world_free(world);
}

static void the_gate_heeds_the_microphone_and_not_the_volume(void **state)
{
	struct world *world = begin("'gate_db': -45", QUIET, OFFSET);

	world_set_control(world, "microphone.volume", 20);
	assert_near(peak_after(world, 0.3), 0, 0);
	world->sources[MICROPHONE].amplitude = 0.01;
	peak_after(world, 0.05);
	world_assert_clean(world, MICROPHONE, 0.1);
	world_free(world);
}

static void the_equaliser_applies_as_it_is_written(void **state)
{
	struct world *world = begin("'sync': 'asynchronous',"
				    " 'parametric_eq': 'Filter: ON PK Fc 440 Hz Gain 20 dB Q 1'",
				    QUIET, OFFSET);

	peak_after(world, 0.4);
	world_assert_clean(world, MICROPHONE, 10 * QUIET);
	world_assert_clean(world, SPEAKER, TONE_AMPLITUDE * pow(10, -12 / 20.0));
	world_free(world);
}

static void each_key_changes_without_a_click(void **state)
{
	static const char *const steps[] = {
		"'high_pass_hz': 300",
		"'high_pass_hz': 100",
		"'high_pass_hz': false",
		"'parametric_eq': 'Filter: ON PK Fc 440 Hz Gain -12 dB Q 1'",
		"'gate_db': -3",
		"",
		"'beam': true, 'array': 'linear-2-small'",
		"'beam': true, 'array': 'linear-2-small', 'gate_db': -60",
		"'beam': true, 'array': 'linear-2-big'",
		"",
	};
	struct world *world = begin("", TONE_AMPLITUDE, OFFSET);

	peak_after(world, 0.2);
	for (size_t i = 0; i < COUNT(steps); i++) {
		reload(world, steps[i]);
		world_run(world, 0.4013);
		/* The tone's own steps are 0.029, and a filter that joins may bend it. */
		assert_below(world->sinks[MICROPHONE].heard.step, 2 * 0.029);
		assert_int_equal(world->status.microphone.has_beam,
				 strstr(steps[i], "beam") != NULL);
	}
	peak_after(world, 0);
	world_assert_clean(world, MICROPHONE, TONE_AMPLITUDE);
	assert_int_equal(world_dropouts(world, MICROPHONE), 0);
	world_free(world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_offset_is_not_amplified),
		cmocka_unit_test(the_offset_stays_in_an_exact_stream_or_if_it_is_wanted),
		cmocka_unit_test(a_loud_voice_is_limited_and_counted),
		cmocka_unit_test(the_gate_heeds_the_microphone_and_not_the_volume),
		cmocka_unit_test(the_equaliser_applies_as_it_is_written),
		cmocka_unit_test(each_key_changes_without_a_click),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
