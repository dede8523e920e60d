/* SPDX-License-Identifier: MIT */
/* The `buttons` part of the configuration. docs/buttons.md explains each field. */
#ifndef DESCRIPTORS_BUTTONS_CONFIG_H
#define DESCRIPTORS_BUTTONS_CONFIG_H

#include <stdbool.h>
#include <stddef.h>

#include "descriptors/config-types.h"
#include "descriptors/controls.h"

#define MAX_BINDINGS 32
#define MAX_ACTIONS 32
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
	BUTTONS,
	BUTTON_FIRST_ACTION = BUTTONS /* This and those after it are the bindings' actions. */
};

/* In that order, and then NULL. BUTTON_NONE's is empty. */
extern const char *const button_names[BUTTONS + 1];

enum led {
	CALL_LED_MUTE,
	CALL_LED_OFF_HOOK,
	CALL_LED_RING,
	CALL_LED_HOLD,
	CALL_LEDS,
	LED_LIVE = CALL_LEDS, /* The board's own: the host knows nothing of it. */
	LED_INDICATOR, /* The host's, for any use. */
	LEDS
};

#define CALL_LED_BITS ((1u << CALL_LEDS) - 1)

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

enum action_kind {
	ACTION_ORDER, /* Each press does what `set` would. */
	ACTION_HELD, /* The control is on while the key is down. */
	ACTION_RELEASED, /* The control is on while the key is up. */
};

/* What a key does to one of the board's controls. */
struct action {
	char control[CONTROL_NAME_BYTES], to[CHOICE_BYTES];
	unsigned int steps; /* For "up" and "down". */
	enum action_kind kind;
};

/* What one evdev key, switch or axis presses. */
struct binding {
	char name[KEY_NAME_BYTES];
	unsigned int type, code; /* EV_KEY, EV_SW or EV_REL, and which. */
	enum button buttons[GESTURES];
};

struct bindings {
	unsigned int count;
	struct binding items[MAX_BINDINGS];
	unsigned int action_count;
	struct action actions[MAX_ACTIONS];
};

/* NULL for a button that goes to the host. */
static inline const struct action *button_action(const struct bindings *keys, enum button button)
{
	return button < BUTTON_FIRST_ACTION ? NULL : &keys->actions[button - BUTTON_FIRST_ACTION];
}

/* The action of a binding that follows its key's position, or NULL. */
static inline const struct action *binding_latch(const struct bindings *keys, unsigned int index)
{
	const struct action *action =
		button_action(keys, keys->items[index].buttons[GESTURE_SHORT]);

	return action && action->kind != ACTION_ORDER ? action : NULL;
}

struct ring_tone_config {
	bool present;
	double level_db;
};

struct buttons_config {
	bool present;
	struct bindings keys;
	struct text_list devices; /* Patterns for the input devices' names; none means any. */
	unsigned int long_press_ms, double_press_ms;
	bool wind, cues;
	enum hook_mode hook;
	enum volume_mode volume;
	double volume_step_db;
	char leds[LEDS][TEXT_BYTES];
	struct ring_tone_config ring_tone;
};

#endif
