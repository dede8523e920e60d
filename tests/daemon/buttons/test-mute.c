// SPDX-License-Identifier: MIT
/* One press of mute toggles once, whoever else reacts to it; and the ring tone. */
#include "daemon/dsp/ring-tone.h"
#include "tests/daemon/buttons/desk.h"

#define MUTE (1u << CALL_LED_MUTE)
#define OFF_HOOK (1u << CALL_LED_OFF_HOOK)

static bool is_muted(const struct desk *desk)
{
	return keypad_call(&desk->keypad) & MUTE;
}

/* 'a' is an app that toggles its LED, and 'd' a desktop that toggles the control. */
static void react(struct desk *desk, const char *who)
{
	struct keypad *keypad = &desk->keypad;

	for (; *who; who++) {
		desk_wait(desk, 100);
		if (*who == 'a')
			keypad_set_leds(keypad, keypad->host_leds ^ MUTE, CALL_LED_BITS);
		else
			mute_set_control(&keypad->mute, !keypad->mute.control);
	}
}

static void test_one_press_toggles_once_on_every_kind_of_host(void **state)
{
	static const char *const hosts[] = { "", "a", "d", "ad", "da" };

	for (size_t i = 0; i < ARRAY_SIZE(hosts); i++) {
		struct desk *desk = desk_start(state, "{}");

		for (int press = 1; press <= 4; press++) {
			desk_press(desk, BUTTON_MUTE, 2000);
			assert_string_equal(desk_fetch(desk), "+mute -mute");
			assert_int_equal(is_muted(desk), press % 2);
			react(desk, hosts[i]);
			assert_int_equal(is_muted(desk), press % 2);
			desk_wait(desk, 3000);
			assert_int_equal(is_muted(desk), press % 2);
			assert_int_equal(desk->keypad.mute.control,
					 press % 2 && strcmp(hosts[i], "a") != 0);
		}
	}
}

static void test_the_led_overrules_the_press(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	keypad_set_leds(&desk->keypad, MUTE, CALL_LED_BITS);
	desk_press(desk, BUTTON_MUTE, 0);
	keypad_set_leds(&desk->keypad, MUTE, CALL_LED_BITS);
	desk_wait(desk, 1000);
	assert_true(is_muted(desk));

	/* The app has gone, and left its LED on. */
	desk_press(desk, BUTTON_MUTE, 0);
	desk_wait(desk, 1000);
	assert_false(is_muted(desk));
}

static void test_a_report_about_another_led_is_no_answer(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	desk_press(desk, BUTTON_MUTE, 0);
	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	desk_wait(desk, 1000);
	assert_true(is_muted(desk));
}

/* Jitsi was muted in its own window. Our press makes it unmute, and it answers with no LED lit. */
static void test_an_answer_counts_even_if_it_changes_no_led(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	desk_press(desk, BUTTON_MUTE, 0);
	keypad_set_leds(&desk->keypad, 0, CALL_LED_BITS);
	desk_wait(desk, 1000);
	assert_false(is_muted(desk));

	/* Its first answer to a press is about the hook, in that LED's own report. */
	desk_press(desk, BUTTON_MUTE, 0);
	keypad_set_leds(&desk->keypad, 0, OFF_HOOK);
	desk_wait(desk, 1000);
	assert_true(is_muted(desk));
}

static void test_a_mute_led_that_was_dark_already_undoes_no_mute(void **state)
{
	static const unsigned int reports[] = { 0, OFF_HOOK, OFF_HOOK, 0 };
	struct desk *desk = desk_start(state, "{}");

	desk_press(desk, BUTTON_MUTE, 0);
	desk_wait(desk, 1000);
	for (size_t i = 0; i < COUNT(reports); i++) {
		keypad_set_leds(&desk->keypad, reports[i], CALL_LED_BITS);
		assert_true(is_muted(desk));
	}
}

static void test_an_app_undoes_the_buttons_mute_but_not_a_mixers(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	desk_press(desk, BUTTON_MUTE, 0);
	desk_wait(desk, 1000);
	react(desk, "aa");
	assert_false(is_muted(desk));

	react(desk, "daa");
	assert_true(is_muted(desk));
	desk_press(desk, BUTTON_MUTE, 0);
	desk_wait(desk, 1000);
	assert_false(is_muted(desk) || desk->keypad.mute.control);
}

static void test_mute_through_sleep_and_without_a_host(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	keypad_set_leds(&desk->keypad, MUTE | OFF_HOOK, CALL_LED_BITS);
	keypad_set_host(&desk->keypad, HOST_SUSPENDED, 0);
	assert_int_equal(keypad_call(&desk->keypad), MUTE);
	keypad_set_host(&desk->keypad, HOST_ABSENT, 0);
	assert_true(is_muted(desk) && desk->keypad.mute.control);
	desk_press(desk, BUTTON_MUTE, 0);
	assert_false(is_muted(desk));

	desk_press(desk, BUTTON_MUTE, 0);
	assert_true(desk->keypad.mute.control);
	keypad_set_host(&desk->keypad, HOST_CONNECTED, 0);
	assert_true(is_muted(desk));
	assert_string_equal(desk_fetch(desk), "");
}

/* The peak of so many milliseconds. Fails on a step that the notes themselves cannot make. */
static float ring_for(struct ring_tone *tone, unsigned int ms, float *last)
{
	float peak = 0;

	for (unsigned int frame = 0; frame < ms * tone->rate_hz / 1000; frame++) {
		float pair[2] = { 0 };

		ring_tone_mix(tone, pair, 1, 2);
		assert_true(pair[0] == pair[1]);
		assert_true(fabsf(pair[0] - *last) < 0.5 * 2 * M_PI * 880 / tone->rate_hz);
		*last = pair[0];
		peak = fmaxf(peak, fabsf(pair[0]));
	}
	return peak;
}

static void test_the_ring_has_its_cadence_and_no_click(void **state)
{
	struct ring_tone tone = { 48000 };
	float last = 0;

	(void)state;
	assert_false(ring_tone_is_on(&tone));
	ring_tone_set(&tone, 0.5f);
	for (int burst = 0; burst < 4; burst++) {
		assert_float_equal(ring_for(&tone, 420, &last), 0.49, 0.011);
		assert_true(ring_for(&tone, burst % 2 ? 1980 : 180, &last) == 0);
	}
	ring_for(&tone, 101, &last);
	ring_tone_set(&tone, 0);
	assert_true(ring_tone_is_on(&tone));
	ring_for(&tone, 11, &last);
	assert_false(ring_tone_is_on(&tone));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		DESK_TEST(test_one_press_toggles_once_on_every_kind_of_host),
		DESK_TEST(test_the_led_overrules_the_press),
		DESK_TEST(test_a_report_about_another_led_is_no_answer),
		DESK_TEST(test_an_answer_counts_even_if_it_changes_no_led),
		DESK_TEST(test_a_mute_led_that_was_dark_already_undoes_no_mute),
		DESK_TEST(test_an_app_undoes_the_buttons_mute_but_not_a_mixers),
		DESK_TEST(test_mute_through_sleep_and_without_a_host),
		cmocka_unit_test(test_the_ring_has_its_cadence_and_no_click),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
