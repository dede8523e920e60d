// SPDX-License-Identifier: MIT
#include "daemon/control/values.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "descriptors/class-codes.h"
#include "support/spelling.h"

void values_init(struct control_values *values, const struct config *config)
{
	*values = (struct control_values){ .table = &config->controls };
	for (unsigned int id = 0; id < values->table->total; id++)
		values_set(values, &values->table->rows[id], ALL_CHANNELS,
			   values->table->rows[id].initial, ORIGIN_DEFAULT);
}

static struct control_listener **link_to(struct control_values *values,
					 const struct control_listener *listener)
{
	struct control_listener **link = &values->listeners;

	while (*link && *link != listener)
		link = &(*link)->next;
	return link;
}

void values_listen(struct control_values *values, struct control_listener *listener)
{
	listener->next = NULL;
	*link_to(values, NULL) = listener;
}

void values_unlisten(struct control_values *values, struct control_listener *listener)
{
	struct control_listener **link = link_to(values, listener);

	if (*link)
		*link = listener->next;
}

static int32_t stored(const struct control_values *values, const struct control *control,
		      unsigned int channel)
{
	const int32_t *row = values->values[control->id];
	int32_t highest = row[0];

	if (channel < control->channels)
		return row[channel];
	for (unsigned int i = 1; i < control->channels; i++)
		highest = MAX(highest, row[i]);
	return highest;
}

int32_t values_get(const struct control_values *values, const struct control *control,
		   unsigned int channel)
{
	return MAX(stored(values, control, channel), control->min);
}

bool values_is_silent(const struct control_values *values, const struct control *control,
		      unsigned int channel)
{
	return stored(values, control, channel) == VOLUME_SILENCE;
}

int32_t values_get_for_host(const struct control_values *values, const struct control *control,
			    unsigned int channel)
{
	return MIN(stored(values, control, channel), control->host_max);
}

int32_t values_get_feature(const struct control_values *values, enum unit unit,
			   enum feature feature)
{
	const struct control *control = control_find(values->table, unit, feature, 0);

	return control ? values_get(values, control, ALL_CHANNELS) : 0;
}

static void store(struct control_values *values, const struct control *control,
		  const int32_t wanted[MAX_CHANNELS], enum origin origin)
{
	size_t bytes = control->channels * sizeof(*wanted);
	struct control_write write = { control, origin,
				       memcmp(values->values[control->id], wanted, bytes) != 0 };

	memcpy(values->values[control->id], wanted, bytes);
	if (origin != ORIGIN_HOST)
		values->host_tops[control->id] =
			MAX(stored(values, control, ALL_CHANNELS), control->host_max);
	for (struct control_listener *listener = values->listeners; listener;
	     listener = listener->next)
		listener->written(listener, &write);
}

void values_set(struct control_values *values, const struct control *control, unsigned int channel,
		int64_t value, enum origin origin)
{
	int32_t snapped = control_snap(control, value), wanted[MAX_CHANNELS];

	if (origin == ORIGIN_HOST && snapped >= control->host_max)
		snapped = values->host_tops[control->id];
	if (origin == ORIGIN_HOST && value == VOLUME_SILENCE &&
	    (control->feature == FEATURE_VOLUME || control->feature == FEATURE_CROSSPOINT))
		snapped = VOLUME_SILENCE;
	for (unsigned int i = 0; i < control->channels; i++)
		wanted[i] = channel == ALL_CHANNELS || channel == i ? snapped :
								      stored(values, control, i);
	store(values, control, wanted, origin);
}

void values_shift(struct control_values *values, const struct control *control, int64_t change,
		  enum origin origin)
{
	int32_t loudest = values_get(values, control, ALL_CHANNELS), wanted[MAX_CHANNELS];

	change = control_snap(control, loudest + change) - loudest;
	for (unsigned int i = 0; i < control->channels; i++) {
		bool stays_silent =
			values_is_silent(values, control, i) &&
			(change <= 0 || !values_is_silent(values, control, ALL_CHANNELS));

		wanted[i] = stays_silent ?
				    VOLUME_SILENCE :
				    control_snap(control, values_get(values, control, i) + change);
	}
	store(values, control, wanted, origin);
}

double control_to_number(const struct control *control, int32_t value)
{
	return control->quantity <= QUANTITY_CHOICE ? value : (double)value / CONTROL_SCALE;
}

static const char *unit_symbol(const struct control *control)
{
	return control->quantity == QUANTITY_DB ? "dB" : "ms";
}

const char *control_to_text(const struct control *control, int32_t value,
			    char text[CONTROL_TEXT_BYTES])
{
	if (control->quantity == QUANTITY_SWITCH)
		snprintf(text, CONTROL_TEXT_BYTES, "%s", value ? "on" : "off");
	else if (control->quantity == QUANTITY_CHOICE)
		snprintf(text, CONTROL_TEXT_BYTES, "%s", control->choices[value]);
	else
		snprintf(text, CONTROL_TEXT_BYTES, "%g %s", control_to_number(control, value),
			 unit_symbol(control));
	return text;
}

static bool fail_range(const struct control *control, struct error *error)
{
	if (control->quantity == QUANTITY_SWITCH)
		return fail(error, "%s takes on or off", control->name);
	return fail(error, "%s takes a number from %g to %g (%s)", control->name,
		    control_to_number(control, control->min),
		    control_to_number(control, control->max), unit_symbol(control));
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
		if (spelling_equal(control->choices[choice], text)) {
			*value = choice;
			return true;
		}
		error_append(error, "%s \"%s\"", choice ? "," : "", control->choices[choice]);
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
	if (end == text || (*end && !spelling_equal(end + strspn(end, " "), unit_symbol(control))))
		return fail_range(control, error);
	return control_from_number(control, number, value, error);
}

const struct control *values_find(const struct control_values *values, const char *name,
				  struct error *error)
{
	const struct control *control = control_named(values->table, name);
	struct suggestion suggestion = { .word = name };

	if (control)
		return control;
	for (unsigned int id = 0; id < values->table->count; id++)
		suggestion_offer(&suggestion, values->table->rows[id].name);
	error_set(error,
		  "this headset has no control \"%.60s\"; did you mean \"%s\"? "
		  "`usb-headset get` lists them all",
		  name, suggestion.nearest);
	return NULL;
}
