// SPDX-License-Identifier: MIT
/* The headphones' correction in a call: what it covers, and changes of it while a tone sounds. */
#include "tests/daemon/engine/world.h"

#define BELL(db) "'parametric_eq': 'Filter: ON PK Fc 440 Hz Gain " #db " dB Q 1'"
#define SPEAKER_WITH(keys) "'sidetone': false, 'speaker': {'volume': {'default_db': 0}, " keys "}"
#define CUT "'cut': {" BELL(-12) ", 'crossfeed': true}"

static struct world *begin(const char *json)
{
	struct world *world = world_new(json, 1);

	world_begin_call(world);
	world_run(world, 0.2);
	return world;
}

static void assert_settles_at(struct world *world, double low_db, double high_db)
{
	const struct hearing *heard = &world->sinks[SPEAKER].heard;

	world_run(world, 0.1);
	assert_below(heard->bend, 2e-4);
	assert_below(heard->peak, TONE_AMPLITUDE * 1.001);
	world_run(world, 0.05);
	assert_between(20 * log10(heard->peak / TONE_AMPLITUDE), low_db - 0.05, high_db + 0.05);
	assert_int_equal(world_dropouts(world, SPEAKER), 0);
}

static void the_chat_is_corrected_too(void **state)
{
	struct world *world = begin("{" SPEAKER_WITH(BELL(-6)) ", 'chat': {'volume': false}}");

	assert_settles_at(world, -6, -6);
	world_set_stream(world, SPEAKER, 0);
	world_set_stream(world, CHAT, 48000);
	world_run(world, 0.3);
	assert_settles_at(world, -6, -6);
	world_free(world);
}

static void a_boost_of_a_loud_tone_leaves_the_limiter_idle(void **state)
{
	struct world *world = begin("{" SPEAKER_WITH(BELL(12)) "}");

	assert_settles_at(world, 0, 0);
	assert_true(world->status.limiter_gain == 1);
	world_free(world);
	world = begin("{" SPEAKER_WITH(BELL(12) ", 'eq_headroom': false") "}");
	assert_near(world->status.limiter_gain, 0.5, 0.02);
	assert_below(world->sinks[SPEAKER].heard.peak, 1);
	world_free(world);
}

static void presets_and_configurations_change_without_a_click(void **state)
{
	struct world *world = begin("{" SPEAKER_WITH("'limit_db': 0") "}");
	const struct control *preset;

	world_reload(world, "{" SPEAKER_WITH(BELL(-6)) ", 'presets': {'usual': {}, " CUT "}}");
	assert_settles_at(world, -6, -6);
	preset = control_named(world->values.table, "speaker.preset");
	values_set(&world->values, preset, ALL_CHANNELS, 1, ORIGIN_SET);
	world_set_control(world, "speaker.mute", 0);
	assert_settles_at(world, -13.5,
			  -12.5); /* Crossfeed takes a little from what both ears have. */

	/* The same preset in another place. */
	world_run(world, 0);
	world_reload(world,
		     "{" SPEAKER_WITH("'limit_db': 0") ", 'presets': {" CUT ", 'usual': {}}}");
	world_advance(world, 0.1);
	assert_below(world->sinks[SPEAKER].heard.peak, TONE_AMPLITUDE / 4);

	world_reload(world, "{" SPEAKER_WITH("'limit_db': 0") "}");
	assert_settles_at(world, 0, 0);
	world_free(world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_chat_is_corrected_too),
		cmocka_unit_test(a_boost_of_a_loud_tone_leaves_the_limiter_idle),
		cmocka_unit_test(presets_and_configurations_change_without_a_click),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
