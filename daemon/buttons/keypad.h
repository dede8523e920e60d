/* SPDX-License-Identifier: MIT */
/*
 * What the buttons do, with no I/O: keys, LED reports and the time go in; input reports, the call's
 * state and changes of controls come out.
 */
#ifndef BUTTONS_KEYPAD_H
#define BUTTONS_KEYPAD_H

#include "daemon/buttons/mute.h"
#include "daemon/buttons/outbox.h"
#include "daemon/control/host-state.h"

/* Where a press goes. */
enum route {
	ROUTE_NOWHERE,
	ROUTE_HOST,
	ROUTE_LOCAL
};

struct keypad_owner {
	void (*pressed)(struct keypad_owner *owner, enum button button, enum route route);
	void (*step_volume)(struct keypad_owner *owner, int direction);

	/* Returns whether it is one to repeat while its key is held. */
	bool (*act)(struct keypad_owner *owner, const struct action *action);
};

struct keypad {
	struct gesture_sink sink;
	struct keypad_owner *owner;
	bool sounds_without_host;
	enum host_state host;
	unsigned int host_leds; /* A bit for each enum led. */
	struct outbox outbox;
	struct mute mute;

	/* One for each binding, then one for each button, which scripts press. */
	struct key_state keys[MAX_BINDINGS + BUTTONS];
	double script_releases_s[BUTTONS];

	enum button hook_or_play; /* What its last press stood for. */
	uint32_t latched; /* A bit for each binding whose position holds its control on. */
	enum button repeating; /* One that is held, and steps a control on the board. */
	double repeat_s;

	/* For each input report: the host's idle rate, and when that calls for a repeat. */
	struct {
		unsigned int period_ms;
		double due_s;
	} idle[REPORT_TELEPHONY + 1];
};

void keypad_init(struct keypad *keypad, const struct config *config, struct keypad_owner *owner);

/* Lets go of all keys, before the bindings change; and takes up the new ones. */
void keypad_release(struct keypad *keypad, double now_s);
void keypad_configure(struct keypad *keypad, const struct config *config);

/* An evdev event's value, for a binding by its index. */
void keypad_input(struct keypad *keypad, unsigned int binding, int value, double now_s);

/* The key's device has gone, or has lost events. */
void keypad_lose_input(struct keypad *keypad, unsigned int binding, double now_s);

enum route keypad_route(const struct keypad *keypad, enum button button);
void keypad_press(struct keypad *keypad, enum button button, unsigned int hold_ms, double now_s);

void keypad_set_host(struct keypad *keypad, enum host_state host, double now_s);

/* An output report. `carried` has a bit for each LED that it speaks of. */
void keypad_set_leds(struct keypad *keypad, unsigned int leds, unsigned int carried);

/* The host does not fetch its reports. */
void keypad_drop_reports(struct keypad *keypad);

double keypad_deadline_s(const struct keypad *keypad);
void keypad_expire(struct keypad *keypad, double now_s);

/* The call's state: a bit for each enum led. */
unsigned int keypad_call(const struct keypad *keypad);

#endif
