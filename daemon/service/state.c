// SPDX-License-Identifier: MIT
#include "daemon/service/state.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/log.h"
#include "daemon/service/settings-file.h"
#include "daemon/service/worker.h"
#include "support/clock.h"
#include "support/spelling.h"

#define SETTLE_S 2.0 /* A turn of a knob is one write. */
#define MIN_INTERVAL_S 30.0

struct state {
	const struct context *context;
	struct control_listener listener;
	char *path;
	/* The whole file, so that controls which this configuration lacks are kept too. */
	struct json_object *root;
	bool changed; /* Since the last write began, or it has failed. */
	ev_timer timer;
	double written_s;

	struct worker *worker;
	char *text; /* The worker's, like `cause`, while it is busy. */
	int cause;
};

static void schedule(struct state *state)
{
	double wait_s = state->written_s + MIN_INTERVAL_S - clock_now_s();

	state->changed = true;
	if (!ev_is_active(&state->timer) && !worker_is_busy(state->worker))
		timer_fire_in(state->context->loop, &state->timer, fmax(wait_s, SETTLE_S));
}

static void write_file(void *context)
{
	struct state *state = context;

	state->cause = state->text && settings_write(state->path, state->text, true) ? 0 : errno;
}

static void on_file_written(void *context)
{
	struct state *state = context;

	free(state->text);
	if (state->cause)
		problems_raise(state->context->problems, PROBLEM_STATE,
			       "%s: cannot save the settings: %s; make room on that disk, or make "
			       "it writable, and they will be saved",
			       state->path, strerror(state->cause));
	else
		problems_clear(state->context->problems, PROBLEM_STATE);
	if (state->cause || state->changed)
		schedule(state);
}

static void start_writing(struct state *state)
{
	static const struct job writing = { .work = write_file, .done = on_file_written };

	ev_timer_stop(state->context->loop, &state->timer);
	state->changed = false;
	state->written_s = clock_now_s();
	state->text = strdup(json_object_to_json_string_ext(
		state->root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED));
	worker_start(state->worker, &writing);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	start_writing(container_of(timer, struct state, timer));
}

/* A button's mute lasts for a call, and all else that it sets for good. */
static bool is_kept(const struct control_write *write)
{
	return write->origin == ORIGIN_SET ||
	       (write->origin == ORIGIN_BUTTON && write->control->name[0] &&
		write->control->feature != FEATURE_MUTE);
}

static void keep(struct state *state, const struct control *control)
{
	struct json_object *saved = json_object_object_get(state_controls(state), control->name);
	struct json_object *wanted =
		protocol_value(control, values_get(state->context->values, control, ALL_CHANNELS));

	if (!saved || strcmp(json_object_get_string(saved), json_object_get_string(wanted)) != 0)
		schedule(state);
	json_object_object_add(state_controls(state), control->name, wanted);
}

static bool is_of_a_preset(const struct control *control, int32_t value)
{
	for (unsigned int preset = 0; preset < MAX_PRESETS; preset++)
		if (control_is_in_preset(control, preset) &&
		    control_default(control, preset) == value)
			return true;
	return false;
}

/* A value that one preset gave and the next leaves alone would otherwise jump at the next start. */
static void keep_what_outlasts(struct state *state, unsigned int preset)
{
	const struct control_values *values = state->context->values;

	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];
		const int32_t value = values_get(values, control, ALL_CHANNELS);

		if (control_outlasts_presets(control) && !control_is_in_preset(control, preset) &&
		    value != control->initial && is_of_a_preset(control, value))
			keep(state, control);
	}
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct state *state = container_of(listener, struct state, listener);
	const struct control *control = write->control;

	if (is_kept(write)) {
		keep(state, control);
	} else if ((write->origin == ORIGIN_DEFAULT || write->origin == ORIGIN_PRESET) &&
		   json_object_object_get(state_controls(state), control->name)) {
		json_object_object_del(state_controls(state), control->name);
		schedule(state);
	}
	if (control->feature == FEATURE_PRESET && write->origin != ORIGIN_SAVED)
		keep_what_outlasts(state,
				   values_get(state->context->values, control, ALL_CHANNELS));
}

/* Under a name that is not taken, so that no earlier file is lost. */
static void set_aside(const struct state *state, const char *reason)
{
	char aside[PATH_MAX];

	snprintf(aside, sizeof(aside), "%s.damaged", state->path);
	for (unsigned int n = 2; !access(aside, F_OK); n++)
		snprintf(aside, sizeof(aside), "%s.damaged.%u", state->path, n);
	if (rename(state->path, aside))
		log_warning("%s: %s; starting from the defaults", state->path, reason);
	else
		log_warning("%s: %s; it is set aside as %s, and the defaults are used", state->path,
			    reason, aside);
}

/* `usual` if none is saved, or none that fits. */
static int32_t saved_or(struct json_object *controls, const struct control *control, int32_t usual)
{
	struct json_object *saved = json_object_object_get(controls, control->name);
	struct error unused;
	int32_t value;

	return saved && settings_value(control, saved, &value, &unused) ? value : usual;
}

static const struct control *preset_control(const struct control_table *table)
{
	return control_find(table, UNIT_SPEAKER, FEATURE_PRESET, 0);
}

static unsigned int saved_preset(struct json_object *controls, const struct control_table *table)
{
	const struct control *preset = preset_control(table);

	return preset ? saved_or(controls, preset, preset->initial) : 0;
}

static void restore(const struct state *state, const struct control *control)
{
	struct control_values *values = state->context->values;
	int32_t value =
		control_default(control, saved_preset(state_controls(state), values->table));
	struct json_object *saved;
	struct error text;

	if (control->read_only)
		return;
	if (json_object_object_get_ex(state_controls(state), control->name, &saved) &&
	    !settings_value(control, saved, &value, &text))
		log_warning("%s: a saved value is not used, because %s", state->path, text.text);
	values_set(values, control, ALL_CHANNELS, value, ORIGIN_SAVED);
}

static void log_what_wins(const struct state *state)
{
	struct error text;

	if (state_explain(state_controls(state), state->context->config, &text))
		log_info("%s", text.text);
}

static void apply(const struct state *state)
{
	const struct control_table *table = state->context->values->table;

	for (unsigned int id = 0; id < table->count; id++)
		restore(state, &table->rows[id]);
	log_what_wins(state);
}

/* A control that nobody has moved takes its new default. Volumes are brought into their ranges. */
static void settle(const struct state *state, const struct control *control,
		   const struct control *old, unsigned int old_preset)
{
	struct control_values *values = state->context->values;
	const unsigned int preset = values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET);
	const int32_t was = control_default(old, old_preset), is = control_default(control, preset);
	const bool follows = was != is && values_get(values, control, ALL_CHANNELS) == was;
	const bool was_presets = control_is_in_preset(old, old_preset);

	if (follows && was_presets && control_is_in_preset(control, preset))
		values_set(values, control, ALL_CHANNELS, is, ORIGIN_PRESET);
	else if (follows && !(was_presets && control_outlasts_presets(control)) &&
		 !json_object_object_get(state_controls(state), control->name))
		values_set(values, control, ALL_CHANNELS, is, ORIGIN_SAVED);
	else if (control->feature == FEATURE_VOLUME)
		values_shift(values, control, 0, ORIGIN_SAVED);
}

void state_settle(struct state *state, const struct control_table *old_table,
		  unsigned int old_preset)
{
	struct control_values *values = state->context->values;
	const struct control *preset = preset_control(values->table);
	const struct control *before = preset_control(old_table);
	const int32_t wanted = (int32_t)saved_preset(state_controls(state), values->table);

	if (preset && !(before && spelling_equal(control_choice(before, (int32_t)old_preset),
						 control_choice(preset, wanted))))
		values_set(values, preset, ALL_CHANNELS, wanted,
			   wanted == preset->initial ? ORIGIN_PRESET : ORIGIN_SET);
	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];
		const struct control *old = control_named(old_table, control->name);

		if (!old)
			restore(state, control);
		else if (control != preset)
			settle(state, control, old, old_preset);
	}
	log_what_wins(state);
}

struct state *state_new(const struct context *context, const char *directory)
{
	struct state *state = malloc(sizeof(*state));
	struct error reason;

	if (!state)
		return NULL;
	*state = (struct state){
		.context = context,
		.listener = { .written = on_written },
		.written_s = -INFINITY,
		.worker = worker_new(context->loop, "state", state),
	};
	if (!state->worker || asprintf(&state->path, "%s" STATE_FILE, directory) < 0) {
		worker_free(state->worker);
		free(state);
		return NULL;
	}
	ev_init(&state->timer, on_timer);
	state->root = settings_read(state->path, &reason);
	if (!state->root && reason.text[0])
		set_aside(state, reason.text);
	if (!state->root)
		state->root = settings_new();
	apply(state);
	values_listen(context->values, &state->listener);
	return state;
}

void state_free(struct state *state)
{
	if (!state)
		return;
	state_is_saved(state, true);
	values_unlisten(state->context->values, &state->listener);
	worker_free(state->worker);
	ev_timer_stop(state->context->loop, &state->timer);
	json_object_put(state->root);
	free(state->path);
	free(state);
}

struct json_object *state_controls(const struct state *state)
{
	return settings_controls(state->root);
}

void state_adopt(struct state *state, struct json_object *controls)
{
	if (!strcmp(json_object_to_json_string(controls),
		    json_object_to_json_string(state_controls(state))))
		return;
	json_object_object_add(state->root, "controls", json_object_get(controls));
	apply(state);
	schedule(state);
}

bool state_is_saved(struct state *state, bool try_now)
{
	if (try_now) {
		worker_finish(state->worker);
		if (state->changed)
			start_writing(state);
		worker_finish(state->worker);
	}
	return !state->changed && !worker_is_busy(state->worker);
}

bool state_explain(struct json_object *controls, const struct config *config, struct error *text)
{
	const unsigned int preset = saved_preset(controls, &config->controls);
	const char *last = NULL;

	error_set(text, "values that were set earlier win over the configuration's:");
	for (unsigned int id = 0; id < config->controls.count; id++) {
		const struct control *control = &config->controls.rows[id];
		const int32_t usual = control_default(control, preset);
		const int32_t value = saved_or(controls, control, usual);
		char ours[CONTROL_TEXT_BYTES], theirs[CONTROL_TEXT_BYTES];

		if (control->read_only || value == usual)
			continue;
		error_append(text, "%s %s is %s, not %s", last ? ";" : "", control->name,
			     control_to_text(control, value, ours),
			     control_to_text(control, usual, theirs));
		last = control->name;
	}
	if (last)
		error_append(text, ". To forget one: `usb-headset set %s default`", last);
	return last;
}
