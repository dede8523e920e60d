// SPDX-License-Identifier: MIT
#include "daemon/service/recovery.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/control/mix.h"
#include "daemon/log.h"
#include "daemon/service/settings-file.h"

struct recovery {
	struct control_values *values;
	struct state *state;
	struct control_listener listener;
	char *path;
	bool muted_at_stop, has_failed;
};

static void put_value(struct json_object *settings, const struct control *control, int32_t value)
{
	json_object_object_add(settings_controls(settings), control->name,
			       protocol_value(control, value));
}

/* Frees the settings. If they say nothing, there is no file. */
static void write_file(struct recovery *recovery, struct json_object *settings, bool is_saved)
{
	if (!is_saved)
		json_object_object_add(settings, "unsaved",
				       json_object_get(state_controls(recovery->state)));
	if (is_saved && !json_object_object_length(settings_controls(settings))) {
		unlink(recovery->path);
	} else if (!settings_write(recovery->path, json_object_to_json_string(settings), false) &&
		   !recovery->has_failed) {
		recovery->has_failed = true;
		log_warning("%s: %s, so a mute would not outlast a crash", recovery->path,
			    strerror(errno));
	}
	json_object_put(settings);
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct recovery *recovery = container_of(listener, struct recovery, listener);
	const struct control_values *values = recovery->values;
	struct json_object *settings;

	if (!write->changed && write->origin == ORIGIN_HOST)
		return;
	settings = settings_new();
	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];

		if (control->feature == FEATURE_VOLUME)
			put_value(settings, control, values_get(values, control, ALL_CHANNELS));
		else if (control->feature == FEATURE_MUTE && mix_is_muted(values, control->unit))
			put_value(settings, control, true);
	}
	write_file(recovery, settings, state_is_saved(recovery->state, false));
}

static void apply(struct recovery *recovery, struct json_object *settings)
{
	struct json_object *unsaved = json_object_object_get(settings, "unsaved");
	struct control_values *values = recovery->values;

	if (json_object_is_type(unsaved, json_type_object))
		state_adopt(recovery->state, unsaved);
	json_object_object_foreach(settings_controls(settings), name, saved) {
		const struct control *control = control_named(values->table, name);
		struct error error;
		int32_t value;

		if (control && settings_value(control, saved, &value, &error) &&
		    (control->feature == FEATURE_MUTE ?
			     value :
			     value < values_get(values, control, ALL_CHANNELS)))
			values_set(values, control, ALL_CHANNELS, value, ORIGIN_SAVED);
	}
}

struct recovery *recovery_new(struct control_values *values, struct state *state,
			      const char *directory)
{
	struct recovery *recovery = malloc(sizeof(*recovery));
	struct json_object *settings;
	struct error reason;

	if (!recovery)
		return NULL;
	*recovery = (struct recovery){
		.values = values,
		.state = state,
		.listener = { .written = on_written },
	};
	if (asprintf(&recovery->path, "%s/recovery.json", directory) < 0) {
		free(recovery);
		return NULL;
	}
	settings = settings_read(recovery->path, &reason);
	if (settings)
		apply(recovery, settings);
	json_object_put(settings);
	values_listen(values, &recovery->listener);
	return recovery;
}

void recovery_stop(struct recovery *recovery)
{
	if (!recovery)
		return;
	values_unlisten(recovery->values, &recovery->listener);
	recovery->muted_at_stop = mix_is_muted(recovery->values, UNIT_MICROPHONE);
}

void recovery_free(struct recovery *recovery)
{
	const struct control *mute;
	struct json_object *settings;

	if (!recovery)
		return;
	mute = control_find(recovery->values->table, UNIT_MICROPHONE, FEATURE_MUTE, 0);
	settings = settings_new();
	if (mute && recovery->muted_at_stop)
		put_value(settings, mute, true);
	write_file(recovery, settings, state_is_saved(recovery->state, true));
	free(recovery->path);
	free(recovery);
}
