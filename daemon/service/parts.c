// SPDX-License-Identifier: MIT
#include "daemon/service/parts.h"

#include <math.h>
#include <string.h>

#include "daemon/control/guest.h"
#include "daemon/dsp/convolution/response.h"

static void on_heard_changed(struct intent_owner *owner)
{
	struct audio *audio = container_of(owner, struct headset_parts, owner)->audio;

	if (audio)
		audio_follow_controls(audio);
}

void parts_report_filters(const struct headset_parts *parts)
{
	const struct responses *responses = parts->config->responses;

	if (responses && responses->problem)
		problems_raise(parts->context->problems, PROBLEM_FILTER, "%s", responses->problem);
	else
		problems_clear(parts->context->problems, PROBLEM_FILTER);
}

static bool start_jacks(struct headset_parts *parts, struct error *error)
{
	if (!jacks_are_wanted(parts->config))
		return true;
	parts->jacks = jacks_new(parts->context);
	return parts->jacks || fail(error, "out of memory");
}

static void stop_jacks(struct headset_parts *parts)
{
	jacks_free(parts->jacks);
	parts->jacks = NULL;
}

static bool plug(struct headset_parts *parts, struct error *error)
{
	parts->clips = clip_clients_new(parts->context, &parts->audio->clip_sink);
	if (!parts->clips)
		return fail(error, "out of memory");
	parts->usb =
		usb_device_new(parts->context, parts->audio, parts->intent, parts->buttons, error);
	return parts->usb;
}

/* The clips end too, since the next gadget may have other channels. */
static void unplug(struct headset_parts *parts)
{
	struct usb_device *usb = parts->usb;

	parts->usb = NULL;
	usb_device_free(usb);
	clip_clients_free(parts->clips);
	parts->clips = NULL;
}

/* The keys come before the codec, so that a switch mutes from the first frame. */
bool parts_start(struct headset_parts *parts, struct error *error)
{
	const struct context *context = parts->context;

	parts->owner.heard_changed = on_heard_changed;
	parts->intent = intent_new(context, &parts->owner);
	if (parts->intent)
		parts->buttons = buttons_new(context, intent_wishes(parts->intent), parts->remote);
	if (!parts->buttons)
		return fail(error, "out of memory");
	parts->audio = audio_new(context, intent_heard(parts->intent), error);
	if (!parts->audio || !start_jacks(parts, error) || !plug(parts, error))
		return false;
	intent_confirm(parts->intent);
	parts_report_filters(parts);
	return true;
}

void parts_stop(struct headset_parts *parts)
{
	struct audio *audio = parts->audio;

	unplug(parts);
	stop_jacks(parts);
	parts->audio = NULL;
	audio_free(audio);
	buttons_free(parts->buttons);
	intent_free(parts->intent);
}

static void measure_equalizer(const struct headset_parts *parts, double levels_db[EARS])
{
	guest_measure_equalizer(parts->config, parts->context->values, levels_db);
}

/* With the levels that the equaliser had before, a rise comes slowly. They may be NULL. */
static bool retune(struct headset_parts *parts, const double *before_db, struct error *error)
{
	double after_db[EARS];

	if (before_db) {
		measure_equalizer(parts, after_db);
		swell_add(&parts->audio->swell, fmax(after_db[EAR_LEFT] - before_db[EAR_LEFT],
						     after_db[EAR_RIGHT] - before_db[EAR_RIGHT]));
	}
	return audio_reconfigure(parts->audio, error);
}

enum reload_result parts_change_equalizers(struct headset_parts *parts, struct config *next,
					   enum change_cause cause, struct error *error)
{
	double before_db[EARS];

	if (cause == CHANGE_BY_GUEST)
		measure_equalizer(parts, before_db);
	config_swap_equalizers(parts->config, next);
	if (retune(parts, cause == CHANGE_BY_GUEST ? before_db : NULL, error))
		return RELOAD_APPLIED;
	config_swap_equalizers(parts->config, next);
	return RELOAD_REFUSED;
}

static bool has_preset(const struct config *config, const char *name)
{
	for (unsigned int i = 0; i < config->presets.count; i++)
		if (!strcmp(config->presets.items[i].name, name))
			return true;
	return false;
}

/* If the chosen preset goes and just one comes, that is its new name. Otherwise NULL. */
static const char *find_new_name(const struct config *old, const char *chosen,
				 const struct config *next)
{
	const char *found = NULL;

	if (old->presets.count != next->presets.count || has_preset(next, chosen))
		return NULL;
	for (unsigned int i = 0; i < next->presets.count; i++) {
		if (has_preset(old, next->presets.items[i].name))
			continue;
		if (found)
			return NULL;
		found = next->presets.items[i].name;
	}
	return found;
}

static bool take(struct headset_parts *parts, const struct config *config,
		 struct config_change extent, const double *equalizer_db, struct error *error)
{
	const struct control_table old_table = parts->config->controls;

	if (extent.gadget)
		unplug(parts);
	stop_jacks(parts);
	*parts->config = *config;
	intent_reconfigure(parts->intent, &old_table);
	if (!retune(parts, equalizer_db, error) || !start_jacks(parts, error))
		return false;
	if (extent.gadget)
		return plug(parts, error);
	return !extent.timing || usb_device_retime(parts->usb, error);
}

static void announce_changes(struct headset_parts *parts, const struct control_values *before)
{
	const struct control_values *values = parts->context->values;

	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];
		const struct control *old = control_named(before->table, control->name);

		if (old && memcmp(values->values[id], before->values[old->id],
				  control->channels * sizeof(int32_t)) != 0)
			usb_device_announce(parts->usb, control);
	}
}

enum reload_result parts_change(struct headset_parts *parts, const struct config *next,
				struct config_change extent, enum change_cause cause,
				struct error *error)
{
	enum reload_result result = extent.gadget ? RELOAD_REPLUGGED : RELOAD_APPLIED;
	const struct config old = *parts->config;
	const int32_t preset =
		values_get_feature(parts->context->values, UNIT_SPEAKER, FEATURE_PRESET);
	const char *chosen = old.presets.items[preset].name;
	const char *new_name = cause == CHANGE_OF_FILE ? NULL : find_new_name(&old, chosen, next);
	struct control_values before;
	double equalizer_db[EARS];
	struct error second;

	if (extent.gadget)
		unplug(parts);
	intent_settle(parts->intent);
	before = *parts->context->values;
	before.table = &old.controls;
	buttons_pause(parts->buttons);
	if (new_name)
		intent_rename_preset(parts->intent, chosen, new_name);
	if (new_name || cause == CHANGE_BY_GUEST)
		intent_hold_levels(parts->intent, next);
	if (cause == CHANGE_BY_GUEST)
		measure_equalizer(parts, equalizer_db);
	if (!take(parts, next, extent, cause == CHANGE_BY_GUEST ? equalizer_db : NULL, error)) {
		if (new_name)
			intent_rename_preset(parts->intent, new_name, chosen);
		result = take(parts, &old, extent, NULL, &second) ? RELOAD_REFUSED : RELOAD_FAILED;
	}
	if (reload_succeeded(result))
		intent_confirm(parts->intent);
	if (result == RELOAD_APPLIED)
		announce_changes(parts, &before);
	buttons_resume(parts->buttons);
	if (result == RELOAD_FAILED) {
		unplug(parts);
		error_append(error, ". Nor does the old configuration start again: %s",
			     second.text);
	}
	return result;
}
