// SPDX-License-Identifier: MIT
/*
 * The FunctionFS transport: every descriptor and request is ours. There is one instance for each
 * USB configuration, and the one that the host has enabled is the active one.
 */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/request.h"
#include "daemon/ffs/ffs.h"
#include "daemon/ffs/interrupt.h"
#include "daemon/ffs/module-advice.h"
#include "daemon/log.h"
#include "daemon/usb/functionfs/iso.h"
#include "daemon/usb/transport.h"
#include "descriptors/audio.h"
#include "gadget-config/gadget/udc.h"

/* A stream also halts when the host closes it, which we hear within this time. */
#define REOPEN_S 0.02
#define PATIENT_REOPEN_S 1.0 /* The longer wait once reopening has failed to help. */

struct instance {
	struct functionfs *functionfs;
	unsigned int index;
	struct ffs ffs;
	ev_io events;
};

struct functionfs {
	struct transport transport;
	struct transport_owner *owner;
	const char *udc;
	bool is_on_dwc2;
	struct instance instances[2], *active;
	unsigned int instance_count;
	struct iso *iso;
	ev_async troubled;
	ev_timer reopen;
	unsigned int told_troubles[STREAMS]; /* Those logged since the stream was opened. */
	struct interrupt *interrupts[MAX_FUNCTIONS];
	struct packet_plan largest[STREAMS];

	/* The rest is valid only while an instance is active. */
	struct model model;
	struct function function;
	bool suspended;
	bool untold[MAX_CONTROLS]; /* Changed while the host slept, when nothing can be queued. */
	unsigned int settings[STREAMS];
	unsigned int open_rates_hz[STREAMS]; /* 0 while closed. */
};

static void close_stream(struct functionfs *self, enum stream_id id)
{
	if (self->open_rates_hz[id])
		self->owner->port_changed(self->owner, id, NULL);
	self->open_rates_hz[id] = 0;
}

static void open_stream(struct functionfs *self, enum stream_id id)
{
	const struct stream_model *model = &self->model.streams[id];
	const struct setting *setting = &model->settings[self->settings[id] - 1];
	bool implicit = id == SPEAKER && self->model.implicit_feedback;
	const struct iso_stream stream = {
		.fd = ffs_endpoint(&self->active->ffs, model->endpoint),
		.feedback_fd = ffs_endpoint(&self->active->ffs, model->feedback_endpoint),
		.speed = self->model.speed,
		.is_on_dwc2 = self->is_on_dwc2,
		.feedback_per_packet = self->owner->context->config->streams[id].feedback_per_packet,
		.packet = setting->packet,
		.format = {
			.rate_hz = self->function.rates_hz[id],
			.channels = setting->cluster.channels,
			.sample_bytes = setting->sample_bytes,
			.packet_s = 1e-3 / setting->packet.per_ms,
			.has_pitch = model->sync == SYNC_ASYNCHRONOUS &&
				     (!implicit || model->feedback_endpoint),
			.follows_capture = implicit,
		},
	};

	self->told_troubles[id] = 0;
	self->open_rates_hz[id] = stream.format.rate_hz;
	self->owner->port_changed(self->owner, id, iso_prepare(self->iso, id, &stream));
}

/* Makes the open streams match the host's settings and rates. */
static void update_streams(struct functionfs *self)
{
	for (enum stream_id id = 0; id < STREAMS; id++) {
		bool wanted = self->active && !self->suspended && self->settings[id];

		if (!wanted || self->open_rates_hz[id] != self->function.rates_hz[id])
			close_stream(self, id);
		if (wanted && !self->open_rates_hz[id])
			open_stream(self, id);
	}
}

static void deactivate(struct functionfs *self)
{
	self->active = NULL;
	self->suspended = false;
	memset(self->untold, 0, sizeof(self->untold));
	memset(self->settings, 0, sizeof(self->settings));
	update_streams(self);
	for (unsigned int i = 0; i < MAX_FUNCTIONS && self->interrupts[i]; i++)
		interrupt_attach(self->interrupts[i], -1);
}

static void on_enable(struct functionfs *self, struct instance *instance)
{
	struct transport_owner *owner = self->owner;

	deactivate(self);
	self->active = instance;
	model_build(&self->model, owner->context->config, instance->index, udc_speed(self->udc));
	function_init(&self->function, &self->model, owner->context->values);
	self->transport.audio_class = self->model.audio_class;
	for (unsigned int i = 0; i < self->model.function_count; i++)
		interrupt_attach(
			self->interrupts[i],
			ffs_endpoint(&instance->ffs, self->model.functions[i].interrupt_endpoint));
	owner->host_changed(owner, HOST_CONNECTED);
}

static void on_setting(struct functionfs *self, unsigned int interface, unsigned int setting)
{
	for (enum stream_id id = 0; id < STREAMS; id++) {
		const struct stream_model *stream = &self->model.streams[id];

		if (!stream->present || stream->interface != interface ||
		    setting > stream->setting_count)
			continue;
		/* The kernel restarts the endpoint even if the host repeats the same setting. */
		close_stream(self, id);
		self->settings[id] = setting;
	}
	update_streams(self);
}

static void on_setup(struct functionfs *self, struct instance *instance,
		     const struct usb_ctrlrequest *setup)
{
	uint8_t data[REQUEST_MAX_BYTES];
	bool active = self->active == instance;
	int length = active ? request_get(&self->function, setup, data) : REQUEST_STALL;

	if (length != REQUEST_STALL) {
		ffs_reply(&instance->ffs, data, length);
	} else if (!active || !request_accepts(&self->function, setup)) {
		ffs_stall(&instance->ffs, setup);
	} else if (ffs_receive(&instance->ffs, data, le16toh(setup->wLength))) {
		request_set(&self->function, setup, data);
		update_streams(self);
	}
}

static void announce(struct transport *transport, const struct control *control)
{
	struct functionfs *self = container_of(transport, struct functionfs, transport);

	self->untold[control->id] = self->suspended;
	if (self->suspended)
		return;
	for (unsigned int channel = 0; self->active && channel <= control->channels; channel++) {
		uint8_t message[INTERRUPT_MAX_BYTES];
		size_t length = request_interrupt(&self->function, control, channel, message);

		if (length)
			interrupt_send(self->interrupts[request_function(&self->model, control)],
				       message, length);
	}
}

static void on_link_event(struct functionfs *self, unsigned int type)
{
	if (type == FUNCTIONFS_DISABLE || type == FUNCTIONFS_UNBIND) {
		deactivate(self);
		iso_forget_host(self->iso);
		self->owner->host_changed(self->owner, HOST_ABSENT);
	} else if (type == FUNCTIONFS_SUSPEND || type == FUNCTIONFS_RESUME) {
		/* On a board that cannot sense VBUS, this is also all that a pulled cable shows. */
		self->suspended = type == FUNCTIONFS_SUSPEND;
		self->owner->host_changed(self->owner,
					  self->suspended ? HOST_SUSPENDED : HOST_CONNECTED);
		/* The kernel drops a SUSPEND that we had not read yet, but it halted the pipes. */
		for (enum stream_id id = 0; id < STREAMS; id++)
			close_stream(self, id);
		update_streams(self);
		for (unsigned int id = 0; id < MAX_CONTROLS; id++)
			if (self->untold[id])
				announce(&self->transport,
					 &self->owner->context->values->table->rows[id]);
	}
}

/* One event a turn, so that a host that floods us cannot starve the socket or the buttons. */
static void on_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct instance *instance = container_of(watcher, struct instance, events);
	struct functionfs *self = instance->functionfs;
	struct usb_functionfs_event event;

	(void)loop, (void)events;
	if (!ffs_next_event(&instance->ffs, &event))
		return;
	if (event.type == FUNCTIONFS_SETUP)
		on_setup(self, instance, &event.u.setup);
	else if (event.type == FUNCTIONFS_ENABLE)
		on_enable(self, instance);
	else if (event.type == FFS_EVENT_SET_ALT && self->active == instance)
		on_setting(self, le16toh(event.u.setup.wIndex), le16toh(event.u.setup.wValue));
	else if (self->active == instance)
		on_link_event(self, event.type);
	if (event.type == FUNCTIONFS_UNBIND)
		self->owner->unbound(self->owner);
}

static unsigned int troubles_of(const struct functionfs *self, enum stream_id id)
{
	return self->open_rates_hz[id] ? iso_troubles(self->iso, id) : 0;
}

static void on_reopen(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct functionfs *self = container_of(timer, struct functionfs, reopen);
	struct problems *problems = self->owner->context->problems;

	(void)events;
	for (enum stream_id id = 0; id < STREAMS; id++) {
		if (!(troubles_of(self, id) & ISO_HALTED)) {
			problems_clear(problems, PROBLEM_PORT + id);
			continue;
		}
		problems_raise(
			problems, PROBLEM_PORT + id,
			"the kernel refused the %s's packets, so its stream is being restarted; "
			"if that goes on, see `dmesg` and `free`",
			stream_name(id));
		close_stream(self, id);
		timer_fire_in(loop, timer, PATIENT_REOPEN_S);
	}
	update_streams(self);
}

static void on_trouble(struct ev_loop *loop, ev_async *watcher, int events)
{
	struct functionfs *self = container_of(watcher, struct functionfs, troubled);
	unsigned int fresh = 0;

	(void)events;
	for (enum stream_id id = 0; id < STREAMS; id++) {
		fresh |= troubles_of(self, id) & ~self->told_troubles[id];
		self->told_troubles[id] |= troubles_of(self, id);
	}
	if (fresh & ISO_HALTED && !ev_is_active(&self->reopen))
		timer_fire_in(loop, &self->reopen, REOPEN_S);
	if (fresh & ISO_RESTARTED)
		log_warning("the USB controller was missing every packet of a stream, so its "
			    "endpoint was restarted");
}

static struct iso *iso_of(struct transport *transport)
{
	return container_of(transport, struct functionfs, transport)->iso;
}

static void collect(struct transport *transport)
{
	iso_collect(iso_of(transport));
}

static bool catch_up(struct transport *transport, double now_s)
{
	return iso_catch_up(iso_of(transport), now_s);
}

static void flush(struct transport *transport)
{
	iso_flush(iso_of(transport));
}

static bool retime(struct transport *transport, struct error *error)
{
	struct functionfs *self = container_of(transport, struct functionfs, transport);
	struct iso *iso = iso_new(self->owner, self->largest, &self->troubled, error);

	if (!iso)
		return false;
	for (enum stream_id id = 0; id < STREAMS; id++)
		close_stream(self, id);
	self->owner->suspend_audio(self->owner, true);
	iso_free(self->iso);
	self->iso = iso;
	self->owner->suspend_audio(self->owner, false);
	update_streams(self);
	return true;
}

static void functionfs_free(struct transport *transport)
{
	struct functionfs *self = container_of(transport, struct functionfs, transport);

	deactivate(self);
	ev_async_stop(self->owner->context->loop, &self->troubled);
	ev_timer_stop(self->owner->context->loop, &self->reopen);
	iso_free(self->iso);
	for (unsigned int i = 0; i < MAX_FUNCTIONS; i++)
		interrupt_free(self->interrupts[i]);
	for (unsigned int i = 0; i < self->instance_count; i++) {
		ev_io_stop(self->owner->context->loop, &self->instances[i].events);
		ffs_close(&self->instances[i].ffs);
	}
	free(self);
}

static void note_largest(struct packet_plan largest[STREAMS], const struct model *model)
{
	for (enum stream_id id = 0; id < STREAMS; id++) {
		struct packet_plan packet = model_largest_packet(model, id);

		largest[id].bytes = MAX(largest[id].bytes, packet.bytes);
		largest[id].per_ms = MAX(largest[id].per_ms, packet.per_ms);
	}
}

static bool add_instance(struct functionfs *self, struct gadget *gadget, bool *unpatched,
			 struct error *error)
{
	static const char *const names[] = { "headset-audio", "headset-badd" };
	unsigned int index = self->instance_count;
	struct instance *instance = &self->instances[index];
	struct writer writers[2] = { 0 };
	struct ffs_params params = {
		.instance = names[index],
		.flags = FFS_FLAG_AUDIO | FUNCTIONFS_VIRTUAL_ADDR,
		.full_speed = &writers[0],
		.high_speed = &writers[1],
		.strings = self->model.strings,
	};
	enum ffs_result result;

	for (unsigned int i = 0; i < ARRAY_SIZE(writers); i++) {
		model_build(&self->model, self->owner->context->config, index,
			    i ? SPEED_HIGH : SPEED_FULL);
		audio_write_function(&writers[i], &self->model);
		note_largest(self->largest, &self->model);
	}
	params.string_count = self->model.string_count;
	if (!gadget_add_functionfs(gadget, names[index], 1u << index, error))
		return false;
	result = ffs_open(&instance->ffs, &params, error);
	*unpatched = result == FFS_UNPATCHED || result == FFS_OUTDATED;
	if (*unpatched)
		module_advise(error, result);
	if (result != FFS_OPENED)
		return false;
	instance->functionfs = self;
	instance->index = self->instance_count++;
	ev_io_init(&instance->events, on_event, instance->ffs.ep0, EV_READ);
	ev_io_start(self->owner->context->loop, &instance->events);
	return true;
}

struct transport *functionfs_transport_new(struct transport_owner *owner, struct gadget *gadget,
					   bool *unpatched, struct error *error)
{
	static const struct transport_ops ops = {
		.name = "functionfs",
		.announce = announce,
		.retime = retime,
		.free = functionfs_free,
		.collect = collect,
		.flush = flush,
		.catch_up = catch_up,
	};
	struct functionfs *self = calloc(1, sizeof(*self));
	bool ok = true;

	*unpatched = false;
	if (!self) {
		error_set(error, "out of memory");
		return NULL;
	}
	self->transport = (struct transport){
		.ops = &ops,
		.audio_class = owner->context->config->audio_class,
	};
	self->owner = owner;
	self->udc = gadget_udc(gadget);
	self->is_on_dwc2 = udc_is_dwc2(self->udc);
	ev_init(&self->reopen, on_reopen);
	while (ok && self->instance_count < model_configurations(owner->context->config))
		ok = add_instance(self, gadget, unpatched, error);
	for (unsigned int i = 0; ok && i < self->model.function_count; i++) {
		self->interrupts[i] = interrupt_new(owner->context->loop, error);
		ok = self->interrupts[i];
	}
	if (ok)
		self->iso = iso_new(owner, self->largest, &self->troubled, error);
	if (self->iso) {
		ev_async_init(&self->troubled, on_trouble);
		ev_async_start(owner->context->loop, &self->troubled);
		return &self->transport;
	}
	functionfs_free(&self->transport);
	return NULL;
}
