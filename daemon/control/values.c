// SPDX-License-Identifier: MIT
#include "daemon/control/values.h"

#include <string.h>

#include "descriptors/class-codes.h"

/* An effect that only other presets set goes back to its default. */
static void follow_preset(struct control_values *values, unsigned int preset)
{
	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];

		if (control_outlasts_presets(control) ? control_is_in_preset(control, preset) :
							control->presets)
			values_set(values, control, ALL_CHANNELS, control_default(control, preset),
				   ORIGIN_PRESET);
	}
}

void values_init(struct control_values *values, const struct config *config)
{
	*values = (struct control_values){ .table = &config->controls };
	for (unsigned int id = 0; id < values->table->total; id++)
		values_set(values, &values->table->rows[id], ALL_CHANNELS,
			   values->table->rows[id].initial, ORIGIN_SAVED);
	follow_preset(values, values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET));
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

int32_t values_top_for_host(const struct control_values *values, const struct control *control)
{
	return MAX(values_get(values, control, ALL_CHANNELS), control->host_max);
}

int32_t values_get_feature(const struct control_values *values, enum unit unit,
			   enum feature feature)
{
	const struct control *control = control_find(values->table, unit, feature, 0);

	return control ? values_get(values, control, ALL_CHANNELS) : 0;
}

int32_t values_default(const struct control_values *values, const struct control *control)
{
	return control_default(control, values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET));
}

static bool is_forbidden(struct control_values *values, const struct control_write *write,
			 const int32_t *wanted)
{
	for (struct control_listener *listener = values->listeners; listener;
	     listener = listener->next)
		if (listener->forbids && listener->forbids(listener, write, wanted))
			return true;
	return false;
}

static void finish_write(struct control_values *values)
{
	if (--values->open_writes)
		return;
	for (struct control_listener *listener = values->listeners; listener;
	     listener = listener->next)
		if (listener->finished)
			listener->finished(listener);
}

void values_store(struct control_values *values, const struct control *control,
		  const int32_t wanted[MAX_CHANNELS], enum origin origin)
{
	size_t bytes = control->channels * sizeof(*wanted);
	struct control_write write = {
		.control = control,
		.origin = origin,
		.changed = memcmp(values->values[control->id], wanted, bytes) != 0,
	};

	write.overruled = write.changed && is_forbidden(values, &write, wanted);
	write.changed &= !write.overruled;
	if (write.changed)
		memcpy(values->values[control->id], wanted, bytes);
	if (origin != ORIGIN_HOST)
		values->host_tops[control->id] =
			MAX(stored(values, control, ALL_CHANNELS), control->host_max);
	values->open_writes++;
	for (struct control_listener *listener = values->listeners; listener;
	     listener = listener->next)
		listener->written(listener, &write);
	finish_write(values);
}

static bool is_gain(const struct control *control)
{
	return control->feature == FEATURE_VOLUME || control->feature == FEATURE_CROSSPOINT;
}

bool control_is_louder(const struct control *control, int32_t value, int32_t other)
{
	return is_gain(control) ? value > other : control->feature == FEATURE_MUTE && value < other;
}

void values_set(struct control_values *values, const struct control *control, unsigned int channel,
		int64_t value, enum origin origin)
{
	int32_t snapped = control_snap(control, value), wanted[MAX_CHANNELS];

	if (origin == ORIGIN_HOST && snapped >= control->host_max)
		snapped = values->host_tops[control->id];
	if (origin == ORIGIN_HOST && value == VOLUME_SILENCE && is_gain(control))
		snapped = VOLUME_SILENCE;
	for (unsigned int i = 0; i < control->channels; i++)
		wanted[i] = channel == ALL_CHANNELS || channel == i ? snapped :
								      stored(values, control, i);
	values->open_writes++;
	values_store(values, control, wanted, origin);
	if (control->feature == FEATURE_PRESET && origin != ORIGIN_SAVED)
		follow_preset(values, snapped);
	finish_write(values);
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
	values_store(values, control, wanted, origin);
}

void values_apply(struct control_values *values, const struct control *control,
		  const struct control_order *order, enum origin origin)
{
	int32_t value = values_get(values, control, ALL_CHANNELS), choices = control->max + 1;

	if (order->kind == ORDER_DEFAULT)
		values_set(values, control, ALL_CHANNELS, values_default(values, control),
			   ORIGIN_DEFAULT);
	else if (order->kind == ORDER_VALUE)
		values_set(values, control, ALL_CHANNELS, order->value, origin);
	else if (order->kind == ORDER_TOGGLE || control->quantity == QUANTITY_CHOICE)
		values_set(values, control, ALL_CHANNELS,
			   (value + order->value % choices + choices) % choices, origin);
	else
		values_shift(values, control, (int64_t)order->value * control->step, origin);
}

void values_carry_over(struct control_values *values, const struct control_table *old_table)
{
	const struct control_values before = *values;

	for (unsigned int id = 0; id < values->table->total; id++) {
		const struct control *control = &values->table->rows[id];
		const struct control *old =
			control_find(old_table, control->unit, control->feature, control->index);
		bool keeps = old && (control->read_only || !control->name[0]);

		for (unsigned int i = 0; i < control->channels; i++)
			values->values[id][i] = keeps ? stored(&before, old, i) : control->initial;
	}
}
