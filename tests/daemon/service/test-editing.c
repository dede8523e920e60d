// SPDX-License-Identifier: MIT
/* Edits of the running headset, by a host and on the board: what is heard, and what is kept. */
#include "support/files.h"
#include "tests/daemon/service/fakes/program.h"

#define QUIET "'sidetone': false"
#define STATE CONFIG_STATE_DIRECTORY "/state.json"
#define DONE "{'ok':true,'replugged':false}"
#define EDIT(members) "{'command': 'config', " members "}"
#define SET(keys) EDIT("'set': {" keys "}")
#define NIGHT                                                                           \
	"'presets': {'night': {'controls': {'speaker.volume': -40, 'microphone.mute': " \
	"true}}}, " QUIET

static struct program host;
static double loudest, quietest;

static void call(const char *keys)
{
	static uint32_t client;

	board_configure("", keys);
	board_call();
	host = (struct program){ .client = ++client };
}

static const char *ask(const char *request)
{
	return program_ask(&host, "%s", request);
}

static const char *value_of(const char *key)
{
	return json_object_get_string(
		json_object_object_get(board_ask(EDIT("'key': '%s'"), key), "value"));
}

static void follow_level(void)
{
	const double level_db = 20 * log10(board.ear_peaks[0] / MUSIC_PEAK);

	loudest = MAX(loudest, level_db);
	quietest = MIN(quietest, level_db);
}

static void watch_level(void)
{
	loudest = -INFINITY;
	quietest = INFINITY;
	board.each_ms = follow_level;
}

static void an_edit_is_heard_and_outlasts_a_kill_a_reload_and_the_power(void **state)
{
	call(QUIET);
	assert_string_equal(ask(SET("'speaker.parametric_eq': ['Preamp: -10 dB']")), DONE);
	board_wait(100);
	assert_near(board_ear_db(), -22, 0.3);
	board_kill();
	call(QUIET);
	assert_near(board_ear_db(), -22, 0.3);
	assert_true(board_reload());
	board_wait(3000);
	assert_near(board_ear_db(), -22, 0.3);
	board_cut_power();
	call(QUIET);
	assert_near(board_ear_db(), -22, 0.3);
	assert_string_equal(ask(EDIT("'reset': true")), DONE);
	board_wait(3000);
	assert_near(board_ear_db(), -12, 0.3);
	assert_null(strstr(disk_file(STATE), "edits"));
}

static void a_hosts_graphic_equaliser_is_heard_but_it_names_no_file(void **state)
{
	static const char *const naming[] = {
		SET("'speaker.convolution': '/dev/null'"),
		SET("'speaker.virtual_surround': '/dev/null'"),
		SET("'presets.a': {'convolution': '/dev/null'}"),
		SET("'microphone.parametric_eq': ['Convolution: /dev/null']"),
	};

	call(QUIET);
	for (size_t i = 0; i < COUNT(naming); i++)
		assert_contains(ask(naming[i]), "only root on the board may");
	assert_contains(ask(SET("'microphone.parametric_eq': ['GraphicEQ: 100 20']")),
			"boosts by 20");
	watch_level();
	assert_string_equal(ask(SET("'speaker.parametric_eq': ['GraphicEQ: 100 -10']")), DONE);
	board_wait(200);
	assert_near(board_ear_db(), -22, 0.3);
	assert_string_equal(ask(SET("'speaker.parametric_eq': ['GraphicEQ: 100 30']")), DONE);
	board_wait(3000);
	assert_near(board_ear_db(), -12, 0.3);
	assert_string_equal(ask(SET("'speaker.parametric_eq': null")), DONE);
	board_wait(200);
	assert_near(loudest, -12, 0.3);
}

static void a_saved_state_with_edits_opens_whole(void **state)
{
	size_t length;
	char *text = file_read_all(FIXTURES "/state-with-edits.json", 1 << 20, &length);

	disk_put(STATE, text);
	free(text);
	call("'presets': {'old': {}}");
	assert_string_equal(value_of("latency"), "8");
	assert_null(value_of("presets.old"));
	assert_near(board_ear_db(), -20 - 6, 0.3);
	assert_false(board_has_problem("edit"));
}

static void a_dry_run_says_what_would_happen_and_changes_nothing(void **state)
{
	call("");
	assert_contains(ask(EDIT("'dry_run': true, 'set': {'class': 'uac2'}")),
			"'replugs':true,'interrupts':true");
	assert_contains(ask(EDIT("'dry_run': true, 'set': {'latency': 'safe'}")),
			"'replugs':false,'interrupts':true");
	assert_contains(
		ask(EDIT("'dry_run': true, 'set': {'speaker.parametric_eq': 'Preamp: -9'}")),
		"'replugs':false,'interrupts':false,'warnings':[]");
	assert_contains(ask(EDIT("'dry_run': true, 'set': {'latency': 'minimum'}")), "needs");
	assert_contains(ask(EDIT("'from': 'edits'")), "'value':{}");
	assert_int_equal(board.gadgets, 1);
}

static void a_drag_touches_nothing_else_and_never_dips(void **state)
{
	call(QUIET);
	assert_string_equal(ask("{'command': 'events'}"), "{'ok':true}");
	board.cards[0].writes = 0;
	watch_level();
	for (int step = 1; step <= 24; step++) {
		assert_string_equal(
			program_ask(
				&host,
				SET("'speaker.parametric_eq': 'Filter: ON PK Fc 1000 Gain %g Q 1'"),
				-0.25 * step),
			"{'event':'config','keys':['speaker.parametric_eq']}");
		assert_string_equal(program_wait(&host), DONE);
		board_wait(step % 3 * 20);
	}
	board_wait(100);
	assert_near(board_ear_db(), -18, 0.3);
	assert_near(loudest, -12, 0.3);
	assert_near(quietest, -18, 0.3);
	assert_int_equal(board.cards[0].writes + board_logged("edited"), 0);
}

static void a_bypass_drops_the_filters_and_keeps_the_level(void **state)
{
	call(QUIET
	     ", 'speaker': {'parametric_eq': ['Preamp: -2', 'Filter: ON PK Fc 1000 Gain 8 Q 1']}");
	assert_near(board_ear_db(), -12, 0.3);
	assert_string_equal(ask(SET("'speaker.eq_bypass': true")), DONE);
	board_wait(100);
	assert_near(board_ear_db(), -20, 0.3);
}

static void a_louder_equalizer_comes_slowly_even_in_small_steps(void **state)
{
	for (int step_db = 40; step_db; step_db /= 8) {
		call(QUIET ", 'speaker': {'parametric_eq': ['Preamp: -40']}");
		ask(EDIT("'reset': true"));
		board_wait(100);
		watch_level();
		for (int db = -40 + step_db; db <= 0; db += step_db)
			assert_string_equal(
				program_ask(&host, SET("'speaker.parametric_eq': 'Preamp: %d'"),
					    db),
				DONE);
		board_wait(300);
		assert_below(loudest, -52 + 6 + 3.5);
		board_wait(1000);
		assert_near(board_ear_db(), -52 + 6 + 13, 1.5);
		board_wait(2500);
		assert_near(board_ear_db(), -12, 0.3);
	}
}

static void so_does_the_end_of_a_quiet_preset(void **state)
{
	call(QUIET ", 'presets': {'soft': {'parametric_eq': ['Preamp: -30']}, 'plain': {}}");
	watch_level();
	assert_string_equal(ask(SET("'presets.soft': null")), DONE);
	board_wait(200);
	assert_below(loudest, -42 + 6 + 2.5);
	board_wait(3000);
	assert_near(board_ear_db(), -12, 0.3);
}

static void a_preset_that_a_host_chooses_comes_slowly_and_opens_nothing(void **state)
{
	call(QUIET
	     ", 'speaker': {'effects': ['mid']}, 'presets': {"
	     "'soft': {'parametric_eq': ['Preamp: -15'], 'controls': {'speaker.volume': -30}},"
	     "'loud': {'controls': {'speaker.volume': -12, 'speaker.mid': 9,"
	     " 'microphone.mute': false}}}");
	board_set("microphone.mute", "on");
	watch_level();
	assert_contains(ask("{'command': 'set', 'control': 'speaker.preset', 'value': 'loud'}"),
			"'loud'");
	board_wait(200);
	assert_below(loudest, -45 + 6 + 2.5);
	board_wait(4000);
	assert_near(board_ear_db(), -3, 0.3);
	assert_false(board_sends_voice());
	ask("{'command': 'set', 'control': 'speaker.preset', 'value': 'soft'}");
	board_wait(200);
	assert_near(board_ear_db(), -45, 0.3);
}

static void a_host_cannot_boost_or_add_a_howl(void **state)
{
	call(QUIET ", 'speaker': {'eq_headroom': false, 'terminal': 'speakerphone',"
		   " 'parametric_eq': ['Preamp: 3']}");
	assert_contains(ask(SET("'speaker.parametric_eq': 'Preamp: 4'")),
			"lower its Preamp by 4.0");
	assert_contains(ask(SET("'presets.a.parametric_eq': 'Filter: ON PK Fc 99 Gain 9 Q 1'")),
			"boosts by 9.0");
	assert_contains(ask(SET("'microphone.parametric_eq': 'Preamp: 13'")), "more than 12");
	assert_contains(ask(SET("'presets.a.controls.microphone.volume': 7")), "at most 6 dB");
	assert_contains(ask(SET("'sidetone': true")), "howl");
	assert_string_equal(ask(SET("'speaker.parametric_eq': false")), DONE);
	assert_string_equal(ask(EDIT("'reset': true")), DONE);
	assert_true(board_await(SET("'speaker.parametric_eq': 'Preamp: 4', 'sidetone': true")));
}

static void an_edited_preset_raises_nothing_until_it_is_chosen(void **state)
{
	call(NIGHT ", 'speaker': {'effects': ['mid']}");
	watch_level();
	assert_string_equal(ask(SET("'presets.night.controls': {'speaker.volume': 0, "
				    "'speaker.mid': 12, 'microphone.mute': false}")),
			    DONE);
	assert_false(board_sends_voice());
	assert_contains(ask(SET("'speaker.effects': ['mid', 'equalizer'], "
				"'presets.night.controls.speaker.equalizer.1k': 12")),
			"'replugged':true");
	board_call();
	board_kill();
	call(NIGHT ", 'speaker': {'effects': ['mid']}");
	assert_false(board_sends_voice());
	assert_near(loudest, -40, 0.3);
	board_set("speaker.preset", "night");
	assert_true(board_sends_voice());
	assert_near(board_get("speaker.volume"), 0, 0);
	assert_near(board_get("speaker.mid"), 12, 0);
}

static void the_choice_follows_a_renamed_preset_and_no_control_moves(void **state)
{
	call(QUIET ", 'speaker': {'preset': 'b'}, 'presets': {'a': {}, 'b': {'parametric_eq': "
		   "['Preamp: -9'], 'controls': {'microphone.mute': false}}}");
	board_set("microphone.mute", "on");
	watch_level();
	assert_string_equal(ask(SET("'presets.b': null, 'presets.v1.2': {'parametric_eq': "
				    "['Preamp: -9'], 'controls': {'microphone.mute': false}}")),
			    DONE);
	assert_contains(ask("{'command': 'get'}"), "'speaker.preset':'v1.2'");
	assert_string_equal(ask(EDIT("'reset': true")), DONE);
	assert_contains(ask("{'command': 'get'}"), "'speaker.preset':'b'");
	assert_false(board_sends_voice());
	assert_near(loudest, -21, 0.3);
	assert_near(quietest, -21, 0.3);
}

static void a_host_passes_no_switch(void **state)
{
	board.switch_is_down = true;
	call("'buttons': {'keys': {'SW_MUTE_DEVICE': {'set': 'microphone.mute'}}}");
	assert_contains(ask("{'command': 'set', 'control': 'microphone.mute', 'value': false}"),
			":true}}");
	assert_string_equal(ask(SET("'presets.a.controls.microphone.mute': false")), DONE);
	ask("{'command': 'set', 'control': 'speaker.preset', 'value': 'a'}");
	assert_contains(ask(SET("'buttons': false")), "only root");
	assert_false(board_sends_voice());
}

static void an_edit_that_fails_late_is_not_kept(void **state)
{
	call(NIGHT);
	board.next_gadget_fails = true;
	assert_contains(ask(SET("'class': 'uac2', 'presets': {'late': {}}")), "refuses the gadget");
	assert_contains(ask("{'command': 'get'}"), "'speaker.preset':'night'");
	assert_false(board_await(SET("'codec.mixer.No Such': 1")));
	assert_contains(ask(EDIT("'from': 'edits'")), "'value':{}");
}

static void an_edit_that_no_longer_suits_the_file_waits_and_is_named(void **state)
{
	call(QUIET);
	assert_true(board_await(SET("'speaker.crossfeed': false, 'speaker.limit_db': -50, "
				    "'speaker.rates': [96000]")));
	board_configure("", QUIET ", 'speaker': {'channels': 8}");
	assert_true(board_reload());
	assert_true(board_has_problem("the edit of speaker.rates is not used"));
	assert_string_equal(value_of("speaker.limit_db"), "-50");
	assert_string_equal(ask(SET("'microphone.gate_db': -60")), DONE);
	assert_true(board_has_problem("speaker.rates"));
	board_configure("", QUIET);
	assert_true(board_reload());
	assert_false(board_has_problem("edit"));
	assert_string_equal(value_of("speaker.rates"), "[ 96000 ]");
}

static void no_edit_keeps_the_headset_from_starting(void **state)
{
	call(QUIET);
	assert_false(board_await(SET("'codec.rate': 96000")));
	board_stop();
	disk_put(STATE, "{\"version\": 1, \"controls\": {}, \"edits\": {\"codec.rate\": 96000, "
			"\"speaker.parametric_eq\": [\"Preamp: -9\"], \"of.later.release\": 1}}");
	call(QUIET);
	assert_near(board_ear_db(), -21, 0.3);
	assert_true(board_has_problem("is not used"));
	assert_true(board_await(EDIT("'unset': ['of.later.release']")));
	assert_true(board_has_problem("the edit of codec.rate is not used"));
	assert_true(board_await(EDIT("'unset': ['codec.rate']")));
	assert_false(board_has_problem("edit"));
}

static void edits_take_turns_and_one_that_waits_loses_a_right_that_was_taken(void **state)
{
	call(QUIET);
	board.wake_ms = 200;
	board_configure("'device': 'hw:B'", QUIET ", 'remote': 'controls'");
	board_begin_reload();
	assert_contains(ask(SET("'latency': 8")), "allows no edit");
	assert_true(json_object_get_boolean(json_object_object_get(board.reload_reply, "ok")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(an_edit_is_heard_and_outlasts_a_kill_a_reload_and_the_power),
		BOARD_TEST(a_hosts_graphic_equaliser_is_heard_but_it_names_no_file),
		BOARD_TEST(a_saved_state_with_edits_opens_whole),
		BOARD_TEST(a_dry_run_says_what_would_happen_and_changes_nothing),
		BOARD_TEST(a_drag_touches_nothing_else_and_never_dips),
		BOARD_TEST(a_bypass_drops_the_filters_and_keeps_the_level),
		BOARD_TEST(a_louder_equalizer_comes_slowly_even_in_small_steps),
		BOARD_TEST(so_does_the_end_of_a_quiet_preset),
		BOARD_TEST(a_preset_that_a_host_chooses_comes_slowly_and_opens_nothing),
		BOARD_TEST(a_host_cannot_boost_or_add_a_howl),
		BOARD_TEST(an_edited_preset_raises_nothing_until_it_is_chosen),
		BOARD_TEST(the_choice_follows_a_renamed_preset_and_no_control_moves),
		BOARD_TEST(a_host_passes_no_switch),
		BOARD_TEST(an_edit_that_fails_late_is_not_kept),
		BOARD_TEST(an_edit_that_no_longer_suits_the_file_waits_and_is_named),
		BOARD_TEST(no_edit_keeps_the_headset_from_starting),
		BOARD_TEST(edits_take_turns_and_one_that_waits_loses_a_right_that_was_taken),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
