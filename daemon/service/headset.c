// SPDX-License-Identifier: MIT
#include "daemon/service/headset.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/service/assembly.h"
#include "daemon/service/notify.h"
#include "daemon/service/server.h"

struct headset {
	struct context context;
	const struct config_source *source;
	struct control_values values;
	struct control_listener listener;
	struct publisher events;
	struct protocol_host protocol;
	struct assembly parts;
	struct server *server;

	ev_timer watchdog;
	bool was_stuck;
};

static void tell_systemd(const struct headset *headset)
{
	const struct assembly *parts = &headset->parts;

	if (parts->link)
		notify_send("STATUS=Host %s, %s; codec %s; %s transport",
			    link_host_state(parts->link), audio_activity(parts->audio),
			    audio_codec_state(parts->audio), link_transport_name(parts->link));
}

static void publish(struct publisher *publisher, struct json_object *event)
{
	struct headset *headset = container_of(publisher, struct headset, events);

	/* Only the events of the host, the codec and the streams have one of these. */
	if (json_object_object_get(event, "state") || json_object_object_get(event, "open"))
		tell_systemd(headset);
	server_publish(headset->server, event);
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

static struct json_object *answer_present(void *context)
{
	struct json_object *events = json_object_new_array();
	struct headset *headset = context;

	json_object_array_add(events, link_host_event(headset->parts.link));
	audio_list_present(headset->parts.audio, events);
	for (unsigned int id = 0; id < headset->values.table->count; id++)
		json_object_array_add(
			events, control_event(headset, &headset->values.table->rows[id], "state"));
	if (headset->parts.buttons)
		json_object_array_add(events, buttons_call_event(headset->parts.buttons));
	json_object_array_add(events, put_live(protocol_event("live"), headset));
	return events;
}

static struct json_object *answer_status(void *context)
{
	struct json_object *status = json_object_new_object();
	struct headset *headset = context;

	protocol_put_text(status, "product", headset->context.config->device.product);
	link_describe(headset->parts.link, status);
	audio_describe(headset->parts.audio, status);
	put_live(status, headset);
	json_object_object_add(status, "call", buttons_describe_call(headset->parts.buttons));
	json_object_object_add(status, "saved",
			       json_object_get(state_controls(headset->parts.state)));
	json_object_object_add(status, "problems", problems_describe(headset->context.problems));
	return status;
}

static void answer_lend(void *context, unsigned int seconds)
{
	audio_lend_codec(((struct headset *)context)->parts.audio, seconds);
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

static enum reload_result answer_reload(void *context, struct error *error)
{
	struct headset *headset = context;
	enum reload_result result = RELOAD_REFUSED;
	struct config next;

	if (headset->source->load(headset->source, &next, error))
		result = assembly_change(&headset->parts, &next, error);
	if (result == RELOAD_FAILED) {
		log_error("%s", error->text);
		server_close(headset->server);
		ev_timer_stop(headset->context.loop, &headset->watchdog);
		ev_break(headset->context.loop, EVBREAK_ALL);
	} else if (result == RELOAD_REFUSED) {
		log_warning("%s; the configuration stays as it was", error->text);
	} else {
		log_info("the configuration is reloaded");
		server_set_group(headset->server, next.socket_group);
		announce_reload(headset, result == RELOAD_REPLUGGED);
	}
	return result;
}

/*
 * The question needs the audio thread to answer, so a hang there starves the watchdog too. A
 * missing codec or a silent host does not: a restart would mend neither.
 */
static void on_watchdog(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct headset *headset = container_of(timer, struct headset, watchdog);
	bool stuck = audio_is_stuck(headset->parts.audio);

	(void)loop, (void)events;
	if (stuck && headset->was_stuck)
		log_error("an open stream has stalled; leaving the watchdog unfed");
	else
		notify_send("WATCHDOG=1");
	headset->was_stuck = stuck;
}

struct headset *headset_new(struct ev_loop *loop, struct config *config,
			    const struct config_source *source, struct error *error)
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
		.source = source,
		.listener = { .written = on_written },
		.events = { .publish = publish },
		.protocol = { .values = &headset->values,
			      .context = headset,
			      .status = answer_status,
			      .lend_codec = answer_lend,
			      .press = answer_press,
			      .reload = answer_reload,
			      .present = answer_present,
			      .admit_clip = admit_clip,
			      .begin_clip = begin_clip },
		.parts = { .context = &headset->context,
			   .config = config,
			   .listener = &headset->listener },
	};
	ev_timer_init(&headset->watchdog, on_watchdog, 0, notify_watchdog_interval_s());
	if (assembly_start(&headset->parts, error))
		headset->server = server_new(loop, SOCKET_PATH, config->socket_group,
					     &headset->protocol, error);
	if (!headset->server) {
		headset_free(headset);
		return NULL;
	}
	ev_timer_again(loop, &headset->watchdog);
	tell_systemd(headset);
	return headset;
}

bool headset_has_failed(const struct headset *headset)
{
	return !headset->parts.link;
}

void headset_free(struct headset *headset)
{
	ev_timer_stop(headset->context.loop, &headset->watchdog);
	assembly_stop(&headset->parts);
	server_free(headset->server);
	problems_free(headset->context.problems);
	free(headset);
}
