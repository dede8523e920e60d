// SPDX-License-Identifier: MIT
/* A reload as a transaction: what it refuses changes nothing, and nobody waits for it. */
#include "tests/daemon/service/fakes/board.h"

#define QUIET "'sidetone': false"
#define MIXER(master, headphone, more)                 \
	"'mixer': {'Master Playback Volume': " #master \
	", 'Headphone Playback Volume': " #headphone more "}"

static double loudest, quietest;

static void follow_level(void)
{
	loudest = MAX(loudest, board.ear_peaks[0]);
	quietest = MIN(quietest, board.ear_peaks[0]);
}

static void watch_level(void)
{
	loudest = 0;
	quietest = INFINITY;
	board.each_ms = follow_level;
}

static double to_db(double peak)
{
	return 20 * log10(peak / MUSIC_PEAK);
}

static void assert_refused(const char *codec_keys, const char *keys, const char *cause)
{
	board_configure(codec_keys, keys);
	assert_false(board_reload());
	assert_contains(json_object_get_string(board.reload_reply), cause);
	assert_contains(json_object_get_string(board.reload_reply), "\"invalid\": true");
}

static void a_wrong_file_is_neither_heard_nor_written_nor_seen_by_the_host(void **state)
{
	board_configure(MIXER(60, 30, ""), QUIET);
	board_call();
	board.cards[0].writes = 0;
	watch_level();
	assert_refused(MIXER(60, 60, ", 'Output Route': 'Typo'"), QUIET, "Typo");
	assert_refused(MIXER(60, 60, ", 'No Such': 1"), "'microphone': false", "No Such");
	assert_refused("'device': 'hw:Z'", "'device': {'product': 'New'}", "hw:Z");
	assert_refused("", "'speaker': {'jack': 'No Jack'}", "No Jack");
	assert_refused("", "'speaker': {'volume': {'control': 'Output Route'}}", "no scale in dB");
	assert_int_equal(board.cards[0].writes, 0);
	assert_int_equal(board.gadgets, 1);
	assert_near(to_db(loudest), -42, 0.3);
	assert_near(to_db(quietest), -42, 0.3);
}

static void a_missing_control_is_refused_while_the_codec_is_lent(void **state)
{
	board_call();
	board_ask("{'command': 'lend', 'seconds': 10}");
	board_wait(10);
	assert_refused("'mixer': {'No Such': 1}", "", "No Such");
	board_configure(MIXER(50, 60, ""), "");
	assert_true(board_reload());
	assert_int_equal(board.cards[0].values[CARD_MASTER], 50);
}

static void the_host_and_the_keys_are_served_while_a_slow_codec_wakes(void **state)
{
	board_configure("", "'buttons': {'cues': false}");
	board_call();
	board.wake_ms = 400;
	board_configure("'device': 'hw:B'", "'speaker': {'volume': {'max_db': -30}}");
	board_begin_reload();
	board_wait(1000);
	assert_true(board.is_reloading);
	assert_true(isinf(board_ear_db()));
	key_set(KEY_OF_MUTE, true);
	key_set(KEY_OF_MUTE, false);
	assert_true(board.lamp);
	watch_level();
	board_wait(1000);
	assert_false(board.is_reloading || board_sends_voice());
	assert_int_equal(board.unserved_ms, 0);
	assert_near(to_db(loudest), -30, 0.5);
}

static void a_mixer_that_fails_half_way_is_put_back(void **state)
{
	board_configure(MIXER(30, 30, ""), QUIET);
	board_call();
	watch_level();
	board.mixer_fails = true;
	board.good_writes = 1;
	assert_refused(MIXER(60, 60, ""), QUIET, "cannot be set");
	board_wait(1000);
	assert_true(board_has_problem("cannot be put back"));
	board.mixer_fails = false;
	board_wait(1000);
	assert_false(board_has_problem("cannot be put back"));
	assert_int_equal(board.cards[0].values[CARD_MASTER], 30);
	assert_near(board_ear_db(), -72, 0.3);
	assert_near(to_db(loudest), -72, 0.3);
}

static void a_gadget_that_fails_brings_the_old_one_back_with_its_mixer(void **state)
{
	board_configure(MIXER(30, 60, ""), QUIET);
	board_call();
	board_set("speaker.volume", "-3");
	board.next_gadget_fails = true;
	assert_refused(MIXER(60, 60, ""), "'speaker': {'volume': {'max_db': -30}}", "controller");
	assert_int_equal(board.cards[0].values[CARD_MASTER], 30);
	board_call();
	assert_near(board_ear_db(), -33, 0.3);
}

static long most_gain;

static void follow_gain(void)
{
	most_gain = MAX(most_gain,
			board.cards[0].values[CARD_MASTER] + board.cards[0].values[CARD_HEADPHONE]);
}

/* The fade does not reach what the codec passes to the ear by itself. */
static void the_mixer_is_lowered_before_it_is_raised(void **state)
{
	board_configure(MIXER(20, 60, ""), "");
	board_call();
	board.mixer_ms = 5;
	board.each_ms = follow_gain;
	board_configure(MIXER(60, 20, ""), "");
	assert_true(board_reload());
	assert_int_equal(most_gain, 80);
}

static void a_control_that_takes_a_volume_is_left_to_it_and_then_set_to_0_db(void **state)
{
	static const char keys[] = QUIET ", 'speaker': {'volume': {'control': 'Headphone'}}, "
					 "'microphone': {'volume': {'control': 'Mic'}}";

	board_configure(MIXER(60, 60, ""), keys);
	board_call();
	board_set("speaker.volume", "-51");
	board_set("microphone.volume", "24");
	board_wait(1000);
	watch_level();
	board_configure(MIXER(59, 60, ""), keys);
	assert_true(board_reload());
	board_wait(200);
	assert_int_equal(board.cards[0].values[CARD_HEADPHONE], CARD_UNITY - 51);
	board_configure("", QUIET);
	assert_true(board_reload());
	board_wait(200);
	assert_int_equal(board.cards[0].values[CARD_MICROPHONE], CARD_UNITY);
	assert_near(board_ear_db(), -52, 0.3);
	assert_near(to_db(loudest), -51, 0.3);
}

static void a_control_that_nobody_has_set_takes_its_new_default_with_no_gap(void **state)
{
	board_configure("", "'sidetone': {'muted': true}");
	board_call();
	board_set("microphone.volume", "-3");
	board.announcements = 0;
	watch_level();
	board_configure("",
			"'sidetone': {'muted': true}, 'speaker': {'volume': {'default_db': -20}}, "
			"'microphone': {'volume': {'default_db': 3}}");
	assert_true(board_reload());
	board_wait(200);
	assert_near(to_db(quietest), -20, 0.3);
	assert_near(board_get("microphone.volume"), -3, 0);
	assert_int_equal(board.announcements, 1);
}

static void an_end_in_mid_reload_leaves_the_mixer_as_it_was(void **state)
{
	board.mixer_ms = 5;
	for (unsigned int ms = 0; ms < 30; ms += 3) {
		board_configure(MIXER(30, 30, ""), "");
		board_call();
		board_configure(MIXER(60, 60, ""), "");
		board_begin_reload();
		board_wait(10 + ms);
		if (!board.is_reloading)
			break;
		board_stop();
		assert_int_equal(board.cards[0].values[CARD_MASTER], 30);
		assert_int_equal(board.cards[0].values[CARD_HEADPHONE], 30);
	}
	assert_above(board.cards[0].writes, 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(a_wrong_file_is_neither_heard_nor_written_nor_seen_by_the_host),
		BOARD_TEST(a_missing_control_is_refused_while_the_codec_is_lent),
		BOARD_TEST(the_host_and_the_keys_are_served_while_a_slow_codec_wakes),
		BOARD_TEST(a_mixer_that_fails_half_way_is_put_back),
		BOARD_TEST(a_gadget_that_fails_brings_the_old_one_back_with_its_mixer),
		BOARD_TEST(the_mixer_is_lowered_before_it_is_raised),
		BOARD_TEST(a_control_that_takes_a_volume_is_left_to_it_and_then_set_to_0_db),
		BOARD_TEST(a_control_that_nobody_has_set_takes_its_new_default_with_no_gap),
		BOARD_TEST(an_end_in_mid_reload_leaves_the_mixer_as_it_was),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
