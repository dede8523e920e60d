// SPDX-License-Identifier: MIT
/*
 * The kernel transport, for a stock kernel. f_uac1 or f_uac2 answers the host, and shows what the
 * host has set as the controls of a sound card: each direction's rate (0 when stopped), volume and
 * mute.
 */
#include <math.h>

#include "daemon/alsa/element.h"
#include "daemon/usb/kernel/card-port.h"
#include "daemon/usb/kernel/function.h"
#include "daemon/usb/kernel/udc-watch.h"
#include "daemon/usb/transport.h"
#include "gadget-config/gadget/udc.h"

#define PITCH_UNITY 1000000
#define REVIEW_S 0.25 /* After a stream opens, when its rate is surely settled. */

enum card_control {
	CARD_RATE,
	CARD_PITCH,
	CARD_SWITCH,
	CARD_VOLUME,
	CARD_CONTROLS
};

struct kernel {
	struct transport transport;
	struct transport_owner *owner;
	const char *udc;
	struct kernel_function function;
	struct card_port ports[MAIN_STREAMS];
	int card;
	snd_ctl_t *ctl; /* NULL while the card is away. */
	struct udc_watch watch;
	ev_io card_events;
	ev_timer review;
	struct element elements[MAIN_STREAMS][CARD_CONTROLS];
	long open_rates_hz[MAIN_STREAMS], refused_rates_hz[MAIN_STREAMS], pitches[MAIN_STREAMS];
};

static struct kernel *kernel_of(struct transport *transport)
{
	return container_of(transport, struct kernel, transport);
}

static bool open_port(struct kernel *self, enum stream_id id, long rate_hz, struct error *error)
{
	const struct config *config = self->owner->context->config;
	const struct card_port_params params = {
		.card = self->card,
		.epoll_fd = self->owner->epoll_fd,
		.direction = stream_direction(id),
		.format = { .rate_hz = rate_hz,
			    .channels = config->streams[id].channels,
			    .sample_bytes = self->function.streams[id].sample_bytes,
			    .has_pitch = self->function.streams[id].has_pitch },
		.latency = config->latency,
	};

	return card_port_open(&self->ports[id], &params, error);
}

static void set_rate(struct kernel *self, enum stream_id id, long rate_hz)
{
	struct transport_owner *owner = self->owner;
	struct problems *problems = owner->context->problems;
	long refused_hz = self->refused_rates_hz[id];
	struct error error;

	if (rate_hz == self->open_rates_hz[id] && !refused_hz)
		return;
	if (self->open_rates_hz[id]) {
		owner->port_changed(owner, id, NULL);
		card_port_close(&self->ports[id]);
	}
	self->open_rates_hz[id] = self->refused_rates_hz[id] = self->pitches[id] = 0;
	if (rate_hz && open_port(self, id, rate_hz, &error)) {
		self->open_rates_hz[id] = rate_hz;
		owner->port_changed(owner, id, &self->ports[id].port);
	} else {
		self->refused_rates_hz[id] = rate_hz;
	}
	/* One refusal may only mean that the host has changed the rate again meanwhile. */
	if (refused_hz && refused_hz == self->refused_rates_hz[id])
		problems_raise(
			problems, PROBLEM_PORT + id,
			"the %s is silent, because of the gadget's own sound card %s; stop any "
			"program that uses that card",
			stream_name(id), error.text);
	else
		problems_clear(problems, PROBLEM_PORT + id);
	if (rate_hz)
		ev_timer_again(owner->context->loop, &self->review);
}

static void follow_rates(struct kernel *self)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		long rate_hz = 0;

		element_read(&self->elements[id][CARD_RATE], &rate_hz);
		set_rate(self, id, rate_hz);
	}
}

static void follow_controls(struct kernel *self)
{
	struct control_values *values = self->owner->context->values;

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct control *mute =
			control_find(values->table, stream_unit(id), FEATURE_MUTE, 0);
		const struct control *volume =
			control_find(values->table, stream_unit(id), FEATURE_VOLUME, 0);
		long value;

		if (mute && element_read(&self->elements[id][CARD_SWITCH], &value))
			values_set(values, mute, ALL_CHANNELS, !value, ORIGIN_HOST);
		if (volume && element_read(&self->elements[id][CARD_VOLUME], &value))
			values_set(values, volume, ALL_CHANNELS,
				   volume->min + (int64_t)value * volume->step, ORIGIN_HOST);
	}
}

/* Writing the card's control makes the kernel send the host an interrupt. */
static void announce(struct transport *transport, const struct control *control)
{
	struct kernel *self = kernel_of(transport);
	int32_t value = values_get_for_host(self->owner->context->values, control, ALL_CHANNELS);

	if (control->unit > UNIT_MICROPHONE || control->read_only)
		return;
	/* If the host is asleep, it misses this, and what it writes on waking must not undo it. */
	udc_watch_look(&self->watch);
	if (control->feature == FEATURE_MUTE)
		element_write(&self->elements[control->unit][CARD_SWITCH], !value);
	else if (control->feature == FEATURE_VOLUME)
		element_write(&self->elements[control->unit][CARD_VOLUME],
			      (value - control->min) / control->step);
}

static void drop_card(struct kernel *self)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		set_rate(self, id, 0);
	udc_watch_stop(&self->watch);
	ev_io_stop(self->owner->context->loop, &self->card_events);
	ev_timer_stop(self->owner->context->loop, &self->review);
	memset(self->elements, 0, sizeof(self->elements));
	if (self->ctl)
		snd_ctl_close(self->ctl);
	self->ctl = NULL;
}

static void on_card_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct kernel *self = container_of(watcher, struct kernel, card_events);
	bool controls_changed = false, rates_changed = false;
	snd_ctl_event_t *event;
	int status;

	(void)loop, (void)events;
	snd_ctl_event_alloca(&event);
	while ((status = snd_ctl_read(self->ctl, event)) > 0) {
		const char *name = snd_ctl_event_elem_get_name(event);

		rates_changed |= strstr(name, "Rate") != NULL;
		controls_changed |= !strncmp(name, "PCM ", 4);
	}
	if (status < 0 && status != -EAGAIN) {
		drop_card(self);
		self->owner->unbound(self->owner);
		return;
	}
	/* First, since a host that has just woken writes back the controls as it left them. */
	if (controls_changed || rates_changed)
		udc_watch_look(&self->watch);
	if (controls_changed)
		follow_controls(self);
	if (rates_changed)
		follow_rates(self);
}

static void on_review(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)events;
	ev_timer_stop(loop, timer);
	follow_rates(container_of(timer, struct kernel, review));
}

static int find_card(const char *udc)
{
	char path[PATH_MAX];

	if (!udc_find_in_gadget(path, udc, "sound/card*"))
		return -1;
	return (int)strtol(strrchr(path, '/') + strlen("/card"), NULL, 10);
}

/* The card comes and goes with the binding. */
static bool bound(struct transport *transport, struct error *error)
{
	static const char *const names[MAIN_STREAMS][CARD_CONTROLS] = {
		{ "Capture Rate", "Capture Pitch 1000000", "PCM Capture Switch",
		  "PCM Capture Volume" },
		{ "Playback Rate", "Playback Pitch 1000000", "PCM Playback Switch",
		  "PCM Playback Volume" },
	};
	struct kernel *self = kernel_of(transport);
	const struct control_table *controls = self->owner->context->values->table;

	if (self->ctl)
		return true;
	self->card = find_card(self->udc);
	self->ctl = element_open_card(self->card);
	if (!self->ctl)
		return fail(error, "the kernel's audio gadget has made no sound card that can be "
				   "opened; see `dmesg`");
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		for (enum card_control control = 0; control < CARD_CONTROLS; control++)
			element_find(&self->elements[id][control], self->ctl, names[id][control]);
	for (unsigned int row = 0; row < controls->count; row++)
		announce(transport, &controls->rows[row]);
	ev_io_set(&self->card_events, element_watch_card(self->ctl), EV_READ);
	ev_io_start(self->owner->context->loop, &self->card_events);
	udc_watch_start(&self->watch, self->owner, self->udc);
	follow_rates(self);
	return true;
}

static void tune(struct transport *transport, const double pitches[STREAMS])
{
	struct kernel *self = kernel_of(transport);

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		long pitch = lround(pitches[id] * PITCH_UNITY);

		if (self->open_rates_hz[id] && pitch != self->pitches[id])
			element_write(&self->elements[id][CARD_PITCH], pitch);
		self->pitches[id] = pitch;
	}
	/*
	 * In Class 1 the host sets the rate after it has opened the stream, and the kernel sends no
	 * event for that. But packets start only then, and that changes the engine's status.
	 */
	follow_rates(self);
}

static bool retime(struct transport *transport, struct error *error)
{
	(void)error;
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		set_rate(kernel_of(transport), id, 0);
	follow_rates(kernel_of(transport));
	return true;
}

static void collect(struct transport *transport)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		card_port_collect(&kernel_of(transport)->ports[id]);
}

static bool is_stuck(struct transport *transport)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		if (card_port_is_stuck(&kernel_of(transport)->ports[id]))
			return true;
	return false;
}

static void kernel_free(struct transport *transport)
{
	drop_card(kernel_of(transport));
	free(kernel_of(transport));
}

struct transport *kernel_transport_new(struct transport_owner *owner, struct gadget *gadget,
				       struct error *error)
{
	static const struct transport_ops ops = {
		.name = "kernel",
		.bound = bound,
		.announce = announce,
		.tune = tune,
		.retime = retime,
		.free = kernel_free,
		.collect = collect,
		.is_stuck = is_stuck,
	};
	struct kernel *self = calloc(1, sizeof(*self));

	if (!self) {
		error_set(error, "out of memory");
		return NULL;
	}
	if (!kernel_function_add(&self->function, gadget, owner->context->config,
				 owner->context->values->table, error)) {
		free(self);
		return NULL;
	}
	self->transport = (struct transport){
		.ops = &ops,
		.audio_class = self->function.audio_class,
	};
	self->owner = owner;
	self->udc = gadget_udc(gadget);
	ev_init(&self->card_events, on_card_event);
	ev_timer_init(&self->review, on_review, 0, REVIEW_S);
	return &self->transport;
}
