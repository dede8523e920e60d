// SPDX-License-Identifier: MIT
#include "daemon/service/headset.h"

#include <stdlib.h>

#include "daemon/board-facts.h"
#include "daemon/log.h"
#include "daemon/responses/load.h"
#include "daemon/service/audio-status.h"
#include "daemon/service/last-good.h"
#include "daemon/service/memory.h"
#include "daemon/service/notify.h"
#include "daemon/service/server.h"
#include "daemon/service/state.h"
#include "daemon/service/tunnel.h"
#include "gadget-config/file/config-file.h"

struct headset {
	struct context context;
	struct control_values values;
	struct control_listener listener;
	struct publisher events;
	struct protocol_host protocol;
	struct headset_parts parts;
	struct reload_owner reload_owner;
	struct reload *reload;
	struct edited edited;
	struct server *server;
	struct last_good *last_good; /* NULL unless a copy is to be kept. */
	struct tunnel tunnel;

	ev_timer watchdog;
	bool was_stuck;
};

static void tell_systemd(struct publisher *publisher)
{
	const struct headset_parts *parts = &container_of(publisher, struct headset, events)->parts;

	if (parts->usb)
		notify_send("STATUS=Host %s, %s; codec %s; %s transport",
			    usb_device_host_state(parts->usb), audio_status_activity(parts->audio),
			    supervisor_state_name(parts->audio->supervisor),
			    usb_device_transport_name(parts->usb));
}

static void publish(struct publisher *publisher, struct json_object *event)
{
	server_publish(container_of(publisher, struct headset, events)->server, event);
}

static struct json_object *control_event(const struct headset *headset,
					 const struct control *control, const char *source)
{
	struct json_object *event = protocol_event("control");

	protocol_put_text(event, "control", control->name);
	json_object_object_add(
		event, "value",
		protocol_value(control, values_get(&headset->values, control, ALL_CHANNELS)));
	protocol_put_text(event, "source", source);
	return event;
}

static struct json_object *put_live(struct json_object *object, const struct headset *headset)
{
	protocol_put_bool(object, "live",
			  values_get_feature(&headset->values, UNIT_MICROPHONE, FEATURE_LIVE));
	return object;
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	static const char *const sources[] = {
		[ORIGIN_HOST] = "host",	    [ORIGIN_SET] = "set",   [ORIGIN_DEFAULT] = "set",
		[ORIGIN_BUTTON] = "button", [ORIGIN_SAVED] = "set", [ORIGIN_CODEC] = "codec",
		[ORIGIN_PRESET] = "preset",
	};
	struct headset *headset = container_of(listener, struct headset, listener);

	if (write->changed && write->control->name[0])
		context_publish(&headset->context,
				control_event(headset, write->control, sources[write->origin]));
	else if (write->changed && write->control->feature == FEATURE_LIVE)
		context_publish(&headset->context, put_live(protocol_event("live"), headset));
}

static struct json_object *problems_event(const struct headset *headset)
{
	struct json_object *event = protocol_event("problems");

	json_object_object_add(event, "problems", problems_describe(headset->context.problems));
	return event;
}

static void on_problems_changed(void *context)
{
	context_publish(&((struct headset *)context)->context, problems_event(context));
}

static struct json_object *answer_present(void *context)
{
	struct json_object *events = json_object_new_array();
	struct headset *headset = context;

	json_object_array_add(events, usb_device_host_event(headset->parts.usb));
	json_object_array_add(events, audio_status_codec_event(headset->parts.audio));
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (headset->context.config->streams[id].present)
			json_object_array_add(events,
					      audio_status_stream_event(headset->parts.audio, id));
	for (unsigned int id = 0; id < headset->values.table->count; id++)
		json_object_array_add(
			events, control_event(headset, &headset->values.table->rows[id], "state"));
	if (headset->context.config->buttons.present)
		json_object_array_add(events, buttons_call_event(headset->parts.buttons));
	json_object_array_add(events, problems_event(headset));
	json_object_array_add(events, put_live(protocol_event("live"), headset));
	return events;
}

static struct json_object *answer_status(void *context)
{
	struct json_object *status = json_object_new_object();
	struct headset *headset = context;

	protocol_put_text(status, "product", headset->context.config->device.product);
	usb_device_describe(headset->parts.usb, status);
	audio_read_status(headset->parts.audio);
	audio_status_describe(headset->parts.audio, status);
	put_live(status, headset);
	json_object_object_add(status, "call", buttons_describe_call(headset->parts.buttons));
	json_object_object_add(status, "saved",
			       json_object_get(wishes_saved(intent_wishes(headset->parts.intent))));
	json_object_object_add(status, "problems", problems_describe(headset->context.problems));
	return status;
}

static struct json_object *answer_meters(void *context)
{
	struct audio *audio = ((struct headset *)context)->parts.audio;

	audio_read_status(audio);
	return audio_status_meters(audio);
}

static int connect_host(struct tunnel *tunnel)
{
	return server_connect_host(container_of(tunnel, struct headset, tunnel)->server);
}

static void expect_rise(void *context, double rise_db)
{
	swell_add(&((struct headset *)context)->parts.audio->swell, rise_db);
}

static void answer_lend(void *context, unsigned int seconds)
{
	demand_lend(&((struct headset *)context)->parts.audio->demand, seconds);
}

static enum press_result answer_press(void *context, const char *button, unsigned int hold_ms,
				      struct error *error)
{
	return buttons_press(((struct headset *)context)->parts.buttons, button, hold_ms, error);
}

static bool admit_clip(void *context, struct clip_format *format, struct json_object *reply,
		       struct error *error)
{
	return clip_clients_admit(((struct headset *)context)->parts.clips, format, reply, error);
}

static void begin_clip(void *context, const struct clip_format *format, int fd, const char *bytes,
		       size_t length)
{
	clip_clients_begin(((struct headset *)context)->parts.clips, format, fd, bytes, length);
}

/* Controls may have come, gone or changed, so those who listen are told the whole state. */
static void announce_reload(struct headset *headset, bool replugged)
{
	struct json_object *event = protocol_event("reload"), *present = answer_present(headset);

	protocol_put_bool(event, "replugged", replugged);
	context_publish(&headset->context, event);
	for (size_t i = 0; i < json_object_array_length(present); i++)
		context_publish(&headset->context,
				json_object_get(json_object_array_get_idx(present, i)));
	json_object_put(present);
}

static unsigned int answer_reload(void *context, struct json_object *edit,
				  enum protocol_client client)
{
	return reload_request(((struct headset *)context)->reload, edit, client);
}

static void announce_outcome(struct headset *headset, const struct reload_outcome *outcome)
{
	if (outcome->keys && json_object_array_length(outcome->keys)) {
		struct json_object *event = protocol_event("config");

		json_object_object_add(event, "keys", json_object_get(outcome->keys));
		context_publish(&headset->context, event);
	}
	/* A point that is dragged would fill the log. */
	if (outcome->only_equalizers)
		return;
	if (outcome->was_edit) {
		log_info("the configuration is edited %s: %s",
			 outcome->client == CLIENT_HOST ? "by the host" : "on the board",
			 json_object_get_string(outcome->keys));
	} else {
		log_info("the configuration is reloaded");
		problems_clear(headset->context.problems, PROBLEM_FILE);
		if (headset->last_good)
			last_good_keep(headset->last_good);
	}
	server_set_group(headset->server, headset->context.config->socket_group);
	announce_reload(headset, outcome->result == RELOAD_REPLUGGED);
	tell_systemd(&headset->events);
}

static void on_reload_ended(struct reload_owner *owner, const struct reload_outcome *outcome)
{
	struct headset *headset = container_of(owner, struct headset, reload_owner);

	if (outcome->result == RELOAD_FAILED) {
		log_error("%s", outcome->error->text);
		server_close(headset->server);
		ev_timer_stop(headset->context.loop, &headset->watchdog);
		ev_break(headset->context.loop, EVBREAK_ALL);
	} else if (outcome->result == RELOAD_REFUSED) {
		/* Whoever edits is told, and must not be able to flood the log. */
		if (!outcome->was_edit)
			log_warning("%s; the configuration stays as it was", outcome->error->text);
		tell_systemd(&headset->events);
	} else if (!outcome->dry_run) {
		announce_outcome(headset, outcome);
	}
	server_answer_reload(headset->server, outcome->number,
			     outcome->dry_run ?
				     json_object_get(outcome->dry_run) :
				     protocol_reload_reply(outcome->result, outcome->error));
}

/*
 * The question needs the audio thread to answer, so a hang there starves the watchdog too. A
 * missing codec or a silent host does not: a restart would mend neither.
 */
static void on_watchdog(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct headset *headset = container_of(timer, struct headset, watchdog);
	bool stuck = audio_thread_is_stuck(headset->parts.audio->thread);

	(void)loop, (void)events;
	if (stuck && headset->was_stuck)
		log_error("an open stream has stalled; leaving the watchdog unfed");
	else
		notify_send("WATCHDOG=1");
	headset->was_stuck = stuck;
}

static bool start_parts(struct headset *headset, const struct config_judge *judge,
			struct error *error)
{
	struct config *config = headset->parts.config;
	struct responses *old = config->responses;
	struct error left_out;
	bool is_loaded;

	edited_settle(&headset->edited, config, judge, &left_out);
	if (left_out.text[0])
		problems_raise(headset->context.problems, PROBLEM_EDITS, "%s", left_out.text);
	memory_touch_code(config);
	/* Only a running headset can be mended from the computer. */
	is_loaded = responses_load(config, &(struct loading){ .old = old, .goes_on = true }, error);
	responses_free(old);
	return is_loaded && parts_start(&headset->parts, error);
}

/* Accepts only what needs the same gadget and the same codec as the file alone. */
struct same_hardware {
	struct config_judge judge;
	const struct config_judge *also;
	struct config file;
	struct error cause;
};

static bool needs_same_hardware(const struct config_judge *judge, const struct config *config,
				struct error *error)
{
	const struct same_hardware *same = (const struct same_hardware *)judge;
	const struct config_change extent = config_compare(&same->file, config, TRANSPORT_AUTO);

	if (extent.gadget || extent.codec)
		return fail(error, "the headset did not start with it: %.300s", same->cause.text);
	return !same->also || same->also->accepts(same->also, config, error);
}

/* Only a running headset can drop an edit, so no edit may keep it from starting. */
static bool start(struct headset *headset, const struct config_judge *judge, struct error *error)
{
	struct headset_parts *parts = &headset->parts;
	const struct headset_parts unstarted = *parts;
	struct same_hardware *same;
	struct error unused;
	bool started;

	if (start_parts(headset, judge, error))
		return true;
	same = malloc(sizeof(*same));
	if (!same)
		return false;
	same->judge.accepts = needs_same_hardware;
	same->also = judge;
	same->cause = *error;
	started = config_from_json(&same->file, headset->edited.file, &unused) &&
		  !needs_same_hardware(&same->judge, parts->config, &unused);
	if (started) {
		parts_stop(parts);
		*parts = unstarted;
		started = start_parts(headset, &same->judge, error);
	}
	free(same);
	if (!started && json_object_object_length(headset->edited.used))
		error_append(error, " (with the \"edits\" in %s/state.json)",
			     parts->config->state_directory);
	return started;
}

struct headset *headset_new(struct ev_loop *loop, struct config *config, struct json_object *file,
			    const struct config_source *source, const char *socket_path,
			    struct error *error)
{
	struct headset *headset = malloc(sizeof(*headset));
	struct problems *problems = headset ? problems_new() : NULL;

	if (!problems) {
		error_set(error, "out of memory");
		free(headset);
		return NULL;
	}
	*headset = (struct headset){
		.context = { .loop = loop,
			     .config = config,
			     .values = &headset->values,
			     .problems = problems,
			     .events = &headset->events },
		.listener = { .written = on_written },
		.events = { .publish = publish, .state_changed = tell_systemd },
		.protocol = { .values = &headset->values,
			      .config = config,
			      .edited = &headset->edited,
			      .context = headset,
			      .status = answer_status,
			      .meters = answer_meters,
			      .log = log_describe,
			      .board = board_facts,
			      .expect_rise = expect_rise,
			      .lend_codec = answer_lend,
			      .press = answer_press,
			      .reload = answer_reload,
			      .present = answer_present,
			      .admit_clip = admit_clip,
			      .begin_clip = begin_clip },
		.parts = { .context = &headset->context,
			   .config = config,
			   .remote = &headset->tunnel.remote },
		.reload_owner = { .ended = on_reload_ended },
	};
	ev_timer_init(&headset->watchdog, on_watchdog, 0, notify_watchdog_interval_s());
	problems_watch(problems, on_problems_changed, headset);
	tunnel_init(&headset->tunnel, loop, connect_host);
	edited_init(&headset->edited, file, NULL, NULL);
	state_peek_edits(config, &headset->edited);
	headset->reload =
		reload_new(&headset->parts, &headset->edited, source, &headset->reload_owner);
	error_set(error, "out of memory");
	if (headset->reload && start(headset, source->judge, error))
		headset->server = server_new(loop, socket_path, config->socket_group,
					     &headset->protocol, error);
	if (!headset->server) {
		headset_free(headset);
		return NULL;
	}
	values_listen(&headset->values, &headset->listener);
	ev_timer_again(loop, &headset->watchdog);
	tell_systemd(&headset->events);
	return headset;
}

void headset_keep_last_good(struct headset *headset, const struct error *refusal)
{
	headset->last_good = last_good_new(headset->context.loop, &headset->edited);
	if (refusal)
		problems_raise(headset->context.problems, PROBLEM_FILE,
			       "the last configuration that worked is running; mend the file, and "
			       "run `usb-headset reload`: %s",
			       refusal->text);
	else if (headset->last_good)
		last_good_keep(headset->last_good);
}

bool headset_has_failed(const struct headset *headset)
{
	return !headset->parts.usb;
}

void headset_free(struct headset *headset)
{
	ev_timer_stop(headset->context.loop, &headset->watchdog);
	last_good_free(headset->last_good);
	reload_cancel(headset->reload);
	parts_stop(&headset->parts);
	reload_free(headset->reload);
	tunnel_release(&headset->tunnel);
	server_free(headset->server);
	responses_free(headset->parts.config->responses);
	headset->parts.config->responses = NULL;
	edited_release(&headset->edited);
	problems_free(headset->context.problems);
	free(headset);
}
