// SPDX-License-Identifier: MIT
/* The codec's life and its mixer, with cards that come and go and programs that rewrite them. */
#include "tests/daemon/service/fakes/board.h"

#define LOW_MASTER "'mixer': {'Master Playback Volume': 40}"

static bool starts_with(const char *control, const char *value)
{
	char keys[128];

	if (board.headset)
		board_stop();
	snprintf(keys, sizeof(keys), "'mixer': {'%s': '%s'}", control, value);
	board_configure(keys, "");
	return board_start();
}

static void a_mixers_value_means_what_it_says(void **state)
{
	static const struct {
		const char *text;
		long value;
	} volumes[] = { { "+5", 5 },   { "010", 10 }, { "-6dB", 54 }, { "-6.5 dB", 53 },
			{ "0db", 60 }, { "50%", 30 }, { "0", 0 },     { "7, 7", 7 } },
	  switches[] = { { "false", 0 }, { "true", 1 }, { "OFF", 0 }, { "yes", 1 }, { "0", 0 } };
	static const char *const wrong[] = { "61",   "-1",  "3dB",  "-61dB",
					     "101%", "1.5", "loud", "5,x" };

	for (size_t i = 0; i < COUNT(volumes); i++) {
		assert_true(starts_with("Master Playback Volume", volumes[i].text));
		assert_int_equal(board.cards[0].values[CARD_MASTER], volumes[i].value);
	}
	for (size_t i = 0; i < COUNT(switches); i++) {
		assert_true(starts_with("headphone playback switch", switches[i].text));
		assert_int_equal(board.cards[0].values[CARD_SWITCH], switches[i].value);
	}
	assert_true(starts_with("Output Route", "Off"));
	assert_int_equal(board.cards[0].values[CARD_ROUTE], 1);
	for (size_t i = 0; i < COUNT(wrong); i++)
		assert_false(starts_with("Master Playback Volume", wrong[i]));
	assert_false(starts_with("Headphone Playback Switch", "toggle"));
	assert_false(starts_with("Output Route", "2"));
}

static void a_rewrite_soon_after_the_card_appears_is_undone_and_a_later_one_is_named(void **state)
{
	board_configure(LOW_MASTER ", 'idle_seconds': 1", "");
	assert_true(board_start());
	for (int appearance = 0; appearance < 2; appearance++) {
		board_wait(30000);
		card_write(0, CARD_MASTER, 60);
		board_wait(10);
		assert_int_equal(board.cards[0].values[CARD_MASTER], 40);
		assert_int_equal(board_logged("was set again"), appearance + 1);
		assert_false(board_has_problem("Master"));

		board_wait(31000);
		card_write(0, CARD_MASTER, 50);
		board_call();
		assert_int_equal(board.cards[0].values[CARD_MASTER], 50);
		assert_true(board_has_problem("Master Playback Volume"));
		card_write(0, CARD_MASTER, 40);
		board_wait(10);
		assert_false(board_has_problem("Master"));

		card_set_absent(0, true);
		board_wait(500);
		card_set_absent(0, false);
		board_wait(500);
		host_set_streaming(false);
	}
}

static void a_card_that_is_late_or_goes_is_named_and_set_before_it_is_heard(void **state)
{
	board_configure(LOW_MASTER,
			"'sidetone': false, 'speaker': {'volume': {'control': 'Headphone'}}");
	card_set_absent(0, true);
	board.mixer_ms = 5;
	board_call();
	for (int round = 0; round < 2; round++) {
		assert_true(board_has_problem("trying again"));
		card_set_absent(0, false);
		for (int ms = 0; ms < 600; ms += 8)
			assert_below(board_ear_db(), -31.7);
		assert_near(board_ear_db(), -32, 0.3);
		assert_false(board_has_problem("trying again"));
		card_set_absent(0, true);
		board_wait(300);
	}
}

static void a_lower_volume_is_heard_at_once_however_slow_the_mixer(void **state)
{
	board_configure("", "'sidetone': false, 'speaker': {'volume': {'control': 'Headphone'}}");
	board_call();
	board.mixer_ms = 40;
	board_set("speaker.volume", "-50");
	board_wait(60);
	for (int ms = 0; ms < 2000; ms += 8)
		assert_between(board_ear_db(), -52.5, -49.7);
	assert_int_equal(board.cards[0].values[CARD_HEADPHONE], CARD_UNITY - 50);
}

static bool is_open(void)
{
	return strstr(json_object_get_string(board_ask("{'command': 'status'}")),
		      "\"state\": \"open\"");
}

static void it_is_released_when_idle_or_lent(void **state)
{
	board_call();
	board_wait(11000);
	assert_true(is_open());
	board_ask("{'command': 'lend', 'seconds': 1}");
	board_wait(900);
	assert_false(is_open());
	board_wait(200);
	assert_true(is_open());
	host_set_streaming(false);
	board_wait(9000);
	assert_true(is_open());
	board_wait(2000);
	assert_false(is_open());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(a_mixers_value_means_what_it_says),
		BOARD_TEST(
			a_rewrite_soon_after_the_card_appears_is_undone_and_a_later_one_is_named),
		BOARD_TEST(a_card_that_is_late_or_goes_is_named_and_set_before_it_is_heard),
		BOARD_TEST(a_lower_volume_is_heard_at_once_however_slow_the_mixer),
		BOARD_TEST(it_is_released_when_idle_or_lent),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
