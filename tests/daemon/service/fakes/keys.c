// SPDX-License-Identifier: MIT
/* One input device with two keys and a switch, and the mute's lamp. */
#include <linux/input-event-codes.h>

#include "daemon/buttons/inputs.h"
#include "daemon/buttons/leds.h"
#include "support/clock.h"
#include "tests/daemon/service/fakes/board.h"

struct inputs {
	struct keypad_driver *driver;
	const struct config *config;
};

static struct inputs *listening;

static void move(enum board_key key, bool down)
{
	static const struct {
		unsigned int type, code;
	} events[] = { [KEY_OF_MUTE] = { EV_KEY, KEY_MICMUTE },
		       [KEY_OF_SWITCH] = { EV_SW, SW_MUTE_DEVICE },
		       [KEY_OF_VOLUME_DOWN] = { EV_KEY, KEY_VOLUMEDOWN } };
	const struct bindings *keys = &listening->config->buttons.keys;

	for (unsigned int i = 0; i < keys->count; i++)
		if (keys->items[i].type == events[key].type &&
		    keys->items[i].code == events[key].code)
			keypad_input(&listening->driver->keypad, i, down, clock_now_s());
}

void key_set(enum board_key key, bool down)
{
	if (key == KEY_OF_SWITCH)
		board.switch_is_down = down;
	if (!listening)
		return;
	move(key, down);
	listening->driver->touched(listening->driver);
}

struct inputs *inputs_new(struct keypad_driver *driver, const struct config *config)
{
	struct inputs *inputs = malloc(sizeof(*inputs));

	*inputs = (struct inputs){ .driver = driver, .config = config };
	return inputs;
}

void inputs_start(struct inputs *inputs)
{
	listening = inputs;
	move(KEY_OF_SWITCH, board.switch_is_down);
}

void inputs_stop(struct inputs *inputs)
{
	listening = NULL;
}

bool leds_show(struct leds *leds, unsigned int lit)
{
	board.lamp = lit >> CALL_LED_MUTE & 1;
	return true;
}
