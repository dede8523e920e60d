// SPDX-License-Identifier: MIT
#include "daemon/service/headset.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/service/jacks.h"
#include "daemon/service/link.h"
#include "daemon/service/notify.h"
#include "daemon/service/recovery.h"
#include "daemon/service/server.h"

/* Each part is NULL until it is made, and `jacks` and `buttons` if there are none. */
struct headset {
	struct context context;
	struct control_values values;
	struct control_listener listener;
	struct publisher events;
	struct protocol_host protocol;

	struct state *state;
	struct recovery *recovery;
	struct audio *audio;
	struct jacks *jacks;
	struct buttons *buttons;
	struct usb_link *link;
	struct server *server;

	ev_timer watchdog;
	bool was_stuck;
};

static void tell_systemd(const struct headset *headset)
{
	notify_send("STATUS=Host %s, %s; codec %s; %s transport", link_host_state(headset->link),
		    audio_activity(headset->audio), audio_codec_state(headset->audio),
		    link_transport_name(headset->link));
}

static void publish(struct publisher *publisher, struct json_object *event)
{
	struct headset *headset = container_of(publisher, struct headset, events);

	/* Only the events of the host, the codec and the streams have one of these. */
	if (headset->link &&
	    (json_object_object_get(event, "state") || json_object_object_get(event, "open")))
		tell_systemd(headset);
	server_publish(headset->server, event);
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	static const char *const sources[] = {
		[ORIGIN_HOST] = "host",	    [ORIGIN_SET] = "set",   [ORIGIN_DEFAULT] = "set",
		[ORIGIN_BUTTON] = "button", [ORIGIN_SAVED] = "set", [ORIGIN_CODEC] = "codec"
	};
	struct headset *headset = container_of(listener, struct headset, listener);
	const struct control *control = write->control;
	struct json_object *event;

	if (!write->changed || !control->name[0])
		return;
	event = protocol_event("control");
	protocol_put_text(event, "control", control->name);
	json_object_object_add(
		event, "value",
		protocol_value(control, values_get(&headset->values, control, ALL_CHANNELS)));
	protocol_put_text(event, "source", sources[write->origin]);
	context_publish(&headset->context, event);
}

static struct json_object *answer_status(void *context)
{
	struct json_object *status = json_object_new_object();
	struct headset *headset = context;

	protocol_put_text(status, "product", headset->context.config->device.product);
	link_describe(headset->link, status);
	audio_describe(headset->audio, status);
	json_object_object_add(status, "call", buttons_describe_call(headset->buttons));
	json_object_object_add(status, "saved", json_object_get(state_controls(headset->state)));
	json_object_object_add(status, "problems", problems_describe(headset->context.problems));
	return status;
}

static void answer_lend(void *context, unsigned int seconds)
{
	audio_lend_codec(((struct headset *)context)->audio, seconds);
}

static enum press_result answer_press(void *context, const char *button, unsigned int hold_ms,
				      struct error *error)
{
	return buttons_press(((struct headset *)context)->buttons, button, hold_ms, error);
}

/*
 * The question needs the audio thread to answer, so a hang there starves the watchdog too. A
 * missing codec or a silent host does not: a restart would mend neither.
 */
static void on_watchdog(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct headset *headset = container_of(timer, struct headset, watchdog);
	bool stuck = audio_is_stuck(headset->audio);

	(void)loop, (void)events;
	if (stuck && headset->was_stuck)
		log_error("an open stream has stalled; leaving the watchdog unfed");
	else
		notify_send("WATCHDOG=1");
	headset->was_stuck = stuck;
}

static bool start(struct headset *headset, struct error *error)
{
	const struct context *context = &headset->context;

	if (context->problems)
		headset->state = state_new(context, STATE_DIRECTORY);
	if (headset->state)
		headset->recovery =
			recovery_new(context->values, headset->state, RUNTIME_DIRECTORY);
	if (!headset->recovery)
		return fail(error, "out of memory");
	headset->audio = audio_new(context, error);
	if (!headset->audio)
		return false;
	if (jacks_are_wanted(context->config)) {
		headset->jacks = jacks_new(context, error);
		if (!headset->jacks)
			return false;
	}
	values_listen(context->values, &headset->listener);
	if (context->config->buttons.present) {
		headset->buttons = buttons_new(context, error);
		if (!headset->buttons)
			return false;
	}
	headset->link = link_new(context, headset->audio, headset->buttons, error);
	if (headset->link)
		headset->server =
			server_new(context->loop, SOCKET_PATH, context->config->socket_group,
				   &headset->protocol, error);
	return headset->server;
}

struct headset *headset_new(struct ev_loop *loop, const struct config *config, struct error *error)
{
	struct headset *headset = malloc(sizeof(*headset));

	if (!headset) {
		error_set(error, "out of memory");
		return NULL;
	}
	*headset = (struct headset){
		.context = { loop, config, &headset->values, problems_new(), &headset->events },
		.listener = { on_written },
		.events = { publish },
		.protocol = { &headset->values, headset, answer_status, answer_lend, answer_press },
	};
	values_init(&headset->values, config);
	ev_timer_init(&headset->watchdog, on_watchdog, 0, notify_watchdog_interval_s());
	if (!start(headset, error)) {
		headset_free(headset);
		return NULL;
	}
	ev_timer_again(loop, &headset->watchdog);
	tell_systemd(headset);
	return headset;
}

void headset_free(struct headset *headset)
{
	struct usb_link *link = headset->link;

	ev_timer_stop(headset->context.loop, &headset->watchdog);
	/* First, since a host that leaves takes its own mute with it. */
	recovery_stop(headset->recovery);
	headset->link = NULL;
	link_free(link);
	buttons_free(headset->buttons);
	jacks_free(headset->jacks);
	server_free(headset->server);
	headset->server = NULL;
	audio_free(headset->audio);
	recovery_free(headset->recovery);
	state_free(headset->state);
	problems_free(headset->context.problems);
	free(headset);
}
