/* SPDX-License-Identifier: MIT */
/* The board's input devices: every one that has a mapped key, whenever it appears. */
#ifndef BUTTONS_INPUTS_H
#define BUTTONS_INPUTS_H

#include "daemon/buttons/hid-port.h"

struct inputs;

/* NULL only when out of memory. Once it has stopped, it is freed with free. */
struct inputs *inputs_new(struct keypad_driver *driver, const struct config *config);

/* It is called again for each new configuration. A device that is still wanted loses no event. */
void inputs_start(struct inputs *inputs);
void inputs_stop(struct inputs *inputs);

/* For `doctor`: a bit for each binding that some device has. False if one could not be opened. */
bool inputs_survey(const struct config *config, uint32_t *found);

#endif
