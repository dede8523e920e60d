// SPDX-License-Identifier: MIT
/* Gestures, the hook switch, the volume's route, and presses that the host cannot take. */
#include "tests/daemon/buttons/desk.h"

#define OFF_HOOK (1u << CALL_LED_OFF_HOOK)
#define RING (1u << CALL_LED_RING)
#define assert_host_sees(desk, edges) assert_string_equal(desk_fetch(desk), edges)

enum {
	PLAIN,
	RICH,
	TWICE,
	NEXT,
	DIAL,
	MAPPED
};

#define KEYS                                                                                    \
	"'keys': {'KEY_A': 'stop', 'KEY_B': {'short': 'play-pause', 'long': 'voice-command', "  \
	"'double': 'redial'}, 'KEY_C': {'short': 'flash', 'double': 'stop'}, 'KEY_D': 'next', " \
	"'REL_X': {'increase': 'volume-up', 'decrease': 'volume-down'}}"
#define CONFIG "{'buttons': {" KEYS "}}"

static void input(struct desk *desk, unsigned int binding, int value, unsigned int then_ms)
{
	keypad_input(&desk->keypad, binding, value, desk->now_s);
	desk_wait(desk, then_ms);
}

static void set_link(struct desk *desk, enum host_state host)
{
	keypad_set_host(&desk->keypad, host, desk->now_s);
}

static void test_one_button_answers_calls_and_plays_music(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	/* It comes up as what it went down as, whatever happens meanwhile. */
	desk_press(desk, BUTTON_HOOK_OR_PLAY, 100);
	keypad_set_leds(&desk->keypad, RING, CALL_LED_BITS);
	desk_wait(desk, 200);
	assert_host_sees(desk, "+play-pause -play-pause");
	desk_press(desk, BUTTON_HOOK_OR_PLAY, 0);
	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	assert_host_sees(desk, "+hook");
	desk_press(desk, BUTTON_HOOK_OR_PLAY, 0);
	keypad_set_leds(&desk->keypad, 0, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK_OR_PLAY, 0);
	desk_press(desk, BUTTON_REJECT, 0);
	assert_host_sees(desk, "-hook +play-pause -play-pause +reject -reject");
}

static void test_a_key_with_one_meaning_passes_straight_through(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);

	input(desk, PLAIN, 1, 0);
	assert_host_sees(desk, "+stop");
	assert_true(keypad_deadline_s(&desk->keypad) == NEVER_S);
	input(desk, PLAIN, 1, 2000);
	input(desk, PLAIN, 0, 0);
	input(desk, PLAIN, 0, 0);
	assert_host_sees(desk, "-stop");
}

static void test_short_long_and_double(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);

	input(desk, RICH, 1, 499);
	input(desk, RICH, 0, 299);
	assert_host_sees(desk, "");
	desk_wait(desk, 2);
	assert_host_sees(desk, "+play-pause -play-pause");

	input(desk, RICH, 1, 501);
	assert_host_sees(desk, "+voice-command");
	input(desk, RICH, 0, 1000);
	assert_host_sees(desk, "-voice-command");

	input(desk, RICH, 1, 50);
	input(desk, RICH, 0, 299);
	input(desk, RICH, 1, 1000);
	input(desk, RICH, 0, 1000);
	assert_host_sees(desk, "+redial -redial");

	input(desk, TWICE, 1, 501);
	assert_host_sees(desk, "+flash");
}

static void test_next_and_previous_wind_while_held(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);

	input(desk, NEXT, 1, 100);
	input(desk, NEXT, 0, 0);
	assert_host_sees(desk, "+next -next");
	input(desk, NEXT, 1, 600);
	assert_host_sees(desk, "+fast-forward");
	keypad_lose_input(&desk->keypad, NEXT, desk->now_s);
	desk_press(desk, BUTTON_PREVIOUS, 800);
	desk_wait(desk, 799);
	assert_host_sees(desk, "-fast-forward +rewind");
	desk_wait(desk, 2);
	assert_host_sees(desk, "-rewind");

	desk_press(desk, BUTTON_NEXT, 100);
	keypad_expire(&desk->keypad, desk->now_s + 5);
	assert_host_sees(desk, "+next -next");

	desk = desk_start(state, "{'buttons': {'wind': false, " KEYS "}}");
	input(desk, NEXT, 1, 2000);
	assert_host_sees(desk, "+next");
}

static void test_each_step_and_each_overlapping_press_is_an_edge(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);

	input(desk, DIAL, 2, 0);
	input(desk, DIAL, -1, 0);
	assert_host_sees(desk,
			 "+volume-up -volume-up +volume-up -volume-up +volume-down -volume-down");
	input(desk, PLAIN, 1, 0);
	desk_press(desk, BUTTON_STOP, 0);
	input(desk, PLAIN, 0, 0);
	assert_host_sees(desk, "+stop -stop +stop -stop");

	for (int i = 0; i < 100; i++)
		input(desk, DIAL, INT32_MIN, 0);
	assert_true(desk->presses[ROUTE_NOWHERE] > 0);
	assert_true(desk->keypad.outbox.count < OUTBOX_REPORTS);
	assert_int_equal(desk->keypad.outbox.down, 0);
}

static void test_the_hook_switch_holds_the_call(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	keypad_set_leds(&desk->keypad, RING, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK, 0);
	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	assert_host_sees(desk, "+hook");
	keypad_set_leds(&desk->keypad, 0, CALL_LED_BITS);
	assert_host_sees(desk, "-hook");

	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK, 0);
	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	assert_host_sees(desk, "+hook -hook");

	/* A press that no app took up must not make the next call unanswerable. */
	keypad_set_leds(&desk->keypad, 0, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK, 0);
	keypad_set_leds(&desk->keypad, RING, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK, 0);
	assert_host_sees(desk, "+hook -hook +hook");

	desk = desk_start(state, "{'buttons': {'hook': 'button'}}");
	keypad_set_leds(&desk->keypad, OFF_HOOK, CALL_LED_BITS);
	desk_press(desk, BUTTON_HOOK, 0);
	assert_host_sees(desk, "+hook -hook");
}

static void test_a_volume_press_acts_in_one_place(void **state)
{
	struct desk *desk = desk_start(state, "{}");

	desk_press(desk, BUTTON_VOLUME_UP, 0);
	assert_host_sees(desk, "+volume-up -volume-up");
	set_link(desk, HOST_ABSENT);
	desk_press(desk, BUTTON_VOLUME_UP, 0);
	assert_int_equal(desk->volume_steps, 0);

	desk = desk_start(state, "{'sidetone': {'always': true}}");
	set_link(desk, HOST_ABSENT);
	desk_press(desk, BUTTON_VOLUME_UP, 5000);
	set_link(desk, HOST_CONNECTED);
	desk_wait(desk, 6000);
	assert_int_equal(desk->volume_steps, 1);
	assert_host_sees(desk, "");

	desk = desk_start(state, "{'buttons': {'volume': 'local'}}");
	desk_press(desk, BUTTON_VOLUME_DOWN, 900);
	desk_wait(desk, 2000);
	assert_int_equal(desk->volume_steps, -4);
	assert_host_sees(desk, "");
}

static void test_a_sleep_drops_presses_and_releases_keys(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);

	keypad_set_leds(&desk->keypad, OFF_HOOK | RING, CALL_LED_BITS);
	input(desk, PLAIN, 1, 0);
	assert_host_sees(desk, "+hook +stop");
	desk_press(desk, BUTTON_FLASH, 0);
	set_link(desk, HOST_SUSPENDED);
	assert_int_equal(keypad_call(&desk->keypad), 0);
	desk_press(desk, BUTTON_REDIAL, 0);
	input(desk, RICH, 1, 400);
	set_link(desk, HOST_CONNECTED);
	desk_wait(desk, 1000);
	input(desk, RICH, 0, 1000);
	assert_host_sees(desk, "-stop -hook");
}

static void test_a_withdrawn_press_is_released_in_case_it_arrived(void **state)
{
	struct desk *desk = desk_start(state, CONFIG);
	struct outbox *outbox = &desk->keypad.outbox;
	struct report press, next;

	input(desk, PLAIN, 1, 0);
	assert_true(outbox_take(outbox, &press));
	keypad_drop_reports(&desk->keypad);
	outbox_withdrawn(outbox, &press);

	/* A correction that is withdrawn in its turn leaves the doubt. */
	assert_true(outbox_take(outbox, &next));
	outbox_withdrawn(outbox, &next);
	assert_true(outbox_take(outbox, &next));
	assert_int_equal(next.id, press.id);
	assert_int_equal(next.down, 0);
	outbox_delivered(outbox, &next);
	assert_false(outbox_take(outbox, &next));
}

static void act_at_random(struct desk *desk, unsigned int *seed)
{
	unsigned int choice = rand_r(seed) % 16, number = rand_r(seed);

	if (choice < 6)
		input(desk, number % MAPPED, number >> 8 & 1, 0);
	else if (choice < 9)
		desk_press(desk, 1 + number % (BUTTONS - 1), (number >> 8) % 3 * 400);
	else if (choice < 11)
		desk_wait(desk, number % 700);
	else if (choice == 11)
		set_link(desk, MIN(number % 5, HOST_CONNECTED));
	else if (choice == 12 && desk->keypad.host == HOST_CONNECTED)
		keypad_set_leds(&desk->keypad, number, CALL_LED_BITS);
	else if (choice == 13)
		keypad_drop_reports(&desk->keypad);
	else if (desk->keypad.host == HOST_CONNECTED)
		desk_fetch(desk);
}

static void test_whatever_happens_no_key_stays_down(void **state)
{
	for (unsigned int run = 0; run < 300; run++) {
		struct desk *desk = desk_start(state, CONFIG);
		unsigned int seed = run;

		for (int i = 0; i < 200; i++) {
			act_at_random(desk, &seed);
			assert_true(desk->keypad.host == HOST_CONNECTED ||
				    !desk->keypad.outbox.count);
		}
		set_link(desk, HOST_CONNECTED);
		for (unsigned int binding = 0; binding < MAPPED; binding++)
			input(desk, binding, 0, 0);
		desk_wait(desk, 2000);
		desk_fetch(desk);
		assert_int_equal(desk->keypad.outbox.seen & ~BUTTON_BIT(BUTTON_HOOK), 0);
		assert_true(keypad_deadline_s(&desk->keypad) == NEVER_S);
	}
}

static void test_keys_and_dials_set_controls_and_tell_the_host_nothing(void **state)
{
	struct desk *desk = desk_start(
		state, "{'buttons': {'keys': {'KEY_A': {'set': 'speaker.volume', 'to': 'up'},"
		       " 'KEY_B': {'short': 'stop', 'long': {'set': 'sidetone.mute'}},"
		       " 'REL_X': {'set': 'sidetone.volume'}}}}");

	input(desk, 0, 1, desk->config.buttons.long_press_ms + 200);
	input(desk, 0, 0, 1000);
	input(desk, 1, 1, 3000);
	input(desk, 1, 0, 1000);
	input(desk, 2, -2, 1000);
	assert_string_equal(desk->acts,
			    "speaker.volume:up speaker.volume:up speaker.volume:up "
			    "sidetone.mute:toggle sidetone.volume:down sidetone.volume:down ");
	assert_host_sees(desk, "");
}

static void test_a_latch_follows_its_switch_and_a_lost_one_stays_on(void **state)
{
	struct desk *desk = desk_start(
		state, "{'buttons': {'keys': {'SW_MUTE_DEVICE': {'set': 'microphone.mute'},"
		       " 'KEY_A': {'set': 'microphone.mute', 'to': 'released'}}}}");

	assert_int_equal(desk->keypad.latched, 2);
	input(desk, 0, 1, 10);
	input(desk, 1, 1, 10);
	assert_int_equal(desk->keypad.latched, 1);
	set_link(desk, HOST_ABSENT);
	for (unsigned int binding = 0; binding < 2; binding++)
		keypad_lose_input(&desk->keypad, binding, desk->now_s);
	assert_int_equal(desk->keypad.latched, 3);
	input(desk, 0, 0, 10);
	assert_int_equal(desk->keypad.latched, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		DESK_TEST(test_one_button_answers_calls_and_plays_music),
		DESK_TEST(test_a_key_with_one_meaning_passes_straight_through),
		DESK_TEST(test_short_long_and_double),
		DESK_TEST(test_next_and_previous_wind_while_held),
		DESK_TEST(test_each_step_and_each_overlapping_press_is_an_edge),
		DESK_TEST(test_the_hook_switch_holds_the_call),
		DESK_TEST(test_a_volume_press_acts_in_one_place),
		DESK_TEST(test_a_sleep_drops_presses_and_releases_keys),
		DESK_TEST(test_a_withdrawn_press_is_released_in_case_it_arrived),
		DESK_TEST(test_keys_and_dials_set_controls_and_tell_the_host_nothing),
		DESK_TEST(test_a_latch_follows_its_switch_and_a_lost_one_stays_on),
		DESK_TEST(test_whatever_happens_no_key_stays_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
