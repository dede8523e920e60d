// SPDX-License-Identifier: MIT
#include "daemon/service/state.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "daemon/service/disk.h"
#include "daemon/service/worker.h"

#define RECOVERY_PATH RUNTIME_DIRECTORY "/recovery.json"
#define STATE_PATH_BYTES (TEXT_BYTES + sizeof("/state.json"))

/* A turn of a knob is one write. It is no longer, since a headset is switched off by its plug. */
#define SETTLE_S 2.0
#define RETRY_S 30.0

struct state {
	const struct context *context;
	struct wishes *wishes;
	char path[STATE_PATH_BYTES];
	bool is_unsaved; /* Something has changed since the last write began, or that has failed. */
	ev_timer timer;
	struct worker *worker;

	/* The worker's, while it is busy. */
	char written_path[STATE_PATH_BYTES], *text;
	int cause;
};

/* NULL if it cannot be used, with the reason, which is empty if there is no such file. */
static struct json_object *check_document(struct json_object *document, struct error *reason)
{
	struct json_object *version = json_object_object_get(document, "version");

	if (json_object_is_type(version, json_type_int) &&
	    json_object_get_int(version) > WISHES_VERSION)
		error_set(reason, "was written by a newer release");
	else if (json_object_get_int(version) != WISHES_VERSION ||
		 !json_object_is_type(json_object_object_get(document, "controls"),
				      json_type_object))
		error_set(reason, "is damaged");
	else
		return document;
	json_object_put(document);
	return NULL;
}

static struct json_object *read_document(const char *path, struct error *reason)
{
	char *text = disk_read(path);
	struct json_object *document;

	error_set(reason, "%s", text || errno == ENOENT ? "" : strerror(errno));
	document = text ? check_document(json_tokener_parse(text), reason) : NULL;
	free(text);
	return document;
}

static void name_path(char path[STATE_PATH_BYTES], const struct config *config)
{
	snprintf(path, STATE_PATH_BYTES, "%s/state.json", config->state_directory);
}

static struct json_object *read_saved(const char *path)
{
	struct error reason;
	struct json_object *saved = read_document(path, &reason);
	char aside[PATH_MAX];

	if (!reason.text[0])
		return saved;
	if (disk_set_aside(path, aside))
		log_warning("%s: %s; it is set aside as %s, and the defaults are used", path,
			    reason.text, aside);
	else
		log_warning("%s: %s; starting from the defaults", path, reason.text);
	return NULL;
}

/*
 * Fills the wishes from the saved document, which it takes, and from recovery.json. If the last
 * run's wishes cannot be known, `loss` says why.
 */
static void recover(struct wishes *wishes, struct json_object *saved, struct error *loss)
{
	struct json_object *session = read_document(RECOVERY_PATH, loss);
	struct error unused;
	struct json_object *unsaved = check_document(
		json_object_get(json_object_object_get(session, "unsaved")), &unused);

	if (unsaved)
		json_object_put(saved);
	wishes_init(wishes, unsaved ? unsaved : saved, session);
	wishes->saved_changed = unsaved;
	if (loss->text[0])
		wishes_assume_quietest(wishes);
}

void state_peek(const struct config *config, struct wishes *wishes)
{
	char path[STATE_PATH_BYTES];
	struct error unused;

	name_path(path, config);
	recover(wishes, read_document(path, &unused), &unused);
}

void state_peek_edits(const struct config *config, struct edited *edited)
{
	struct edited before = *edited;
	struct wishes wishes;

	state_peek(config, &wishes);
	wishes_read_edits(&wishes, before.file, edited);
	wishes_release(&wishes);
	edited_release(&before);
}

static void write_recovery(struct state *state)
{
	struct json_object *session = state->wishes->session;

	json_object_object_del(session, "unsaved");
	if (state->is_unsaved || worker_is_busy(state->worker))
		json_object_object_add(session, "unsaved", json_object_get(state->wishes->saved));
	state->wishes->session_changed = false;
	if (disk_overwrite(RECOVERY_PATH,
			   json_object_to_json_string_ext(session, JSON_C_TO_STRING_PLAIN)))
		problems_clear(state->context->problems, PROBLEM_RECOVERY);
	else
		problems_raise(state->context->problems, PROBLEM_RECOVERY,
			       RECOVERY_PATH ": %s, so a restart would forget the volumes and mute "
					     "the microphone; make room in /run",
			       strerror(errno));
}

static void write_saved(void *context)
{
	struct state *state = context;

	state->cause = state->text && disk_replace(state->written_path, state->text) ? 0 : errno;
}

static void on_saved(void *context)
{
	struct state *state = context;

	free(state->text);
	if (state->cause)
		problems_raise(state->context->problems, PROBLEM_STATE,
			       "%s: cannot save the settings: %s; make room on that disk, or make "
			       "it writable, and they will be saved",
			       state->written_path, strerror(state->cause));
	else
		problems_clear(state->context->problems, PROBLEM_STATE);
	if (!ev_is_active(&state->timer) && (state->cause || state->is_unsaved))
		timer_fire_in(state->context->loop, &state->timer, state->is_unsaved ? 0 : RETRY_S);
	state->is_unsaved |= state->cause != 0;
	write_recovery(state);
}

static void start_saving(struct state *state)
{
	static const struct job saving = { .work = write_saved, .done = on_saved };

	if (!state->is_unsaved || worker_is_busy(state->worker))
		return;
	state->is_unsaved = false;
	memcpy(state->written_path, state->path, STATE_PATH_BYTES);
	state->text = strdup(json_object_to_json_string_ext(
		state->wishes->saved, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED));
	worker_start(state->worker, &saving);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	start_saving(container_of(timer, struct state, timer));
}

void state_follow(struct state *state)
{
	struct ev_loop *loop = state->context->loop;
	struct wishes *wishes = state->wishes;

	if (wishes->saved_changed &&
	    (!ev_is_active(&state->timer) || ev_timer_remaining(loop, &state->timer) > SETTLE_S))
		timer_fire_in(loop, &state->timer, SETTLE_S);
	state->is_unsaved |= wishes->saved_changed;
	if (wishes->saved_changed || wishes->session_changed)
		write_recovery(state);
	wishes->saved_changed = false;
}

void state_move(struct state *state)
{
	char path[STATE_PATH_BYTES];

	name_path(path, state->context->config);
	if (!strcmp(path, state->path))
		return;
	memcpy(state->path, path, STATE_PATH_BYTES);
	wishes_move(state->wishes, read_saved(path));
}

struct state *state_new(const struct context *context, struct wishes *wishes)
{
	struct state *state = malloc(sizeof(*state));
	struct error loss;

	if (!state)
		return NULL;
	*state = (struct state){
		.context = context,
		.wishes = wishes,
		.worker = worker_new(context->loop, "state", state),
	};
	if (!state->worker) {
		free(state);
		return NULL;
	}
	ev_init(&state->timer, on_timer);
	name_path(state->path, context->config);
	recover(wishes, read_saved(state->path), &loss);
	/* What a killed process left unsaved has waited already. */
	state->is_unsaved = wishes->saved_changed;
	if (state->is_unsaved)
		timer_fire_in(context->loop, &state->timer, 0);
	if (loss.text[0])
		log_warning(RECOVERY_PATH
			    ": %s, so the microphone starts muted and the volume at its "
			    "lowest",
			    loss.text);
	return state;
}

void state_free(struct state *state)
{
	if (!state)
		return;
	worker_finish(state->worker);
	start_saving(state);
	worker_finish(state->worker);
	worker_free(state->worker);
	ev_timer_stop(state->context->loop, &state->timer);
	free(state);
}
