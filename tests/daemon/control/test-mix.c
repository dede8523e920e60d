// SPDX-License-Identifier: MIT
/* From the controls' values to the gains that the audio gets. */
#include "daemon/control/mix.h"
#include "tests/lib/rig.h"

#define assert_db(gain, db) assert_near(20 * log10f(gain), db, 1e-4)

static struct mix mix_of(const struct rig *rig, struct mix_context context)
{
	struct mix mix;

	mix_compute(&mix, &rig->config, &rig->values, &context);
	return mix;
}

static bool has_local_sound(const struct rig *rig, bool microphone_open)
{
	struct mix mix = mix_of(rig, (struct mix_context){ microphone_open });

	return mix_has_local_sound(&mix);
}

static void volumes_are_gains_and_a_mute_is_told(void **state)
{
	struct rig rig;
	struct mix mix;

	(void)state;
	rig_start(&rig, "{'class': 'uac3'}");
	rig_set(&rig, (struct address){ 2, VOLUME, 2 }, 2, -30 * 256);
	rig_set(&rig, (struct address){ 5, MUTE }, 1, 1);
	mix = mix_of(&rig, (struct mix_context){ 0 });
	assert_db(mix.volumes[PLAYBACK][0], -12);
	assert_db(mix.volumes[PLAYBACK][1], -30);
	assert_true(mix.muted[MICROPHONE]);
}

static void without_a_control_the_gain_is_exactly_one(void **state)
{
	struct rig rig;
	struct mix mix;

	(void)state;
	rig_start(&rig, "{'speaker': {'volume': false}}");
	mix = mix_of(&rig, (struct mix_context){ 0 });
	assert_near(mix.stream[1] * mix.volumes[PLAYBACK][1], 1, 0);
}

static void the_codecs_share_of_a_volume_is_not_applied_twice(void **state)
{
	struct rig rig;
	struct mix mix;

	(void)state;
	rig_start(&rig, "{}");
	mix = mix_of(&rig, (struct mix_context){ true, { -11.5, 6 }, { 3, 9 } });
	assert_db(mix.volumes[PLAYBACK][0], -0.5);
	assert_db(mix.volumes[CAPTURE][0], -6);
	assert_db(mix.monitors[MONITOR_SIDETONE][0], -29);
	assert_db(mix.ceiling, -3);
}

static void sidetone_sounds_only_in_a_call(void **state)
{
	struct rig rig;

	(void)state;
	rig_start(&rig, "{}");
	assert_true(has_local_sound(&rig, true));
	assert_false(has_local_sound(&rig, false));
	rig_set(&rig, (struct address){ 5, MUTE }, 1, 1);
	assert_false(has_local_sound(&rig, true));

	rig_start(&rig, "{'sidetone': {'always': true}}");
	assert_true(has_local_sound(&rig, false));
	rig_start(&rig, "{'sidetone': {'muted': true}}");
	assert_false(has_local_sound(&rig, true));
	rig_start(&rig, "{'sidetone': false, 'auxiliary': {'slots': 1}}");
	assert_true(has_local_sound(&rig, false));
}

static void a_powered_down_domain_is_silent(void **state)
{
	struct rig rig;
	struct mix mix;

	(void)state;
	rig_start(&rig, "{'class': 'uac3'}");
	rig_set(&rig, (struct address){ 10, 2 }, 1, 1);
	mix = mix_of(&rig, (struct mix_context){ true });
	assert_near(mix.stream[0], 0, 0);
	assert_false(mix.muted[MICROPHONE]);
}

static void a_hush_silences_all_of_its_direction(void **state)
{
	struct rig rig;
	struct mix mix;

	rig_start(&rig, "{'chat': {}, 'sidetone': {'always': true}}");
	mix = mix_of(&rig, (struct mix_context){ .hushed[PLAYBACK] = true });
	assert_near(mix.volumes[PLAYBACK][0] + mix.chat[0] + mix.chat[1], 0, 0);
	assert_false(mix.muted[MICROPHONE]);
	mix = mix_of(&rig, (struct mix_context){ .hushed[CAPTURE] = true });
	assert_true(mix.muted[MICROPHONE]);
	assert_near(mix.monitors[MONITOR_SIDETONE][0], 0, 0);
	assert_above(mix.volumes[PLAYBACK][0], 0.1);
}

/* No control is advertised that does nothing. */
static void every_control_changes_the_mix(void **state)
{
	struct rig rig;

	(void)state;
	for (unsigned int seed = 0; seed < 60; seed++) {
		unit_random_config(&rig.config, seed);
		rig.config.sidetone.muted = false;
		control_table_build(&rig.config.controls, &rig.config);
		for (unsigned int id = 0;
		     rig_plug(&rig, 0, SPEED_HIGH), id < rig.values.table->count; id++) {
			const struct control *control = &rig.values.table->rows[id];
			struct mix mixes[2];
			bool changed;

			/* These come from the codec, or reach the mix by way of it. */
			if (control->read_only || control->feature == FEATURE_INPUT)
				continue;
			for (int high = 0; high < 2; high++) {
				values_set(&rig.values, control, ALL_CHANNELS,
					   high ? control->max : control->min, ORIGIN_SET);
				mix_compute(&mixes[high], &rig.config, &rig.values,
					    &(struct mix_context){ true });
			}
			/* NOLINTNEXTLINE(*-memory-comparison,cert-*): mix_compute clears it all. */
			changed = memcmp(&mixes[0], &mixes[1], sizeof(mixes[0])) != 0;
			if (!changed)
				fail_msg("seed %u: %s does nothing", seed, control->name);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(volumes_are_gains_and_a_mute_is_told),
		cmocka_unit_test(without_a_control_the_gain_is_exactly_one),
		cmocka_unit_test(the_codecs_share_of_a_volume_is_not_applied_twice),
		cmocka_unit_test(sidetone_sounds_only_in_a_call),
		cmocka_unit_test(a_powered_down_domain_is_silent),
		cmocka_unit_test(a_hush_silences_all_of_its_direction),
		cmocka_unit_test(every_control_changes_the_mix),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
