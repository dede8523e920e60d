/* SPDX-License-Identifier: MIT */
/* What every part of the running headset works with. It outlives them all. */
#ifndef DAEMON_CONTEXT_H
#define DAEMON_CONTEXT_H

#include <ev.h>

#include "daemon/control/protocol.h"
#include "daemon/problems.h"

struct context {
	struct ev_loop *loop;
	const struct config *config;
	struct control_values *values;
	struct problems *problems;
	struct publisher *events;
};

static inline void context_publish(const struct context *context, struct json_object *event)
{
	context->events->publish(context->events, event);
}

/* For an event of the host, the codec or a stream, which systemd's status line shows too. */
static inline void context_publish_state(const struct context *context, struct json_object *event)
{
	context->events->state_changed(context->events);
	context_publish(context, event);
}

/* Starts the timer afresh, to fire once. */
static inline void timer_fire_in(struct ev_loop *loop, ev_timer *timer, double wait_s)
{
	ev_timer_stop(loop, timer);
	ev_now_update(loop);
	ev_timer_set(timer, MAX(wait_s, 0), 0);
	ev_timer_start(loop, timer);
}

#endif
