/* SPDX-License-Identifier: MIT */
/* A control's values as people write them. */
#ifndef DESCRIPTORS_CONTROL_TEXT_H
#define DESCRIPTORS_CONTROL_TEXT_H

#include "descriptors/controls.h"

/* In decibels, milliseconds or percent; a switch is 0 or 1. */
double control_to_number(const struct control *control, int32_t value);
bool control_from_number(const struct control *control, double number, int32_t *value,
			 struct error *error);

/* Such as "dB". NULL for a switch or a choice. */
const char *control_unit_symbol(const struct control *control);

#define CONTROL_TEXT_BYTES CHOICE_BYTES

/* Returns `text`. */
const char *control_to_text(const struct control *control, int32_t value,
			    char text[CONTROL_TEXT_BYTES]);

/* "on", "off", "-20", "-20 dB", or a choice's name. */
bool control_from_text(const struct control *control, const char *text, int32_t *value,
		       struct error *error);

/* What `set` or a key asks of a control. */
struct control_order {
	enum {
		ORDER_VALUE,
		ORDER_STEPS,
		ORDER_TOGGLE,
		ORDER_DEFAULT
	} kind;
	int32_t value; /* Or the number of steps. */
};

/* A value, or "toggle", "up", "down" or "default". */
bool control_read_order(const struct control *control, const char *text,
			struct control_order *order, struct error *error);

#endif
