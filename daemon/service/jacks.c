// SPDX-License-Identifier: MIT
#include "daemon/service/jacks.h"

#include "daemon/alsa/cards.h"
#include "daemon/alsa/element.h"
#include "daemon/service/worker.h"

#define RETRY_S 1.0

struct jack {
	const struct control *control; /* NULL if it is not configured. */
	ev_io events;

	/* The worker's, while it is busy: a read waits for any slow write to the card's mixer. */
	snd_ctl_t *ctl;
	struct element element;
	int fd;
	long plugged;
	enum pcm_result result;
	struct error error;
};

struct jacks {
	const struct context *context;
	struct worker *worker;
	struct jack items[DIRECTIONS];
	ev_timer retry;
};

static const struct control *control_of(const struct config *config, enum direction direction)
{
	return control_find(&config->controls, direction_unit(direction), FEATURE_JACK, 0);
}

bool jacks_are_wanted(const struct config *config)
{
	return control_of(config, PLAYBACK) || control_of(config, CAPTURE);
}

static void close_jack(struct jack *jack)
{
	if (jack->ctl)
		snd_ctl_close(jack->ctl);
	jack->ctl = NULL;
}

static enum pcm_result open_jack(struct jack *jack, const struct config *config,
				 enum direction direction)
{
	enum stream_id stream = direction_stream(direction);
	char device[TEXT_BYTES];

	if (cards_choose(device, config, direction, &jack->error) == PCM_OK)
		jack->ctl = element_open_card(cards_number(device));
	if (!jack->ctl)
		return PCM_UNAVAILABLE;
	jack->fd = element_watch_card(jack->ctl);
	if (element_find(&jack->element, jack->ctl, config->streams[stream].jack))
		return PCM_OK;
	error_set(&jack->error,
		  "%s.jack: the codec has no control \"%s\"; `amixer controls` lists those it has",
		  stream_name(stream), config->streams[stream].jack);
	return PCM_UNSUITABLE;
}

static void look(void *context)
{
	struct jacks *jacks = context;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct jack *jack = &jacks->items[d];

		if (!jack->control)
			continue;
		jack->result = jack->ctl ? PCM_OK : open_jack(jack, jacks->context->config, d);
		if (jack->result == PCM_OK && !(element_clear_events(jack->ctl) &&
						element_read(&jack->element, &jack->plugged)))
			jack->result = PCM_UNAVAILABLE;
		if (jack->result == PCM_UNAVAILABLE)
			error_set(&jack->error,
				  "%s cannot be read until its sound card is there; name that card "
				  "in codec.device, as hw:NAME",
				  jack->control->name);
		if (jack->result != PCM_OK)
			close_jack(jack);
	}
}

static void on_looked(void *context)
{
	struct jacks *jacks = context;
	const struct context *shared = jacks->context;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct jack *jack = &jacks->items[d];

		if (jack->ctl) {
			problems_clear(shared->problems, PROBLEM_JACK + d);
			if (!jack->plugged !=
			    !values_get(shared->values, jack->control, ALL_CHANNELS))
				values_set(shared->values, jack->control, ALL_CHANNELS,
					   jack->plugged, ORIGIN_CODEC);
			ev_io_set(&jack->events, jack->fd, EV_READ);
			ev_io_start(shared->loop, &jack->events);
		} else if (jack->control) {
			problems_raise(shared->problems, PROBLEM_JACK + d, "%s", jack->error.text);
			timer_fire_in(shared->loop, &jacks->retry, RETRY_S);
		}
	}
}

static void stop_watching(struct jacks *jacks)
{
	ev_timer_stop(jacks->context->loop, &jacks->retry);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		ev_io_stop(jacks->context->loop, &jacks->items[d].events);
}

static void start_looking(struct jacks *jacks)
{
	static const struct job looking = { .work = look, .done = on_looked };

	stop_watching(jacks);
	worker_start(jacks->worker, &looking);
}

static void on_card_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	(void)loop, (void)events;
	start_looking(watcher->data);
}

static void on_retry(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	start_looking(container_of(timer, struct jacks, retry));
}

struct jacks *jacks_new(const struct context *context)
{
	struct jacks *jacks = calloc(1, sizeof(*jacks));

	if (jacks)
		*jacks = (struct jacks){
			.context = context,
			.worker = worker_new(context->loop, "jacks", jacks),
		};
	if (!jacks || !jacks->worker) {
		free(jacks);
		return NULL;
	}
	ev_init(&jacks->retry, on_retry);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		jacks->items[d].control = control_of(context->config, d);
		ev_init(&jacks->items[d].events, on_card_event);
		jacks->items[d].events.data = jacks;
	}
	start_looking(jacks);
	return jacks;
}

void jacks_free(struct jacks *jacks)
{
	if (!jacks)
		return;
	worker_finish(jacks->worker);
	stop_watching(jacks);
	worker_free(jacks->worker);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		close_jack(&jacks->items[d]);
		problems_clear(jacks->context->problems, PROBLEM_JACK + d);
	}
	free(jacks);
}
