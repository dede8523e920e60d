/* SPDX-License-Identifier: MIT */
/* Shows the call's state, and whether the microphone is live, on the board's LEDs. */
#ifndef BUTTONS_LEDS_H
#define BUTTONS_LEDS_H

#include "descriptors/buttons-config.h"

#define LEDS_PATH "/sys/class/leds"

struct leds {
	char names[LEDS][TEXT_BYTES];
	unsigned int failed; /* Those that have had their line in the log. */
};

/* `lit` has a bit for each enum led. Returns false if one of them could not be set. */
bool leds_show(struct leds *leds, unsigned int lit);

#endif
