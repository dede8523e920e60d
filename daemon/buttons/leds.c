// SPDX-License-Identifier: MIT
#include "daemon/buttons/leds.h"

#include <errno.h>
#include <string.h>

#include "daemon/log.h"
#include "support/files.h"

static bool set_led(const char *name, bool on)
{
	char brightness[16] = "0";

	if (on &&
	    !file_read_line(brightness, sizeof(brightness), LEDS_PATH "/%s/max_brightness", name))
		return false;
	return file_write_text(brightness, LEDS_PATH "/%s/brightness", name);
}

bool leds_show(struct leds *leds, unsigned int lit)
{
	bool all_set = true;

	for (enum led led = 0; led < LEDS; led++) {
		const char *name = leds->names[led];

		if (!name[0] || set_led(name, lit >> led & 1))
			continue;
		all_set = false;
		if (leds->failed >> led & 1)
			continue;
		leds->failed |= 1u << led;
		log_warning("buttons.leds: cannot set " LEDS_PATH "/%s: %s", name, strerror(errno));
	}
	return all_set;
}
