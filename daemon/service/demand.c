// SPDX-License-Identifier: MIT
#include "daemon/service/demand.h"

#define POWER_DOWN_S 0.15 /* The sound has faded by then, at any latency. */

static void restart_idle_timer(struct demand *demand)
{
	timer_fire_in(demand->context->loop, &demand->idle,
		      demand->context->config->codec.idle_seconds);
}

void demand_wake(struct demand *demand)
{
	restart_idle_timer(demand);
	supervisor_want(demand->supervisor, !demand_is_lent(demand));
}

void demand_set_streaming(struct demand *demand, bool is_streaming)
{
	demand->is_streaming = is_streaming;
	if (is_streaming)
		demand_wake(demand);
	else
		restart_idle_timer(demand);
}

/* A host that is told of an invalid clock opens no stream, so nothing else would seek the codec. */
static bool must_seek_codec(const struct demand *demand)
{
	return demand->context->config->audio_class == CLASS_UAC2 &&
	       (supervisor_is_missing(demand->supervisor, PLAYBACK) ||
		supervisor_is_missing(demand->supervisor, CAPTURE));
}

static bool is_kept_awake(const struct demand *demand)
{
	return demand->has_local_sound || demand->context->config->codec.keep_clock;
}

/* The end of a stream or of a local sound starts the timer again. */
static void on_idle(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct demand *demand = container_of(timer, struct demand, idle);

	(void)loop, (void)events;
	if (must_seek_codec(demand))
		restart_idle_timer(demand);
	else if (!is_kept_awake(demand) && !demand->is_streaming)
		supervisor_want(demand->supervisor, false);
}

static bool needs_power(const struct demand *demand, enum direction direction)
{
	return demand->host_powers[direction] || is_kept_awake(demand);
}

static void on_power_down(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct demand *demand = container_of(timer, struct demand, power_down);

	(void)loop, (void)events;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		supervisor_set_power(demand->supervisor, d, needs_power(demand, d));
}

void demand_set_needs(struct demand *demand, bool has_local_sound,
		      const bool host_powers[DIRECTIONS])
{
	if (has_local_sound != demand->has_local_sound)
		demand_wake(demand);
	demand->has_local_sound = has_local_sound;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		demand->host_powers[d] = host_powers[d];
		if (needs_power(demand, d))
			supervisor_set_power(demand->supervisor, d, true);
		else
			timer_fire_in(demand->context->loop, &demand->power_down, POWER_DOWN_S);
	}
}

static void on_loan_ended(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	demand_wake(container_of(timer, struct demand, loan));
}

void demand_lend(struct demand *demand, unsigned int seconds)
{
	timer_fire_in(demand->context->loop, &demand->loan, seconds);
	supervisor_want(demand->supervisor, false);
}

bool demand_is_lent(const struct demand *demand)
{
	return ev_is_active(&demand->loan);
}

void demand_init(struct demand *demand, const struct context *context,
		 struct supervisor *supervisor)
{
	*demand = (struct demand){ .context = context, .supervisor = supervisor };
	ev_init(&demand->idle, on_idle);
	ev_init(&demand->loan, on_loan_ended);
	ev_init(&demand->power_down, on_power_down);
	restart_idle_timer(demand);
}

void demand_release(struct demand *demand)
{
	ev_timer_stop(demand->context->loop, &demand->idle);
	ev_timer_stop(demand->context->loop, &demand->loan);
	ev_timer_stop(demand->context->loop, &demand->power_down);
}
