// SPDX-License-Identifier: MIT
/* The values kept across restarts. fixtures/state-version-1.json must load in every release. */
#include "support/files.h"
#include "tests/daemon/service/fakes/board.h"

#define STATE "/var/lib/usb-headset/state.json"
#define RECOVERY "/run/usb-headset/recovery.json"
#define WITH_BASS "'speaker': {'effects': 'bass'}"

static void put(const char *path, const char *json)
{
	char *text = unit_quotes(json);

	disk_put(path, text);
	free(text);
}

static void install_version_1(void)
{
	size_t length;
	char *text = file_read_all(FIXTURES "/state-version-1.json", 1 << 20, &length);

	assert_non_null(text);
	disk_put(STATE, text);
	free(text);
}

/* Stops in good order, and starts with these keys after the board has been off. */
static void reboot(const char *keys)
{
	if (board.headset)
		board_stop();
	disk_forget("/run");
	board_configure("", keys);
	assert_true(board_start());
}

static void restart(void)
{
	board_stop();
	assert_true(board_start());
}

static void reload(const char *keys)
{
	board_configure("", keys);
	assert_true(board_reload());
}

static void version_1_is_read(void **state)
{
	install_version_1();
	reboot(WITH_BASS);
	assert_near(board_get("speaker.volume"), -33, 0);
	assert_near(board_get("microphone.mute"), 1, 0);
	assert_near(board_get("speaker.bass"), 4.5, 0);
	assert_near(board_get("sidetone.volume"), -41, 0);
	assert_near(board_get("microphone.volume"), 0, 0);
}

static void a_mute_outlasts_an_upgrade_from_the_last_release(void **state)
{
	put(RECOVERY,
	    "{'version': 1, 'controls': {'microphone.mute': true, 'speaker.volume': -40}}");
	assert_true(board_start());
	assert_near(board_get("speaker.volume"), -40, 0);
	assert_near(board_get("microphone.mute"), 1, 0);
}

static void the_hosts_values_outlast_the_process_and_the_users_the_power(void **state)
{
	static const char keys[] = "'programmable_mixer': true, 'speaker': {'volume': "
				   "{'per_channel': true}}";

	reboot(keys);
	board_call();
	board_set("microphone.volume", "9");
	host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, -45 * CONTROL_SCALE);
	host_write(UNIT_SPEAKER, FEATURE_VOLUME, 1, -2 * CONTROL_SCALE);
	host_write(UNIT_SPEAKER, FEATURE_CROSSPOINT, 0, -30 * CONTROL_SCALE);
	host_write(UNIT_SIDETONE, FEATURE_VOLUME, 0, INT16_MIN);
	host_write(UNIT_SPEAKER, FEATURE_MUTE, 0, true);
	for (int kills = 0; kills < 2; kills++) {
		(kills ? board_kill : board_stop)();
		board.next_gadget_fails = true;
		assert_false(board_start());
		assert_true(board_start());
		assert_int_equal(host_read(UNIT_SPEAKER, FEATURE_VOLUME, 0), -45 * CONTROL_SCALE);
		assert_int_equal(host_read(UNIT_SPEAKER, FEATURE_VOLUME, 1), -2 * CONTROL_SCALE);
		assert_int_equal(host_read(UNIT_SIDETONE, FEATURE_VOLUME, 0), INT16_MIN);
		assert_near(board_get("speaker.mix.left"), -30, 0);
		assert_near(board_get("speaker.mute"), 1, 0);
	}
	reboot(keys);
	assert_near(board_get("speaker.volume"), -12, 0);
	assert_near(board_get("microphone.volume"), 9, 0);
}

static void each_setting_is_on_the_disk_within_three_seconds(void **state)
{
	reboot("");
	board_wait(3000);
	assert_null(disk_file(STATE));
	board.disk_ms = 500;
	board_set("speaker.volume", "-5");
	board_wait(1900);
	assert_null(disk_file(STATE)); /* A turn of a knob is one write. */
	board_wait(200);
	board_set("speaker.volume", "-50");
	board_wait(3000);
	board_cut_power();
	assert_true(board_start());
	assert_near(board_get("speaker.volume"), -50, 0);
}

static void a_value_out_of_range_becomes_the_nearest_and_is_kept_for_later(void **state)
{
	install_version_1();
	reboot("'speaker': {'volume': {'min_db': -20}}");
	assert_near(board_get("speaker.volume"), -20, 0);
	board_set("sidetone.volume", "-3");
	reboot(WITH_BASS);
	assert_near(board_get("speaker.volume"), -33, 0);
	assert_near(board_get("speaker.bass"), 4.5, 0);
	assert_near(board_get("sidetone.volume"), -3, 0);
}

static void a_range_that_comes_back_or_a_coarser_step_raises_nothing(void **state)
{
	reboot("");
	board_set("speaker.volume", "-7");
	reload("'speaker': {'volume': {'step_db': 6}}");
	assert_near(board_get("speaker.volume"), -12, 0);
	reload("'speaker': {'volume': {'max_db': -30}}");
	reload("");
	assert_near(board_get("speaker.volume"), -30, 0);
}

static void the_log_says_which_value_wins_and_default_forgets_it(void **state)
{
	install_version_1();
	reboot("'speaker': {'volume': {'default_db': -6}}");
	assert_int_equal(board_logged("speaker.volume is -33 dB, not -6 dB"), 1);
	assert_int_equal(board_logged(" default`"), 1);
	board_set("speaker.volume", "default");
	reboot("");
	assert_near(board_get("speaker.volume"), -12, 0);
}

static void a_wrong_value_spoils_no_other(void **state)
{
	put(STATE, "{'version': 1, 'presets': 7, 'controls': {'speaker.volume': null,"
		   " 'speaker.mute': [], 'sidetone.volume': {}, 'microphone.volume': 5}}");
	reboot("");
	assert_near(board_get("speaker.volume"), -12, 0);
	assert_near(board_get("microphone.volume"), 5, 0);
	assert_int_equal(board_logged("a saved value is not used"), 2);
}

static void each_damaged_file_is_set_aside_whole(void **state)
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
		disk_put(STATE, files[i]);
		reboot("");
		assert_near(board_get("speaker.volume"), -12, 0);
		assert_string_equal(disk_file(STATE ".damaged"), files[i]);
	}
}

static void a_failed_write_is_named_and_made_good(void **state)
{
	install_version_1();
	reboot("");
	board.disk_fails = true;
	board_set("speaker.volume", "-7");
	board_wait(40000);
	assert_int_equal(board_logged("cannot save"), 1);
	assert_true(board_has_problem("cannot save"));
	assert_contains(disk_file(STATE), "-33");
	restart();
	assert_near(board_get("speaker.volume"), -7, 0);
	board_wait(3000);
	board.disk_fails = false;
	board_wait(30000);
	assert_false(board_has_problem("cannot save"));
	board_cut_power();
	assert_true(board_start());
	assert_near(board_get("speaker.volume"), -7, 0);
}

static void if_run_is_full_a_replug_loses_nothing_and_a_restart_is_quiet(void **state)
{
	board.run_is_full = true;
	board_call();
	assert_true(board_has_problem("make room in"));
	host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, -45 * CONTROL_SCALE);
	board_ask("{'command': 'press', 'button': 'mute'}");
	reload("'device': {'product': 'New'}");
	assert_near(board_get("speaker.volume"), -45, 0);
	assert_near(board_get("microphone.mute"), 1, 0);
	restart();
	assert_near(board_get("speaker.volume"), -60, 0);
	assert_near(board_get("microphone.mute"), 1, 0);
}

static void another_state_directory_changes_no_value_and_loses_none(void **state)
{
	reboot("");
	board_set("speaker.volume", "-40");
	board_set("sidetone.volume", "-50");
	put("/data/state.json",
	    "{'version': 1, 'controls': {'speaker.volume': -3, 'microphone.volume': -9}}");
	reload("'state_directory': '/data'");
	assert_near(board_get("speaker.volume"), -40, 0);
	assert_near(board_get("microphone.volume"), -9, 0);
	reboot("'state_directory': '/data'");
	assert_near(board_get("speaker.volume"), -3, 0);
	assert_near(board_get("sidetone.volume"), -50, 0);
}

#define PRESETS(first, bass, volume)                                                     \
	"'speaker': {'effects': 'bass', 'preset': '" first "'}, 'presets': {'flat': {}," \
	" 'night': {'controls': {'speaker.bass': " #bass ", 'speaker.volume': " #volume  \
	", 'microphone.mute': true}}}"

static void assert_sound(const char *preset, int bass_db, int volume_db)
{
	assert_contains(json_object_get_string(
				board_ask("{'command': 'get', 'control': 'speaker.preset'}")),
			preset);
	assert_near(board_get("speaker.bass"), bass_db, 0);
	assert_near(board_get("speaker.volume"), volume_db, 0);
}

static void a_preset_is_remembered_with_what_was_set_after_it(void **state)
{
	const char *keys = PRESETS("flat", 6, -30);

	reboot(keys);
	board_set("speaker.bass", "-2");
	board_set("speaker.preset", "up");
	assert_sound("night", 6, -30);
	reboot(keys);
	assert_sound("night", 6, -30);
	board_set("speaker.bass", "1");
	reboot(keys);
	assert_sound("night", 1, -30);
	assert_int_equal(board_logged("speaker.bass is 1 dB, not 6 dB"), 1);
	board_set("speaker.bass", "default");
	assert_sound("night", 6, -30);
}

static void leaving_a_preset_raises_no_volume_and_opens_no_microphone(void **state)
{
	const char *keys = PRESETS("night", 6, -30);

	reboot(keys);
	assert_sound("night", 6, -30);
	board_set("speaker.preset", "flat");
	for (int round = 0; round < 2; round++) {
		assert_sound("flat", 0, -30);
		assert_true(board_get("microphone.mute"));
		reboot(keys);
	}
}

static void a_reload_changes_or_edits_the_preset(void **state)
{
	reboot(WITH_BASS);
	reload(PRESETS("night", 6, -30));
	assert_sound("night", 6, -30);
	reload(PRESETS("night", 3, -40));
	assert_sound("night", 3, -40);
	reload(PRESETS("flat", 3, -40));
	assert_sound("flat", 0, -40);
	assert_true(board_get("microphone.mute"));

	board_set("speaker.preset", "night");
	board_set("speaker.bass", "1");
	reload(PRESETS("flat", 5, -35));
	assert_sound("night", 1, -35);
	assert_above(board_logged("speaker.preset is night, not flat"), 1);
	reload(WITH_BASS ", 'presets': {'other': {}}");
	assert_sound("other", 1, -35);
}

#define DAY_AND(name)                                                                         \
	"'presets': {'day': {'controls': {'speaker.volume': -7, 'microphone.mute': false}}, " \
	"'" name "': {'controls': {'speaker.volume': -51, 'microphone.mute': true}}}"

static void a_renamed_preset_leaves_its_volume_and_its_mute(void **state)
{
	reboot(DAY_AND("night"));
	board_set("speaker.preset", "night");
	reload(DAY_AND("late"));
	for (int round = 0; round < 2; round++) {
		assert_near(board_get("speaker.volume"), -51, 0);
		assert_true(board_get("microphone.mute"));
		reboot(DAY_AND("late"));
	}
	board_set("speaker.preset", "day");
	assert_near(board_get("speaker.volume"), -7, 0);
	assert_false(board_get("microphone.mute"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(version_1_is_read),
		BOARD_TEST(a_mute_outlasts_an_upgrade_from_the_last_release),
		BOARD_TEST(the_hosts_values_outlast_the_process_and_the_users_the_power),
		BOARD_TEST(each_setting_is_on_the_disk_within_three_seconds),
		BOARD_TEST(a_value_out_of_range_becomes_the_nearest_and_is_kept_for_later),
		BOARD_TEST(a_range_that_comes_back_or_a_coarser_step_raises_nothing),
		BOARD_TEST(the_log_says_which_value_wins_and_default_forgets_it),
		BOARD_TEST(a_wrong_value_spoils_no_other),
		BOARD_TEST(each_damaged_file_is_set_aside_whole),
		BOARD_TEST(a_failed_write_is_named_and_made_good),
		BOARD_TEST(if_run_is_full_a_replug_loses_nothing_and_a_restart_is_quiet),
		BOARD_TEST(another_state_directory_changes_no_value_and_loses_none),
		BOARD_TEST(a_preset_is_remembered_with_what_was_set_after_it),
		BOARD_TEST(leaving_a_preset_raises_no_volume_and_opens_no_microphone),
		BOARD_TEST(a_reload_changes_or_edits_the_preset),
		BOARD_TEST(a_renamed_preset_leaves_its_volume_and_its_mute),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
