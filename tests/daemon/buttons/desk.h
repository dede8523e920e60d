/* SPDX-License-Identifier: MIT */
/* A keypad with a clock and a host, for the tests of the buttons. */
#ifndef TESTS_DESK_H
#define TESTS_DESK_H

#include <stdio.h>

#include "daemon/buttons/keypad.h"
#include "tests/lib/unit.h"

#define DESK_TEST(name) cmocka_unit_test_setup_teardown(name, desk_new, desk_free)

struct desk {
	struct config config;
	struct keypad keypad;
	struct keypad_owner owner;
	double now_s;
	int volume_steps;
	char acts[256]; /* "chat.mix:up " for each. */
	unsigned int presses[ROUTE_LOCAL + 1];
	char edges[8192];
};

static inline int desk_new(void **state)
{
	*state = calloc(1, sizeof(struct desk));
	return !*state;
}

static inline int desk_free(void **state)
{
	free(*state);
	return 0;
}

static inline void desk_on_pressed(struct keypad_owner *owner, enum button button, enum route route)
{
	(void)button;
	container_of(owner, struct desk, owner)->presses[route]++;
}

static inline void desk_on_volume(struct keypad_owner *owner, int direction)
{
	container_of(owner, struct desk, owner)->volume_steps += direction;
}

static inline bool desk_on_act(struct keypad_owner *owner, const struct action *action)
{
	struct desk *desk = container_of(owner, struct desk, owner);
	size_t length = strlen(desk->acts);

	snprintf(desk->acts + length, sizeof(desk->acts) - length, "%s:%s ", action->control,
		 action->to);
	return !strcmp(action->to, "up");
}

/* Starts afresh, with the host awake. */
static inline struct desk *desk_start(void **state, const char *text)
{
	struct desk *desk = memset(*state, 0, sizeof(*desk));

	unit_config(&desk->config, text);
	desk->owner = (struct keypad_owner){ desk_on_pressed, desk_on_volume, desk_on_act };
	keypad_init(&desk->keypad, &desk->config, &desk->owner);
	keypad_set_host(&desk->keypad, HOST_CONNECTED, 0);
	return desk;
}

/* Wakes the keypad only when it has asked to be woken. */
static inline void desk_wait(struct desk *desk, unsigned int ms)
{
	double end_s = desk->now_s + ms * 1e-3;

	while (keypad_deadline_s(&desk->keypad) <= end_s) {
		desk->now_s = fmax(desk->now_s, keypad_deadline_s(&desk->keypad));
		keypad_expire(&desk->keypad, desk->now_s);
	}
	desk->now_s = end_s;
}

static inline void desk_press(struct desk *desk, enum button button, unsigned int hold_ms)
{
	keypad_press(&desk->keypad, button, hold_ms, desk->now_s);
}

/* The host fetches every report. Returns the changes that it sees: "+next -next". */
static inline const char *desk_fetch(struct desk *desk)
{
	struct outbox *outbox = &desk->keypad.outbox;
	struct report report;
	size_t length = 0;

	desk->edges[0] = '\0';
	while (outbox_take(outbox, &report)) {
		button_set before = outbox->seen;

		outbox_delivered(outbox, &report);
		for (enum button button = 0; button < BUTTONS; button++)
			if ((before ^ outbox->seen) & BUTTON_BIT(button))
				length +=
					snprintf(desk->edges + length, sizeof(desk->edges) - length,
						 "%s%c%s", length ? " " : "",
						 before & BUTTON_BIT(button) ? '-' : '+',
						 button_names[button]);
	}
	return desk->edges;
}

#endif
