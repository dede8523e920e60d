/* SPDX-License-Identifier: MIT */
/* The `buttons` part of the configuration. docs/buttons.md explains each field. */
#ifndef DESCRIPTORS_BUTTONS_CONFIG_H
#define DESCRIPTORS_BUTTONS_CONFIG_H

#include <stdbool.h>

#include "descriptors/config-types.h"

#define MAX_BINDINGS 32
#define KEY_NAME_BYTES 40

enum button {
	BUTTON_NONE,
	BUTTON_VOLUME_UP,
	BUTTON_VOLUME_DOWN,
	BUTTON_PLAY_PAUSE,
	BUTTON_NEXT,
	BUTTON_PREVIOUS,
	BUTTON_STOP,
	BUTTON_FAST_FORWARD,
	BUTTON_REWIND,
	BUTTON_VOICE_COMMAND,
	BUTTON_HOOK,
	BUTTON_MUTE,
	BUTTON_FLASH,
	BUTTON_REDIAL,
	BUTTON_REJECT,
	BUTTON_HOOK_OR_PLAY, /* It stands for one of those two, and is in no report. */
	BUTTONS
};

/* In that order, and then NULL. BUTTON_NONE's is empty. */
extern const char *const button_names[BUTTONS + 1];

enum led {
	CALL_LED_MUTE,
	CALL_LED_OFF_HOOK,
	CALL_LED_RING,
	CALL_LED_HOLD,
	CALL_LEDS
};

/* The first three are a key's, and the others a rotary encoder's. */
enum gesture {
	GESTURE_SHORT,
	GESTURE_LONG,
	GESTURE_DOUBLE,
	GESTURE_INCREASE,
	GESTURE_DECREASE,
	GESTURES
};

enum hook_mode {
	HOOK_SWITCH,
	HOOK_BUTTON
};
enum volume_mode {
	VOLUME_BY_HOST,
	VOLUME_LOCAL
};

/* What one evdev key or axis presses. */
struct binding {
	char name[KEY_NAME_BYTES];
	unsigned int type, code; /* EV_KEY or EV_REL, and which. */
	enum button buttons[GESTURES];
};

struct bindings {
	unsigned int count;
	struct binding items[MAX_BINDINGS];
};

struct ring_tone_config {
	bool present;
	double level_db;
};

struct buttons_config {
	bool present;
	struct bindings keys;
	struct text_list devices; /* Patterns for the input devices' names; none means any. */
	unsigned int long_press_ms, double_press_ms;
	bool wind;
	enum hook_mode hook;
	enum volume_mode volume;
	double volume_step_db;
	char leds[CALL_LEDS][TEXT_BYTES];
	struct ring_tone_config ring_tone;
};

#endif
