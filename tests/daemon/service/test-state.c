// SPDX-License-Identifier: MIT
/* The values kept across restarts. fixtures/state-version-1.json must load in every release. */
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/service/recovery.h"
#include "support/files.h"
#include "tests/lib/service.h"

#define WITH_BASS "{'speaker': {'effects': 'bass'}}"

struct run {
	struct service service;
	struct state *state;
	struct recovery *recovery;
};

/* Both files lie in the one directory. */
static void boot(struct run *run, const char *directory, const char *json)
{
	service_start(&run->service, json);
	run->state = state_new(&run->service.context, directory);
	run->recovery = recovery_new(&run->service.rig.values, run->state, directory);
	assert_true(run->state && run->recovery);
}

static void shut_down(struct run *run)
{
	recovery_stop(run->recovery);
	recovery_free(run->recovery);
	state_free(run->state);
	service_stop(&run->service);
}

static void set(struct run *run, const char *name, int number, enum origin origin)
{
	struct control_values *values = &run->service.rig.values;
	const struct control *control = control_named(values->table, name);

	values_set(values, control, ALL_CHANNELS,
		   control->quantity == QUANTITY_SWITCH ? number : number * CONTROL_SCALE, origin);
}

static double value_at_start(const char *directory, const char *json, const char *name)
{
	struct run run;

	boot(&run, directory, json);
	shut_down(&run);
	return rig_value(&run.service.rig, name);
}

static const char *path_of(char path[PATH_MAX], const char *directory, const char *name)
{
	snprintf(path, PATH_MAX, "%s/%s", directory, name);
	return path;
}

#define PATH(directory, name) path_of((char[PATH_MAX]){ 0 }, directory, name)

static bool exists(const char *directory, const char *name)
{
	return !access(PATH(directory, name), F_OK);
}

static void copy(const char *path, const char *directory, const char *name)
{
	size_t length;
	char *text = file_read_all(path, 1 << 20, &length);

	assert_non_null(text);
	unit_write_file(directory, name, text, length);
	free(text);
}

static void install_version_1(const char *directory)
{
	copy(FIXTURES "/state-version-1.json", directory, "state.json");
}

/* Leaves the files as they are at this moment. */
static void kill_now(struct run *run, const char *directory)
{
	copy(PATH(directory, "recovery.json"), directory, "then");
	shut_down(run);
	unlink(PATH(directory, "state.json"));
	assert_false(rename(PATH(directory, "then"), PATH(directory, "recovery.json")));
}

static void version_1_is_read(void **directory)
{
	install_version_1(*directory);
	assert_near(value_at_start(*directory, WITH_BASS, "speaker.volume"), -33, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "microphone.mute"), 1, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "speaker.bass"), 4.5, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "sidetone.volume"), -41, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "microphone.volume"), 0, 0);
}

static void a_users_value_survives_a_restart_and_the_hosts_does_not(void **directory)
{
	const char *nested = PATH(*directory, "lib/headset");
	struct run run;

	value_at_start(nested, "{}", "speaker.volume");
	assert_false(exists(nested, "state.json"));
	boot(&run, nested, "{}");
	set(&run, "speaker.volume", -7, ORIGIN_HOST);
	set(&run, "speaker.volume", -7, ORIGIN_SET);
	set(&run, "sidetone.volume", -50, ORIGIN_HOST);
	shut_down(&run);
	assert_false(exists(nested, "state.json.new") || exists(nested, "recovery.json"));
	assert_near(value_at_start(nested, "{}", "speaker.volume"), -7, 0);
	assert_near(value_at_start(nested, "{}", "sidetone.volume"), -20, 0);
}

static void a_turn_of_a_knob_is_one_write_that_needs_no_shutdown(void **directory)
{
	struct run run;

	boot(&run, *directory, "{}");
	for (int db = -60; db <= -5; db++) {
		set(&run, "speaker.volume", db, ORIGIN_BUTTON);
		ev_run(run.service.context.loop, EVRUN_NOWAIT);
	}
	assert_false(exists(*directory, "state.json"));
	while (!state_is_saved(run.state, false))
		ev_run(run.service.context.loop, EVRUN_ONCE);
	copy(PATH(*directory, "state.json"), *directory, "before-the-power-cut");

	/* The same value again needs no write. */
	set(&run, "speaker.volume", -5, ORIGIN_SET);
	assert_true(state_is_saved(run.state, false));
	shut_down(&run);
	copy(PATH(*directory, "before-the-power-cut"), *directory, "state.json");
	assert_near(value_at_start(*directory, "{}", "speaker.volume"), -5, 0);
}

static void a_value_out_of_range_becomes_the_nearest_and_is_kept_for_later(void **directory)
{
	struct run run;

	install_version_1(*directory);
	boot(&run, *directory, "{'speaker': {'volume': {'min_db': -20}}}");
	assert_near(rig_value(&run.service.rig, "speaker.volume"), -20, 0);
	set(&run, "sidetone.volume", -3, ORIGIN_SET);
	shut_down(&run);
	assert_near(value_at_start(*directory, WITH_BASS, "speaker.volume"), -33, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "speaker.bass"), 4.5, 0);
	assert_near(value_at_start(*directory, WITH_BASS, "sidetone.volume"), -3, 0);
}

static void the_log_says_which_value_wins_and_default_forgets_it(void **directory)
{
	static const char edited[] = "{'speaker': {'volume': {'default_db': -6}}}";
	struct run run;

	install_version_1(*directory);
	boot(&run, *directory, edited);
	assert_int_equal(service_logged(&run.service, "speaker.volume is -33 dB, not -6 dB"), 1);
	assert_int_equal(service_logged(&run.service, " default`"), 1);
	set(&run, "speaker.volume", -6, ORIGIN_DEFAULT);
	shut_down(&run);
	assert_near(value_at_start(*directory, "{}", "speaker.volume"), -12, 0);
}

static void a_wrong_value_spoils_no_other(void **directory)
{
	char *text = unit_quotes("{'version': 1, 'controls': {'speaker.volume': null,"
				 " 'speaker.mute': [], 'microphone.volume': 5}}");

	unit_write_file(*directory, "state.json", text, strlen(text));
	free(text);
	assert_near(value_at_start(*directory, "{}", "speaker.volume"), -12, 0);
	assert_near(value_at_start(*directory, "{}", "microphone.volume"), 5, 0);
}

static void each_damaged_file_is_set_aside_whole(void **directory)
{
	static const char *const files[] = {
		"",
		"{\"version\": 1, \"controls\": {\"speaker.volume\": -3",
		"\xff\xff\xff\xff",
		"[1]",
		"{\"version\": 1, \"controls\": 7}",
		"{\"controls\": {\"speaker.volume\": -3}}",
		"{\"version\": 2, \"controls\": {\"speaker.volume\": -3}}",
	};

	for (size_t i = 0; i < COUNT(files); i++) {
		char name[32] = "state.json.damaged", *kept;
		size_t length;

		unit_write_file(*directory, "state.json", files[i], strlen(files[i]));
		assert_near(value_at_start(*directory, "{}", "speaker.volume"), -12, 0);
		if (i)
			snprintf(name, sizeof(name), "state.json.damaged.%zu", i + 1);
		kept = file_read_all(PATH(*directory, name), 1 << 20, &length);
		assert_non_null(kept);
		assert_string_equal(kept, files[i]);
		free(kept);
	}
}

static void a_failed_write_leaves_the_old_file_and_is_made_good(void **directory)
{
	const char *obstacle = PATH(*directory, "state.json.new");
	size_t length;
	struct run run;
	char *text;

	for (int while_running = 0; while_running < 2; while_running++) {
		install_version_1(*directory);
		assert_true(directory_make(obstacle));
		boot(&run, *directory, "{}");
		set(&run, "speaker.volume", -7, ORIGIN_SET);
		assert_false(state_is_saved(run.state, true) || state_is_saved(run.state, true));
		assert_int_equal(service_logged(&run.service, "cannot save"), 1);
		assert_non_null(problems_text(run.service.context.problems, PROBLEM_STATE));
		text = file_read_all(PATH(*directory, "state.json"), 1 << 20, &length);
		assert_contains(text, "-33");
		free(text);
		if (while_running)
			rmdir(obstacle);
		shut_down(&run);
		rmdir(obstacle);
		assert_near(value_at_start(*directory, "{}", "speaker.volume"), -7, 0);
		unlink(PATH(*directory, "recovery.json"));
		assert_near(value_at_start(*directory, "{}", "speaker.volume"), -7, 0);
	}
}

static void a_kill_opens_no_microphone_and_raises_no_volume(void **directory)
{
	struct run run;

	boot(&run, *directory, "{}");
	set(&run, "speaker.volume", -40, ORIGIN_HOST);
	set(&run, "sidetone.volume", 0, ORIGIN_HOST);
	set(&run, "microphone.volume", 9, ORIGIN_SET);
	values_set(&run.service.rig.values,
		   control_find(run.service.rig.values.table, UNIT_MICROPHONE, FEATURE_OVERRIDE, 0),
		   ALL_CHANNELS, OVERRIDE_CLOSED, ORIGIN_BUTTON);
	kill_now(&run, *directory);
	boot(&run, *directory, "{}");
	assert_near(rig_value(&run.service.rig, "speaker.volume"), -40, 0);
	assert_near(rig_value(&run.service.rig, "sidetone.volume"), -20, 0);
	assert_near(rig_value(&run.service.rig, "microphone.volume"), 9, 0);
	shut_down(&run);

	/* After an orderly end, only the mute is left. */
	assert_near(value_at_start(*directory, "{}", "speaker.volume"), -12, 0);
	assert_near(value_at_start(*directory, "{}", "microphone.mute"), 1, 0);
}

#define PRESETS(first, bass, volume)                                                      \
	"{'speaker': {'effects': 'bass', 'preset': '" first "'}, 'presets': {'flat': {}," \
	" 'night': {'crossfeed': true, 'controls': {'speaker.bass': " #bass ","           \
	" 'speaker.volume': " #volume ", 'microphone.mute': true}}}}"

static void choose(struct run *run, const char *name, const char *text, enum origin origin)
{
	struct control_values *values = &run->service.rig.values;
	const struct control *control = control_named(values->table, name);
	struct control_order order;
	struct error error;

	assert_true(control_read_order(control, text, &order, &error));
	values_apply(values, control, &order, origin);
}

static void assert_sound(struct run *run, int preset, int bass_db, int volume_db)
{
	assert_near(rig_value(&run->service.rig, "speaker.preset"), preset, 0);
	assert_near(rig_value(&run->service.rig, "speaker.bass"), bass_db, 0);
	assert_near(rig_value(&run->service.rig, "speaker.volume"), volume_db, 0);
}

static void restart(struct run *run, const char *directory, const char *json)
{
	shut_down(run);
	boot(run, directory, json);
}

static void reload(struct run *run, const char *json)
{
	struct rig *rig = &run->service.rig;
	const struct control_table old = rig->config.controls;
	const unsigned int preset = values_get_feature(&rig->values, UNIT_SPEAKER, FEATURE_PRESET);

	unit_config(&rig->config, json);
	values_carry_over(&rig->values, &old);
	state_settle(run->state, &old, preset);
}

static void a_preset_is_remembered_with_what_was_set_after_it(void **directory)
{
	const char *json = PRESETS("flat", 6, -30);
	struct run run;

	boot(&run, *directory, json);
	set(&run, "speaker.bass", -2, ORIGIN_SET);
	choose(&run, "speaker.preset", "up", ORIGIN_BUTTON);
	assert_sound(&run, 1, 6, -30);
	restart(&run, *directory, json);
	assert_sound(&run, 1, 6, -30);
	assert_true(rig_value(&run.service.rig, "speaker.crossfeed"));
	set(&run, "speaker.bass", 1, ORIGIN_SET);
	restart(&run, *directory, json);
	assert_sound(&run, 1, 1, -30);
	assert_int_equal(service_logged(&run.service, "speaker.bass is 1 dB, not 6 dB"), 1);
	choose(&run, "speaker.bass", "default", ORIGIN_SET);
	assert_sound(&run, 1, 6, -30);
	shut_down(&run);
}

static void leaving_a_preset_raises_no_volume_and_opens_no_microphone(void **directory)
{
	const char *json = PRESETS("night", 6, -30);
	struct run run;

	boot(&run, *directory, json);
	assert_sound(&run, 1, 6, -30);
	choose(&run, "speaker.preset", "flat", ORIGIN_SET);
	for (int round = 0; round < 2; round++) {
		assert_sound(&run, 0, 0, -30);
		assert_false(rig_value(&run.service.rig, "speaker.crossfeed"));
		assert_true(rig_value(&run.service.rig, "microphone.mute"));
		restart(&run, *directory, json);
	}
	shut_down(&run);
}

static void a_reload_changes_or_edits_the_preset(void **directory)
{
	struct run run;

	boot(&run, *directory, WITH_BASS);
	reload(&run, PRESETS("night", 6, -30));
	assert_sound(&run, 1, 6, -30);
	reload(&run, PRESETS("night", 3, -40));
	assert_sound(&run, 1, 3, -40);
	reload(&run, PRESETS("flat", 3, -40));
	assert_sound(&run, 0, 0, -40);
	assert_true(rig_value(&run.service.rig, "microphone.mute"));

	choose(&run, "speaker.preset", "night", ORIGIN_SET);
	set(&run, "speaker.bass", 1, ORIGIN_SET);
	reload(&run, PRESETS("flat", 5, -40));
	assert_sound(&run, 1, 1, -40);
	assert_int_equal(service_logged(&run.service, "speaker.preset is night, not flat"), 1);
	reload(&run, "{'speaker': {'effects': 'bass'}, 'presets': {'other': {}}}");
	assert_sound(&run, 0, 1, -40);
	shut_down(&run);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, unit_make_directory, unit_remove_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(version_1_is_read),
		TEST(a_users_value_survives_a_restart_and_the_hosts_does_not),
		TEST(a_turn_of_a_knob_is_one_write_that_needs_no_shutdown),
		TEST(a_value_out_of_range_becomes_the_nearest_and_is_kept_for_later),
		TEST(the_log_says_which_value_wins_and_default_forgets_it),
		TEST(a_preset_is_remembered_with_what_was_set_after_it),
		TEST(leaving_a_preset_raises_no_volume_and_opens_no_microphone),
		TEST(a_reload_changes_or_edits_the_preset),
		TEST(a_wrong_value_spoils_no_other),
		TEST(each_damaged_file_is_set_aside_whole),
		TEST(a_failed_write_leaves_the_old_file_and_is_made_good),
		TEST(a_kill_opens_no_microphone_and_raises_no_volume),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
