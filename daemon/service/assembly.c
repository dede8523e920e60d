// SPDX-License-Identifier: MIT
#include "daemon/service/assembly.h"

#include "daemon/service/memory.h"

static bool start_jacks(struct assembly *assembly, struct error *error)
{
	if (!jacks_are_wanted(assembly->config))
		return true;
	assembly->jacks = jacks_new(assembly->context, error);
	return assembly->jacks;
}

bool assembly_start(struct assembly *assembly, struct error *error)
{
	const struct context *context = assembly->context;

	values_init(context->values, context->config);
	assembly->state = state_new(context, context->config->state_directory);
	if (assembly->state)
		assembly->recovery =
			recovery_new(context->values, assembly->state, RUNTIME_DIRECTORY);
	if (!assembly->recovery)
		return fail(error, "out of memory");
	assembly->audio = audio_new(context, error);
	if (!assembly->audio || !start_jacks(assembly, error))
		return false;
	assembly->clips = clip_clients_new(context, audio_clip_sink(assembly->audio));
	if (!assembly->clips)
		return fail(error, "out of memory");
	values_listen(context->values, assembly->listener);
	if (context->config->buttons.present) {
		assembly->buttons = buttons_new(context, error);
		if (!assembly->buttons)
			return false;
	}
	assembly->link = link_new(context, assembly->audio, assembly->buttons, error);
	return assembly->link;
}

void assembly_stop(struct assembly *assembly)
{
	struct usb_link *link = assembly->link;

	/* First, since a host that leaves takes its own mute with it. */
	recovery_stop(assembly->recovery);
	assembly->link = NULL;
	link_free(link);
	clip_clients_free(assembly->clips);
	buttons_free(assembly->buttons);
	jacks_free(assembly->jacks);
	audio_free(assembly->audio);
	recovery_free(assembly->recovery);
	state_free(assembly->state);
	for (enum problem kind = 0; kind < PROBLEM_KINDS; kind++)
		problems_clear(assembly->context->problems, kind);
	*assembly = (struct assembly){
		.context = assembly->context,
		.config = assembly->config,
		.listener = assembly->listener,
	};
}

static bool replug(struct assembly *assembly, const struct config *next,
		   struct config_change change, struct error *error)
{
	(void)change;
	assembly_stop(assembly);
	*assembly->config = *next;
	return assembly_start(assembly, error);
}

static bool change_in_place(struct assembly *assembly, const struct config *next,
			    struct config_change change, struct error *error)
{
	const struct control_table old_controls = assembly->config->controls;
	bool changed;

	jacks_free(assembly->jacks);
	assembly->jacks = NULL;
	buttons_prepare_change(assembly->buttons);
	audio_prepare_change(assembly->audio, next, change);
	*assembly->config = *next;
	values_carry_over(assembly->context->values, &old_controls);
	changed = (!change.timing || link_retime(assembly->link, error)) &&
		  audio_finish_change(assembly->audio, change, error) &&
		  start_jacks(assembly, error);
	buttons_finish_change(assembly->buttons);
	return changed;
}

enum reload_result assembly_change(struct assembly *assembly, const struct config *next,
				   struct error *error)
{
	const struct config old = *assembly->config;
	const unsigned int old_preset =
		values_get_feature(assembly->context->values, UNIT_SPEAKER, FEATURE_PRESET);
	struct config_change change = config_compare(&old, next, link_transport(assembly->link));
	bool (*apply)(struct assembly *, const struct config *, struct config_change,
		      struct error *) = change.gadget ? replug : change_in_place;
	struct error second;

	memory_touch_code(next);
	if (apply(assembly, next, change, error)) {
		if (change.gadget)
			return RELOAD_REPLUGGED;
		state_settle(assembly->state, &old.controls, old_preset);
		return RELOAD_APPLIED;
	}
	if (apply(assembly, &old, change, &second) ||
	    (!change.gadget && replug(assembly, &old, change, &second)))
		return RELOAD_REFUSED;
	assembly_stop(assembly);
	error_append(error, ". Nor does the old configuration start again: %s", second.text);
	return RELOAD_FAILED;
}
