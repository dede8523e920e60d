// SPDX-License-Identifier: MIT
/* Which of a host's writes count, and who can open a muted microphone. */
#include "tests/daemon/service/fakes/board.h"

#define AFTER_GREETING_MS 5100
#define WITH_SWITCH                                                              \
	"'buttons': {'keys': {'KEY_MICMUTE': 'mute', 'SW_MUTE_DEVICE': {'set': " \
	"'microphone.mute'}}}"

static void press_mute(void)
{
	key_set(KEY_OF_MUTE, true);
	key_set(KEY_OF_MUTE, false);
}

static void host_mutes(bool on)
{
	host_write(UNIT_MICROPHONE, FEATURE_MUTE, 0, on);
}

static void host_sets_volume(int volume_db)
{
	host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, volume_db * CONTROL_SCALE);
}

static void kill_and_start(void)
{
	board_kill();
	board_call();
}

static void reload_with_a_replug(void)
{
	board_configure("", "'device': {'product': 'New'}");
	assert_true(board_reload());
	board_call();
}

static void replug(void)
{
	host_set_state(HOST_ABSENT);
	board_call();
}

static void sleep_and_wake(void)
{
	host_set_state(HOST_SUSPENDED);
	board_wait(10000);
	board_call();
}

static void a_mute_and_a_level_from_the_board_stand_through_each_greeting(void **state)
{
	static void (*const upsets[])(void) = { kill_and_start, reload_with_a_replug, replug,
						sleep_and_wake };

	board_call();
	for (size_t i = 0; i < COUNT(upsets); i++) {
		press_mute();
		board_set("speaker.volume", "-45");
		board_wait(1000);
		upsets[i]();
		board.announcements = 0;
		host_mutes(false);
		host_sets_volume(-6);
		assert_int_equal(board.announcements, 2);
		assert_false(board_sends_voice());
		assert_true(board.lamp);
		assert_near(board_ear_db(), -45, 0.2);

		board_wait(AFTER_GREETING_MS);
		host_mutes(false);
		host_sets_volume(-6);
		assert_true(board_sends_voice());
		assert_near(board_get("speaker.volume"), -6, 0);
	}
}

static void the_host_undoes_its_own_mute_at_once(void **state)
{
	board_call();
	host_mutes(true);
	host_sets_volume(-45);
	kill_and_start();
	assert_false(board_sends_voice());
	host_mutes(false);
	host_sets_volume(-6);
	assert_true(board_sends_voice());
	assert_near(board_get("speaker.volume"), -6, 0);
}

static void what_is_set_while_the_host_sleeps_outlasts_its_waking(void **state)
{
	board_call();
	board_wait(AFTER_GREETING_MS);
	host_set_state(HOST_SUSPENDED);
	press_mute();
	board_set("speaker.volume", "-45");
	host_set_state(HOST_CONNECTED);
	host_mutes(false);
	host_sets_volume(-12);
	board_wait(300);
	assert_int_equal(host_read(UNIT_SPEAKER, FEATURE_VOLUME, 0), -45 * CONTROL_SCALE);
	board_call();
	assert_false(board_sends_voice());
	assert_near(board_ear_db(), -45, 0.2);
}

static void a_level_saved_before_the_boot_is_only_where_a_desktop_begins(void **state)
{
	board_call();
	board_set("speaker.volume", "-45");
	board_set("microphone.mute", "on");
	board_wait(3000);
	board_cut_power();
	board_call();
	host_mutes(false);
	host_sets_volume(-6);
	assert_false(board_sends_voice());
	assert_near(board_ear_db(), -6, 0.2);
}

static void a_probe_that_a_pulled_cable_cuts_short_is_not_kept(void **state)
{
	board_configure("", "");
	assert_true(board_start());
	for (int is_streaming = 0; is_streaming < 2; is_streaming++) {
		host_set_state(HOST_CONNECTED);
		host_set_streaming(is_streaming);
		host_sets_volume(is_streaming ? -11 : 0);
		host_set_streaming(false);
		host_set_state(HOST_SUSPENDED);
		board_wait(1000);
		replug();
		assert_near(board_get("speaker.volume"), -12, 0);
		host_set_state(HOST_ABSENT);
	}
}

static void a_probe_is_neither_heard_nor_kept(void **state)
{
	board_configure("", "'sidetone': {'always': true}");
	assert_true(board_start());
	host_set_state(HOST_CONNECTED);
	board_wait(200);
	for (int kills = 0; kills < 2; kills++) {
		double before_db = board_ear_db();

		host_sets_volume(0);
		assert_int_equal(host_read(UNIT_SPEAKER, FEATURE_VOLUME, 0), 0);
		board_set("microphone.volume", "3");
		board_wait(50);
		assert_near(board_ear_db(), before_db, 0.1);
		if (kills)
			kill_and_start();
		else
			host_set_state(HOST_ABSENT);
		assert_near(board_get("speaker.volume"), -12, 0);
		host_set_state(HOST_CONNECTED);
	}
}

static void an_apps_mute_outlasts_a_reset_and_a_kill(void **state)
{
	static void (*const upsets[])(void) = { replug, kill_and_start, reload_with_a_replug };

	board_call();
	for (size_t i = 0; i < COUNT(upsets); i++) {
		press_mute();
		host_show_mute(true);
		board_wait(1000);
		upsets[i]();
		host_show_mute(false);
		host_mutes(false);
		assert_false(board_sends_voice());

		/* The app shows its state again, and its user unmutes. */
		host_show_mute(true);
		host_show_mute(false);
		assert_true(board_sends_voice());
	}
}

static void nothing_opens_what_a_switch_holds_nor_does_its_going(void **state)
{
	board_configure("", WITH_SWITCH);
	board_call();
	board_wait(AFTER_GREETING_MS);
	key_set(KEY_OF_SWITCH, true);
	host_mutes(false);
	board_set("microphone.mute", "off");
	press_mute();
	assert_false(board_sends_voice());
	board_configure("", "");
	assert_true(board_reload());
	board_wait(1000);
	assert_false(board_sends_voice());
	press_mute();
	assert_true(board_sends_voice());
}

static void a_mute_outlasts_a_configuration_without_a_microphone(void **state)
{
	for (int presses_late = 0; presses_late < 2; presses_late++) {
		board_call();
		if (!presses_late)
			press_mute();
		board_configure("", "'microphone': false");
		assert_true(board_reload());
		if (presses_late)
			press_mute();
		board_stop();
		board_configure("", "");
		board_call();
		assert_false(board_sends_voice());
		board_set("microphone.mute", "off");
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(a_mute_and_a_level_from_the_board_stand_through_each_greeting),
		BOARD_TEST(the_host_undoes_its_own_mute_at_once),
		BOARD_TEST(what_is_set_while_the_host_sleeps_outlasts_its_waking),
		BOARD_TEST(a_level_saved_before_the_boot_is_only_where_a_desktop_begins),
		BOARD_TEST(a_probe_that_a_pulled_cable_cuts_short_is_not_kept),
		BOARD_TEST(a_probe_is_neither_heard_nor_kept),
		BOARD_TEST(an_apps_mute_outlasts_a_reset_and_a_kill),
		BOARD_TEST(nothing_opens_what_a_switch_holds_nor_does_its_going),
		BOARD_TEST(a_mute_outlasts_a_configuration_without_a_microphone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
