// SPDX-License-Identifier: MIT
#include "daemon/buttons/gestures.h"

#include <stdlib.h>
#include <string.h>

#include "support/macros.h"

#define MAX_STEPS 32 /* In one event. An encoder gives one; more is a mouse, or a fault. */

static void enter(struct key_state *key, enum key_phase phase, double deadline_s)
{
	key->phase = phase;
	key->deadline_s = deadline_s;
}

void key_init(struct key_state *key, const struct buttons_config *config,
	      const enum button buttons[GESTURES])
{
	static const enum button winds[BUTTONS] = {
		[BUTTON_NEXT] = BUTTON_FAST_FORWARD, [BUTTON_PREVIOUS] = BUTTON_REWIND
	};

	*key = (struct key_state){ .deadline_s = NEVER_S };
	memcpy(key->buttons, buttons, sizeof(key->buttons));
	if (config->wind && !buttons[GESTURE_LONG] && buttons[GESTURE_SHORT] < BUTTONS)
		key->buttons[GESTURE_LONG] = winds[buttons[GESTURE_SHORT]];
}

static void emit(struct gesture_sink *sink, enum button button, bool down, double now_s)
{
	if (button != BUTTON_NONE)
		sink->emit(sink, button, down, now_s);
}

static void tap(struct gesture_sink *sink, enum button button, double now_s)
{
	emit(sink, button, true, now_s);
	emit(sink, button, false, now_s);
}

static void hold(struct key_state *key, struct gesture_sink *sink, enum gesture gesture,
		 double now_s)
{
	enter(key, PHASE_HOLDING, NEVER_S);
	key->held = key->buttons[gesture];
	emit(sink, key->held, true, now_s);
}

void key_cancel(struct key_state *key, struct gesture_sink *sink, double now_s)
{
	if (key->phase == PHASE_HOLDING)
		emit(sink, key->held, false, now_s);
	enter(key, PHASE_IDLE, NEVER_S);
}

static void finish_short(struct key_state *key, struct gesture_sink *sink, double now_s)
{
	enter(key, PHASE_IDLE, NEVER_S);
	tap(sink, key->buttons[GESTURE_SHORT], now_s);
}

void key_expire(struct key_state *key, struct gesture_sink *sink, double now_s)
{
	if (now_s < key->deadline_s)
		return;
	if (key->phase == PHASE_BETWEEN)
		finish_short(key, sink, now_s);
	else
		hold(key, sink, key->buttons[GESTURE_LONG] ? GESTURE_LONG : GESTURE_SHORT, now_s);
}

static void go_down(struct key_state *key, struct gesture_sink *sink, double now_s)
{
	if (key->phase == PHASE_BETWEEN)
		hold(key, sink, GESTURE_DOUBLE, now_s);
	else if (key->phase != PHASE_IDLE)
		return;
	else if (key->buttons[GESTURE_LONG] || key->buttons[GESTURE_DOUBLE])
		enter(key, PHASE_UNDECIDED, now_s + sink->config->long_press_ms * 1e-3);
	else
		hold(key, sink, GESTURE_SHORT, now_s);
}

static void go_up(struct key_state *key, struct gesture_sink *sink, double now_s)
{
	if (key->phase == PHASE_HOLDING)
		key_cancel(key, sink, now_s);
	else if (key->phase != PHASE_UNDECIDED)
		return;
	else if (key->buttons[GESTURE_DOUBLE])
		enter(key, PHASE_BETWEEN, now_s + sink->config->double_press_ms * 1e-3);
	else
		finish_short(key, sink, now_s);
}

void key_change(struct key_state *key, struct gesture_sink *sink, bool down, double now_s)
{
	key_expire(key, sink, now_s);
	if (down)
		go_down(key, sink, now_s);
	else
		go_up(key, sink, now_s);
}

void key_turn(const struct key_state *key, struct gesture_sink *sink, int steps, double now_s)
{
	for (int left = abs(CLAMP(steps, -MAX_STEPS, MAX_STEPS)); left; left--)
		tap(sink, key->buttons[steps > 0 ? GESTURE_INCREASE : GESTURE_DECREASE], now_s);
}
