// SPDX-License-Identifier: MIT
#include "descriptors/control-text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/spelling.h"

double control_to_number(const struct control *control, int32_t value)
{
	return control_is_number(control) ? (double)value / CONTROL_SCALE : value;
}

const char *control_unit_symbol(const struct control *control)
{
	static const char *const symbols[] = { [QUANTITY_DB] = "dB",
					       [QUANTITY_MS] = "ms",
					       [QUANTITY_PERCENT] = "%",
					       [QUANTITY_DEGREES] = "degrees" };

	return symbols[control->quantity];
}

const char *control_to_text(const struct control *control, int32_t value,
			    char text[CONTROL_TEXT_BYTES])
{
	if (control->quantity == QUANTITY_SWITCH)
		snprintf(text, CONTROL_TEXT_BYTES, "%s", value ? "on" : "off");
	else if (control->quantity == QUANTITY_CHOICE)
		snprintf(text, CONTROL_TEXT_BYTES, "%s", control_choice(control, value));
	else
		snprintf(text, CONTROL_TEXT_BYTES, "%g %s", control_to_number(control, value),
			 control_unit_symbol(control));
	return text;
}

static bool fail_range(const struct control *control, struct error *error)
{
	if (control->quantity == QUANTITY_SWITCH)
		return fail(error, "%s takes on or off", control->name);
	return fail(error, "%s takes a number from %g to %g (%s)", control->name,
		    control_to_number(control, control->min),
		    control_to_number(control, control->max), control_unit_symbol(control));
}

bool control_from_number(const struct control *control, double number, int32_t *value,
			 struct error *error)
{
	bool is_switch = control->quantity == QUANTITY_SWITCH;
	double scaled = is_switch ? number : number * CONTROL_SCALE;
	/* A range's ends are rounded to steps, so allow the figure that the user configured. */
	double grace = is_switch ? 0 : control->step / 2.0;

	if (!(scaled >= control->min - grace && scaled <= control->max + grace) ||
	    (is_switch && scaled != floor(scaled)))
		return fail_range(control, error);
	*value = control_snap(control, lround(scaled));
	return true;
}

static bool find_choice(const struct control *control, const char *text, int32_t *value,
			struct error *error)
{
	error_set(error, "%s takes one of", control->name);
	for (int32_t choice = 0; choice <= control->max; choice++) {
		if (spelling_equal(control_choice(control, choice), text)) {
			*value = choice;
			return true;
		}
		error_append(error, "%s \"%s\"", choice ? "," : "",
			     control_choice(control, choice));
	}
	return false;
}

bool control_from_text(const struct control *control, const char *text, int32_t *value,
		       struct error *error)
{
	static const char *const words[] = { "off", "on", "false", "true", "no", "yes", "0", "1" };
	double number;
	char *end;

	if (control->quantity == QUANTITY_SWITCH) {
		for (size_t i = 0; i < ARRAY_SIZE(words); i++)
			if (spelling_equal(words[i], text))
				return control_from_number(control, i % 2, value, error);
		return fail_range(control, error);
	}
	if (control->quantity == QUANTITY_CHOICE)
		return find_choice(control, text, value, error);
	number = strtod(text, &end);
	if (end == text ||
	    (*end && !spelling_equal(end + strspn(end, " "), control_unit_symbol(control))))
		return fail_range(control, error);
	return control_from_number(control, number, value, error);
}

bool control_read_order(const struct control *control, const char *text,
			struct control_order *order, struct error *error)
{
	static const struct {
		const char *word;
		struct control_order order;
	} words[] = {
		{ "default", { ORDER_DEFAULT } },
		{ "toggle", { ORDER_TOGGLE, 1 } },
		{ "up", { ORDER_STEPS, 1 } },
		{ "down", { ORDER_STEPS, -1 } },
	};

	if (control->read_only)
		return fail(error, "%s can only be read", control->name);
	/* First, since a choice may be called "Up". */
	*order = (struct control_order){ .kind = ORDER_VALUE };
	if (control_from_text(control, text, &order->value, error))
		return true;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!spelling_equal(words[i].word, text))
			continue;
		*order = words[i].order;
		return order->kind != ORDER_TOGGLE || !control_is_number(control) ||
		       fail(error, "%s is no switch, so it cannot be toggled; use up or down",
			    control->name);
	}
	return false;
}
