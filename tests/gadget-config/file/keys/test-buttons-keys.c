// SPDX-License-Identifier: MIT
/* The keys of `buttons`: what is refused, and that what `check` prints reads back the same. */
#include <linux/input-event-codes.h>

#include "tests/daemon/buttons/desk.h"

static void test_a_bad_mapping_is_refused_with_its_cause(void **state)
{
	static const char *const rows[][2] = {
		{ "{'keys': {'KEY_VOLUMUP': 'stop'}}", "did you mean \"KEY_VOLUMEUP\"" },
		{ "{'keys': {'ABS_X': 'stop'}}", "no key or relative axis" },
		{ "{'keys': {'KEY_MAX': 'stop'}}", "no key or relative axis" },
		{ "{'keys': {'KEY_A': 'louder'}}", "buttons.keys.KEY_A: \"louder\"" },
		{ "{'keys': {'KEY_A': ''}}", "use one of \"volume-up\"" },
		{ "{'keys': {'KEY_A': {}}}", "buttons.keys.KEY_A: {}" },
		{ "{'keys': {'KEY_A': null}}", "buttons.keys.KEY_A" },
		{ "{'keys': {'KEY_A': {'increase': 'stop'}}}", "KEY_A.increase: unknown key" },
		{ "{'keys': {'REL_X': 'stop'}}", "not allowed for an axis" },
		{ "{'keys': {'REL_X': {'long': 'stop'}}}", "REL_X.long: unknown key" },
		{ "{'keys': {'BTN_0': 'stop', 'BTN_MISC': 'next'}}", "are one key" },
		{ "{'keys': ['KEY_A']}", "buttons.keys: " },
		{ "{'keys': {'KEY_A': {'set': 'chat.mix'}}}",
		  "KEY_A: this headset has no control" },
		{ "{'keys': {'KEY_A': {'to': 'up'}}}", "needs \"set\"" },
		{ "{'keys': {'KEY_A': {'set': 'speaker.volume'}}}", "use up or down" },
		{ "{'keys': {'KEY_A': {'set': 'speaker.volume', 'to': 9}}}", "from -60 to 0" },
		{ "{'keys': {'SW_LID': {'set': 'speaker.volume'}}}", "is no switch" },
		{ "{'keys': {'REL_X': {'set': 'speaker.volume', 'to': 'up'}}}", "by itself" },
		{ "{'keys': {'KEY_A': {'long': {'set': 'speaker.mute', 'to': 'held'}}}}",
		  "to themselves" },
		{ "{'leds': {'mute': '../x'}}", "buttons.leds.mute" },
		{ "{'leds': {'mute': 'ACT', 'hold': 'ACT'}}", "already shows mute" },
		{ "{'long_press_ms': 0}", "100 to 5000" },
		{ "{'volume': 'local'}, 'speaker': {'volume': false}", "needs a speaker with a" },
		{ "{'ring_tone': true}, 'speaker': false", "needs a speaker" },
	};
	struct desk *desk = *state;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct error error;
		char text[256];

		snprintf(text, sizeof(text), "{'buttons': %s}", rows[i][0]);
		assert_false(unit_parse(&desk->config, text, &error));
		assert_contains(error.text, rows[i][1]);
	}
}

static void test_keys_replace_the_default_map(void **state)
{
	const struct bindings *keys =
		&desk_start(state, "{'buttons': {'keys': {'key_f13': {'long': 'Play_Pause'}}}}")
			 ->config.buttons.keys;

	assert_int_equal(keys->count, 1);
	assert_string_equal(keys->items[0].name, "KEY_F13");
	assert_int_equal(keys->items[0].code, KEY_F13);
	assert_int_equal(keys->items[0].buttons[GESTURE_SHORT], BUTTON_NONE);
	assert_int_equal(keys->items[0].buttons[GESTURE_LONG], BUTTON_PLAY_PAUSE);
}

static void test_printed_settings_read_back_the_same(void **state)
{
	static const char *const texts[] = {
		"{}",
		("{'buttons': {'keys': {'BTN_1': {'double': 'hook'}, 'REL_Y': {'decrease': "
		 "'next'}, 'SW_LID': {'set': 'microphone.mute'}, 'REL_X': {'set': "
		 "'speaker.volume', 'steps': 3}},"
		 "'devices': ['a*', 'b'], 'leds': {'ring': 'ACT'}, 'ring_tone': {'level_db': "
		 "-3}}}"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		const struct config *config = &desk_start(state, texts[i])->config;
		char *printed = unit_print(config);
		struct config again;
		struct error error;

		assert_true(config_parse(&again, printed, strlen(printed), &error));
		assert_memory_equal(&again.buttons.keys, &config->buttons.keys,
				    sizeof(again.buttons.keys));
		assert_memory_equal(again.buttons.leds, config->buttons.leds,
				    sizeof(again.buttons.leds));
		assert_int_equal(again.buttons.devices.count, 2 * i);
		assert_int_equal(again.buttons.ring_tone.present, i);
		free(printed);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		DESK_TEST(test_a_bad_mapping_is_refused_with_its_cause),
		DESK_TEST(test_keys_replace_the_default_map),
		DESK_TEST(test_printed_settings_read_back_the_same),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
