// SPDX-License-Identifier: MIT
#include "daemon/service/audio-thread.h"

#include <stdlib.h>

#include "daemon/service/memory.h"
#include "daemon/service/rt-thread.h"
#include "daemon/stage-host.h"
#include "support/clock.h"

struct audio_thread {
	struct ev_loop *loop;
	ev_async *status_changed;
	struct engine_caller caller;
	struct engine *engine;
	struct rt_thread *thread;
	char *touched_heap;
	struct transport *transport; /* Changed only on the audio thread, in our own calls. */
};

struct transport_call {
	struct audio_thread *self;
	struct transport *transport;
	bool stuck;
};

static double run(void *context, bool woken_by_packets)
{
	struct audio_thread *self = context;
	struct transport *transport = self->transport;
	struct engine_outcome outcome;
	double now_s;

	/* The time is read afterwards, so that no packet seems earlier than it was. */
	if (transport)
		transport->ops->collect(transport);
	now_s = clock_raw_s();
	if (transport && transport->ops->catch_up && transport->ops->catch_up(transport, now_s))
		now_s = clock_raw_s();
	outcome = engine_run(self->engine, now_s, woken_by_packets);
	if (transport && transport->ops->flush)
		transport->ops->flush(transport);
	if (outcome.status_changed)
		ev_async_send(self->loop, self->status_changed);
	return outcome.timeout_s;
}

static void call(struct engine_caller *caller, void (*function)(void *), void *argument)
{
	struct audio_thread *self = container_of(caller, struct audio_thread, caller);

	memory_touch_heap(&self->touched_heap);
	rt_thread_call(self->thread, function, argument);
}

struct audio_thread *audio_thread_new(const struct context *context, ev_async *status_changed,
				      struct error *error)
{
	struct audio_thread *self = malloc(sizeof(*self));

	error_set(error, "out of memory");
	if (!self)
		return NULL;
	*self = (struct audio_thread){ .loop = context->loop,
				       .status_changed = status_changed,
				       .caller = { .call = call } };
	self->engine = engine_new(&self->caller, &stage_host);
	memory_touch_heap(&self->touched_heap);
	self->thread = self->engine ? rt_thread_new(run, self, error) : NULL;
	if (!self->thread) {
		audio_thread_free(self);
		return NULL;
	}
	if (!rt_thread_is_real_time(self->thread))
		problems_raise(context->problems, PROBLEM_REAL_TIME,
			       "no right to real-time scheduling, so load can cause dropouts; run "
			       "`usb-headset doctor`");
	return self;
}

void audio_thread_free(struct audio_thread *self)
{
	if (!self)
		return;
	if (self->thread)
		rt_thread_free(self->thread);
	engine_free(self->engine);
	free(self);
}

struct engine *audio_thread_engine(struct audio_thread *self)
{
	return self->engine;
}

int audio_thread_epoll_fd(const struct audio_thread *self)
{
	return rt_thread_epoll_fd(self->thread);
}

static void swap_transport(void *argument)
{
	const struct transport_call *swap = argument;

	swap->self->transport = swap->transport;
}

void audio_thread_set_transport(struct audio_thread *self, struct transport *transport)
{
	call(&self->caller, swap_transport,
	     &(struct transport_call){ .self = self, .transport = transport });
}

void audio_thread_tune(struct audio_thread *self, const struct engine_status *status)
{
	double pitches[STREAMS];

	for (enum stream_id id = 0; id < STREAMS; id++)
		pitches[id] = status->streams[id].pitch;
	if (self->transport && self->transport->ops->tune)
		self->transport->ops->tune(self->transport, pitches);
}

static void ask_transport(void *argument)
{
	struct transport_call *question = argument;

	question->stuck = question->transport && question->transport->ops->is_stuck &&
			  question->transport->ops->is_stuck(question->transport);
}

bool audio_thread_is_stuck(struct audio_thread *self)
{
	struct transport_call question = { .transport = self->transport };

	call(&self->caller, ask_transport, &question);
	return question.stuck;
}

bool audio_thread_is_real_time(const struct audio_thread *self)
{
	return rt_thread_is_real_time(self->thread);
}
