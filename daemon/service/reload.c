// SPDX-License-Identifier: MIT
#include "daemon/service/reload.h"

#include <stdlib.h>

#include "daemon/service/codec-check.h"
#include "daemon/service/memory.h"
#include "daemon/service/worker.h"

struct reload {
	struct headset_parts *parts;
	const struct config_source *source;
	struct reload_owner *owner;
	struct worker
		*worker; /* For the check, so that the codec's own goes on with the volumes. */
	ev_timer timer;
	unsigned int requested, begun;
	bool is_cancelled;

	/* While one is under way. */
	struct config *next;
	struct codec_change change;
	enum reload_result result;
};

static struct audio *audio_of(const struct reload *reload)
{
	return reload->parts->audio;
}

static void wait_for(struct reload *reload, double wait_s,
		     void (*step)(struct ev_loop *loop, ev_timer *timer, int events))
{
	ev_set_cb(&reload->timer, step);
	timer_fire_in(reload->parts->context->loop, &reload->timer, wait_s);
}

static void begin(struct ev_loop *loop, ev_timer *timer, int events);

static void end(struct reload *reload, enum reload_result result)
{
	free(reload->next);
	reload->next = NULL;
	if (reload->requested != reload->begun && result != RELOAD_FAILED)
		wait_for(reload, 0, begin);
	reload->owner->ended(reload->owner, reload->begun, result, &reload->change.error);
}

static void resume(struct codec_change *change)
{
	struct reload *reload = container_of(change, struct reload, change);

	supervisor_resume(audio_of(reload)->supervisor);
	audio_hush(audio_of(reload), false);
	demand_wake(&audio_of(reload)->demand);
	end(reload, reload->result);
}

static void swap(struct codec_change *change)
{
	struct reload *reload = container_of(change, struct reload, change);

	reload->result = change->worked ? parts_change(reload->parts, change->next, change->extent,
						       &change->error) :
					  RELOAD_REFUSED;
	if (reload->result == RELOAD_FAILED)
		return end(reload, RELOAD_FAILED);
	change->rested = resume;
	supervisor_end_change(audio_of(reload)->supervisor, reload->result < RELOAD_REFUSED);
	if (reload->result < RELOAD_REFUSED)
		resume(change);
}

static void change_codec(struct codec_change *change)
{
	struct audio *audio = audio_of(container_of(change, struct reload, change));

	change->is_lent = demand_is_lent(&audio->demand);
	change->rested = swap;
	supervisor_change(audio->supervisor);
}

static void on_faded(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct reload *reload = container_of(timer, struct reload, timer);

	(void)loop, (void)events;
	reload->change.rested = change_codec;
	supervisor_pause(audio_of(reload)->supervisor, &reload->change);
}

static void check(void *context)
{
	struct reload *reload = context;
	struct codec_change *change = &reload->change;

	change->worked =
		codec_check(reload->parts->config, change->next, change->cards, &change->error);
}

static void on_checked(void *context)
{
	struct reload *reload = context;

	if (reload->is_cancelled)
		return;
	if (!reload->change.worked)
		end(reload, RELOAD_REFUSED);
	else if (supervisor_needs_silence(audio_of(reload)->supervisor, &reload->change))
		wait_for(reload, audio_hush(audio_of(reload), true), on_faded);
	else
		wait_for(reload, 0, on_faded);
}

static void begin(struct ev_loop *loop, ev_timer *timer, int events)
{
	static const struct job checking = { .work = check, .done = on_checked };
	struct reload *reload = container_of(timer, struct reload, timer);
	struct codec_change *change = &reload->change;

	(void)loop, (void)events;
	reload->begun = reload->requested;
	reload->next = malloc(sizeof(*reload->next));
	*change = (struct codec_change){ .next = reload->next };
	error_set(&change->error, "out of memory");
	if (!reload->next || !reload->source->load(reload->source, reload->next, &change->error))
		return end(reload, RELOAD_REFUSED);
	memory_touch_code(reload->next);
	change->extent = config_compare(reload->parts->config, reload->next,
					usb_device_transport(reload->parts->usb));
	supervisor_cards(audio_of(reload)->supervisor, change->cards);
	worker_start(reload->worker, &checking);
}

unsigned int reload_request(struct reload *reload)
{
	reload->requested = reload->begun + 1;
	if (!reload->next)
		wait_for(reload, 0, begin);
	return reload->requested;
}

struct reload *reload_new(struct headset_parts *parts, const struct config_source *source,
			  struct reload_owner *owner)
{
	struct reload *reload = malloc(sizeof(*reload));

	if (!reload)
		return NULL;
	*reload = (struct reload){
		.parts = parts,
		.source = source,
		.owner = owner,
		.worker = worker_new(parts->context->loop, "reload", reload),
	};
	ev_init(&reload->timer, begin);
	if (reload->worker)
		return reload;
	free(reload);
	return NULL;
}

void reload_cancel(struct reload *reload)
{
	if (!reload)
		return;
	reload->is_cancelled = true;
	worker_free(reload->worker);
	ev_timer_stop(reload->parts->context->loop, &reload->timer);
}

void reload_free(struct reload *reload)
{
	if (reload)
		free(reload->next);
	free(reload);
}
