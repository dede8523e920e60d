// SPDX-License-Identifier: MIT
/* Cues, with no sound from the host to hide them. */
#include "daemon/dsp/cue.h"
#include "tests/daemon/service/fakes/board.h"
#include "tests/lib/signals.h"

#define QUIET "'sidetone': false, "
#define PRESETS "'presets': {'a': {}, 'b': {'parametric_eq': 'Preamp: -6 dB'}}, "
#define KEYS(more)                                                                                 \
	"'buttons': {'keys': {'KEY_MICMUTE': 'mute', 'KEY_VOLUMEDOWN': {'set': 'speaker.preset', " \
	"'to': 'up'}, "                                                                            \
	"'SW_MUTE_DEVICE': {'set': 'microphone.mute'}}" more "}"
#define USUAL_DB (-12)

static double loudest;
static unsigned int sounding_ms;

static void follow_ear(void)
{
	loudest = MAX(loudest, board.ear_peaks[0]);
	sounding_ms += board.ear_peaks[0] > 0;
}

/* The volume at which a cue comes in the next while. */
static double cue_db(void)
{
	loudest = sounding_ms = 0;
	board.each_ms = follow_ear;
	board_wait(1500);
	return loudest > 0 ? to_db(loudest / CUE_PEAK) : -INFINITY;
}

static void press(enum board_key key)
{
	key_set(key, true);
	key_set(key, false);
}

static void start(const char *keys)
{
	board_configure("'idle_seconds': 1", keys);
	board_call();
	host_set_streaming(false);
	board_wait(100);
}

static void each_button_is_heard_once_at_the_volume(void **state)
{
	start(QUIET PRESETS KEYS(""));
	for (int i = 0; i < 2; i++) {
		press(KEY_OF_MUTE);
		assert_near(cue_db(), USUAL_DB, 0.2);
		assert_near(sounding_ms, 140, 5);
	}
	press(KEY_OF_VOLUME_DOWN);
	assert_near(cue_db(), USUAL_DB - 6, 0.2);
	assert_near(sounding_ms, 70, 5);
	board_set("speaker.volume", "-40");
	key_set(KEY_OF_SWITCH, true);
	assert_near(cue_db(), -40 - 6, 0.5);
	board_set("speaker.mute", "on");
	key_set(KEY_OF_SWITCH, false);
	assert_true(isinf(cue_db()));
}

static void a_sleeping_codec_wakes_for_it(void **state)
{
	start(QUIET PRESETS KEYS(""));
	board.wake_ms = 300;
	board_wait(3000);
	press(KEY_OF_MUTE);
	assert_near(cue_db(), USUAL_DB, 0.2);
	assert_near(sounding_ms, 140, 5);
}

static void a_press_that_the_host_overrules_is_corrected(void **state)
{
	start(QUIET PRESETS KEYS(""));
	press(KEY_OF_MUTE);
	board_wait(300);
	host_show_mute(false);
	assert_false(board.lamp);
	assert_near(cue_db(), USUAL_DB, 0.2);
}

static void nothing_else_gives_one(void **state)
{
	start(QUIET PRESETS KEYS(""));
	board_set("microphone.mute", "on");
	board_set("speaker.preset", "b");
	assert_true(isinf(cue_db()));
	board_set("microphone.mute", "off");
	host_show_mute(true);
	assert_true(isinf(cue_db()));
	board.switch_is_down = true;
	assert_true(board_reload());
	assert_true(isinf(cue_db()));
	board.switch_is_down = false;
	board_configure("", QUIET PRESETS KEYS(", 'cues': false"));
	assert_true(board_reload());
	press(KEY_OF_MUTE);
	press(KEY_OF_VOLUME_DOWN);
	assert_true(isinf(cue_db()));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(each_button_is_heard_once_at_the_volume),
		BOARD_TEST(a_sleeping_codec_wakes_for_it),
		BOARD_TEST(a_press_that_the_host_overrules_is_corrected),
		BOARD_TEST(nothing_else_gives_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
