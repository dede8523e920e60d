// SPDX-License-Identifier: MIT
/*
 * Every sound board with every use: the pair keeps the use's promise, or is refused with a reason.
 */
#include "gadget-config/file/embedded.h"
#include "tests/lib/unit.h"

#define WM8960 "'raspberry-pi-wm8960'"
#define DAC "'raspberry-pi-hifiberry-dac'"
#define AMPLIFIER "'raspberry-pi-max98357a'"

enum trait {
	NO_INPUT = 1,
	ONLY_LOUDSPEAKER = 2,
	HIGH_SPEED_ONLY = 4,
};

/* From the chips' data sheets and the boards' pages, and not from the profiles. */
static const struct board {
	const char *name;
	unsigned int traits, highest_hz, bits;
	const char *amplifier, *on, *off; /* The control that makes its loudspeaker sound. */
} boards[] = {
	{ "beaglebone-audio-cape", HIGH_SPEED_ONLY, 96000, 24 },
	{ "raspberry-pi-5-wm8960", 0, 48000, 24, "Speaker Playback Volume", "121", "0" },
	{ "raspberry-pi-audio-injector", 0, 96000, 24 },
	{ "raspberry-pi-codec-zero", 0, 96000, 24, "Lineout Switch", "on", "off" },
	{ "raspberry-pi-dac-plus", NO_INPUT, 192000, 32 },
	{ "raspberry-pi-hifiberry-dac", NO_INPUT, 192000, 32 },
	{ "raspberry-pi-hifiberry-dacplus", NO_INPUT, 192000, 32 },
	{ "raspberry-pi-hifiberry-dacplus-adc", 0, 192000, 32 },
	{ "raspberry-pi-max98357a", ONLY_LOUDSPEAKER, 48000, 32 },
	{ "raspberry-pi-respeaker-2mic-v2", 0, 96000, 24, "Line Playback Switch", "on", "off" },
	{ "raspberry-pi-wm8960", 0, 48000, 24, "Speaker Playback Volume", "121", "0" },
};

static const char *mixer_value(const struct config *config, const char *name)
{
	for (unsigned int i = 0; i < config->codec.mixer.count; i++)
		if (!strcmp(config->codec.mixer.items[i].name, name))
			return config->codec.mixer.items[i].value;
	return "";
}

static bool has_key(const struct config *config, const char *name)
{
	for (unsigned int i = 0; i < config->buttons.keys.count; i++)
		if (!strcmp(config->buttons.keys.items[i].name, name))
			return true;
	return false;
}

static void is_for_android(const struct config *config, const struct board *board)
{
	assert_near(config->streams[SPEAKER].volume.default_db, 0, 0);
	assert_true(has_key(config, "KEY_PHONE"));
}

static void is_at_full_speed(const struct config *config, const struct board *board)
{
	assert_true(config->audio_class == CLASS_UAC1 && config->device.speed == SPEED_FULL);
	assert_int_equal(config->streams[SPEAKER].rates.count, 1);
}

static void has_chat_and_every_key(const struct config *config, const struct board *board)
{
	struct config plain;

	unit_config(&plain, "{}");
	assert_non_null(control_named(&config->controls, "chat.mix"));
	for (unsigned int i = 0; i < plain.buttons.keys.count; i++)
		assert_true(has_key(config, plain.buttons.keys.items[i].name));
}

static void is_bit_exact(const struct config *config, const struct board *board)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	assert_true(config->codec.follow_rate && !config->streams[MICROPHONE].present);
	assert_true(config->codec.format == CODEC_AUTO || config->codec.format == CODEC_S32);
	assert_int_equal(number_list_max(&speaker->rates), board->highest_hz);
	assert_int_equal(number_list_max(&speaker->bits), board->bits);
}

static void is_microchips(const struct config *config, const struct board *board)
{
	struct config alone;
	char *printed[2];

	unit_config(&alone, "{'include': 'microchip'}");
	alone.codec = config->codec;
	printed[0] = unit_print(&alone);
	printed[1] = unit_print(config);
	assert_string_equal(printed[0], printed[1]);
	free(printed[0]);
	free(printed[1]);
}

static void is_a_speakerphone(const struct config *config, const struct board *board)
{
	assert_true(config->streams[MICROPHONE].present && !config->sidetone.present);
	assert_true(config->streams[MICROPHONE].echo_cancellation);
}

static const struct use {
	const char *name;
	void (*check_promise)(const struct config *config, const struct board *board);
	unsigned int refused_traits;
} uses[] = {
	{ "android", is_for_android },
	{ "console", is_at_full_speed, HIGH_SPEED_ONLY },
	{ "gaming", has_chat_and_every_key },
	{ "high-resolution-dac", is_bit_exact },
	{ "microchip", is_microchips, NO_INPUT | ONLY_LOUDSPEAKER | HIGH_SPEED_ONLY },
	{ "microphone-array" }, /* No board here has four inputs. */
	{ "nokia", is_at_full_speed, HIGH_SPEED_ONLY },
	{ "speakerphone", is_a_speakerphone, NO_INPUT },
};

static const char *reason(const struct board *board, const struct use *use)
{
	unsigned int traits = board->traits & (use->check_promise ? use->refused_traits : NO_INPUT);

	return traits & NO_INPUT	 ? "has no input" :
	       traits & ONLY_LOUDSPEAKER ? "would howl" :
	       traits & HIGH_SPEED_ONLY	 ? "high speed only" :
	       use->check_promise	 ? NULL :
					   "slot 3 is not allowed";
}

static void check_pair(const struct board *board, const struct use *use)
{
	bool wants_loudspeaker = use->check_promise == is_a_speakerphone;
	struct config config;
	struct error error;
	char json[128];

	snprintf(json, sizeof(json), "{'include': ['%s', '%s']}", board->name, use->name);
	if (reason(board, use)) {
		assert_false(unit_parse(&config, json, &error));
		return assert_contains(error.text, reason(board, use));
	}
	unit_config(&config, json);
	use->check_promise(&config, board);
	assert_false(board->traits & NO_INPUT && config.streams[MICROPHONE].present);
	assert_false(board->traits & ONLY_LOUDSPEAKER && config.sidetone.present);
	if (board->amplifier)
		assert_string_equal(mixer_value(&config, board->amplifier),
				    wants_loudspeaker ? board->on : board->off);
}

static void the_whole_grid(void **state)
{
	size_t profiles = 0;

	while (embedded_profiles[profiles].name)
		profiles++;
	assert_int_equal(profiles, ARRAY_SIZE(boards) + ARRAY_SIZE(uses));
	for (const struct board *board = boards; board < boards + ARRAY_SIZE(boards); board++)
		for (const struct use *use = uses; use < uses + ARRAY_SIZE(uses); use++)
			check_pair(board, use);
}

static void no_profile_gives_a_loudspeaker_sidetone_in_any_order(void **state)
{
	static const char *const louds[] = { AMPLIFIER, "'speakerphone'",
					     WM8960 ", 'speakerphone'" };
	struct config config;
	struct error error;
	char json[128];

	for (size_t i = 0; i < 2 * ARRAY_SIZE(louds); i++) {
		for (const struct use *use = uses; use < uses + ARRAY_SIZE(uses); use++) {
			if (i % 2)
				snprintf(json, sizeof(json), "{'include': [%s, '%s']}",
					 louds[i / 2], use->name);
			else
				snprintf(json, sizeof(json), "{'include': ['%s', %s]}", use->name,
					 louds[i / 2]);
			assert_false(unit_parse(&config, json, &error) && config.sidetone.present);
		}
	}
	unit_config(&config, "{'include': 'android', 'speaker': {'terminal': 'speaker'}}");
	assert_false(config.sidetone.present);
}

static void a_later_use_takes_over_the_dial_whole(void **state)
{
	struct config config;

	unit_config(&config, "{'include': ['gaming', 'android']}");
	unit_config(&config, "{'include': ['android', 'gaming']}");
	assert_string_equal(config.buttons.keys.actions[0].control, "chat.mix");
}

static void the_users_own_keys_stand_or_are_refused(void **state)
{
	struct config config;
	struct error error;

	unit_config(&config, "{'include': " AMPLIFIER ", 'sidetone': true}");
	assert_true(config.sidetone.present);
	unit_config(&config, "{'include': ['speakerphone', " WM8960 "],"
			     " 'codec': {'mixer': {'speaker playback volume': 100}}}");
	assert_string_equal(mixer_value(&config, "speaker playback volume"), "100");
	assert_string_equal(mixer_value(&config, "Speaker Playback Volume"), "");
	unit_config(&config, "{'include': " WM8960 ", 'wants': {'loudspeaker': true}}");
	assert_string_equal(mixer_value(&config, "Speaker Playback Volume"), "121");
	assert_false(config.sidetone.present);
	unit_config(&config, "{'include': [" WM8960 ", 'high-resolution-dac'],"
			     " 'speaker': {'rates': 96000}}");
	assert_int_equal(config.streams[SPEAKER].rates.items[0], 96000);
	unit_config(&config,
		    "{'include': [" DAC ", 'speakerphone'], 'codec': {'capture_device': 'hw:Mic'},"
		    " 'microphone': {'echo_cancellation': false}}");
	assert_true(config.streams[MICROPHONE].present);

	assert_false(unit_parse(&config, "{'include': " DAC ", 'microphone': {}}", &error));
	assert_contains(error.text, "the PCM5102A has no input");
	assert_false(unit_parse(&config, "{'include': [" DAC ", " WM8960 "]}", &error));
	assert_contains(error.text, "a second sound board");
	assert_false(unit_parse(&config, "{'sound_board': {'input': false}}", &error));
	assert_contains(error.text, "needs a \"name\"");
	assert_false(unit_parse(&config, "{'sound_board': {'loudspeaker': {'A': 1.5}}}", &error));
	assert_contains(error.text, "sound_board.loudspeaker.A: ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_whole_grid),
		cmocka_unit_test(no_profile_gives_a_loudspeaker_sidetone_in_any_order),
		cmocka_unit_test(a_later_use_takes_over_the_dial_whole),
		cmocka_unit_test(the_users_own_keys_stand_or_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
