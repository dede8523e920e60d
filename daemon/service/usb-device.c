// SPDX-License-Identifier: MIT
#include "daemon/service/usb-device.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "descriptors/class-codes.h"
#include "gadget-config/gadget/udc.h"

/* Someone who unbinds the gadget on purpose has this long to bind it again themselves. */
#define REBIND_S 1.0
#define WATCHES 20 /* So often in that time, it looks whether they have. */

struct usb_device {
	struct transport_owner owner;
	struct audio *audio;
	struct intent *intent;
	struct buttons *buttons;
	struct gadget *gadget;
	struct transport *transport;
	enum transport_kind kind;
	struct control_listener listener;
	enum host_state host;
	unsigned int open_streams; /* A bit for each. */
	ev_timer rebind;
	unsigned int watches_left;
};

static struct usb_device *device_of(struct transport_owner *owner)
{
	return container_of(owner, struct usb_device, owner);
}

const char *usb_device_host_state(const struct usb_device *device)
{
	static const char *const names[] = { "absent", "connected", "suspended" };

	return names[device->host];
}

const char *usb_device_transport_name(const struct usb_device *device)
{
	return device->transport->ops->name;
}

enum transport_kind usb_device_transport(const struct usb_device *device)
{
	return device->kind;
}

struct json_object *usb_device_host_event(const struct usb_device *device)
{
	struct json_object *event = protocol_event("host");

	protocol_put_text(event, "state", usb_device_host_state(device));
	return event;
}

bool usb_device_retime(struct usb_device *device, struct error *error)
{
	return device->transport->ops->retime(device->transport, error);
}

static void on_suspend(struct transport_owner *owner, bool suspended)
{
	struct usb_device *device = device_of(owner);

	audio_thread_set_transport(device->audio->thread, suspended ? NULL : device->transport);
}

static void on_host(struct transport_owner *owner, enum host_state state)
{
	struct usb_device *device = device_of(owner);

	if (state == device->host)
		return;
	device->host = state;
	intent_set_host(device->intent, state);
	context_publish_state(owner->context, usb_device_host_event(device));
}

static void on_port(struct transport_owner *owner, enum stream_id stream, struct port *port)
{
	struct usb_device *device = device_of(owner);

	device->open_streams &= ~(1u << stream);
	device->open_streams |= (unsigned int)(port != NULL) << stream;
	intent_set_streaming(device->intent, device->open_streams);
	audio_set_port(device->audio, stream, port);
}

void usb_device_announce(struct usb_device *device, const struct control *control)
{
	device->transport->ops->announce(device->transport, control);
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	if (write->overruled || (write->changed && write->origin != ORIGIN_HOST))
		usb_device_announce(container_of(listener, struct usb_device, listener),
				    write->control);
}

static bool announce_bound(struct usb_device *device, struct error *error)
{
	return !device->transport->ops->bound ||
	       device->transport->ops->bound(device->transport, error);
}

static void on_rebind(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct usb_device *device = container_of(timer, struct usb_device, rebind);
	struct problems *problems = device->owner.context->problems;
	bool waited = !device->watches_left;
	struct error error;

	(void)events;
	device->watches_left -= !waited;
	timer->repeat = waited ? REBIND_S : REBIND_S / WATCHES;
	if ((gadget_is_bound(device->gadget) || (waited && gadget_bind(device->gadget, &error))) &&
	    announce_bound(device, &error)) {
		ev_timer_stop(loop, timer);
		problems_clear(problems, PROBLEM_BIND);
	} else if (waited) {
		problems_raise(problems, PROBLEM_BIND, "%s; trying again each second", error.text);
	}
}

static void rebind_soon(struct transport_owner *owner)
{
	struct usb_device *device = device_of(owner);

	device->watches_left = WATCHES - 1;
	device->rebind.repeat = REBIND_S / WATCHES;
	ev_timer_again(owner->context->loop, &device->rebind);
}

static void dismantle(struct usb_device *device)
{
	ev_timer_stop(device->owner.context->loop, &device->rebind);
	audio_thread_set_transport(device->audio->thread, NULL);
	if (device->transport)
		device->transport->ops->free(device->transport);
	device->transport = NULL;
	buttons_unplug(device->buttons);
	if (device->gadget)
		gadget_destroy(device->gadget);
	device->gadget = NULL;
}

/* The audio function comes first, so that its interfaces are 0, 1 and 2. */
static bool assemble(struct usb_device *device, enum transport_kind kind, const char *udc,
		     bool *unpatched, struct error *error)
{
	device->kind = kind;
	audio_offer_chat(device->audio, kind != TRANSPORT_KERNEL);
	device->gadget = gadget_create(device->owner.context->config, kind, udc, error);
	if (!device->gadget)
		return false;
	if (kind == TRANSPORT_KERNEL)
		device->transport = kernel_transport_new(&device->owner, device->gadget, error);
	else
		device->transport =
			functionfs_transport_new(&device->owner, device->gadget, unpatched, error);
	audio_thread_set_transport(device->audio->thread, device->transport);
	return device->transport && buttons_plug(device->buttons, device->gadget, error) &&
	       gadget_add_companions(device->gadget, error);
}

static bool plug(struct usb_device *device, struct error *error)
{
	const struct config *config = device->owner.context->config;
	enum transport_kind first =
		config->transport == TRANSPORT_KERNEL ? TRANSPORT_KERNEL : TRANSPORT_FUNCTIONFS;
	bool unpatched = false;
	char udc[TEXT_BYTES];

	if (!udc_choose(udc, config, error))
		return false;
	if (!assemble(device, first, udc, &unpatched, error)) {
		if (!unpatched)
			return false;
		if (config->transport != TRANSPORT_AUTO) {
			error_append(error,
				     ". Or set \"transport\" to \"auto\", to fall back to the "
				     "kernel's own audio gadget");
			return false;
		}
		problems_raise(device->owner.context->problems, PROBLEM_PATCH,
			       "%s. Until then the kernel's own audio gadget is used", error->text);
		dismantle(device);
		if (!assemble(device, TRANSPORT_KERNEL, udc, &unpatched, error))
			return false;
	}
	if (!gadget_bind(device->gadget, error))
		return false;
	if (!announce_bound(device, error))
		rebind_soon(&device->owner);
	log_info("\"%s\" is ready on %s, through the %s transport", config->device.product, udc,
		 usb_device_transport_name(device));
	return true;
}

struct usb_device *usb_device_new(const struct context *context, struct audio *audio,
				  struct intent *intent, struct buttons *buttons,
				  struct error *error)
{
	struct usb_device *device = malloc(sizeof(*device));

	if (!device) {
		error_set(error, "out of memory");
		return NULL;
	}
	*device = (struct usb_device){
		.owner = { .context = context,
			   .epoll_fd = audio_thread_epoll_fd(audio->thread),
			   .host_changed = on_host,
			   .port_changed = on_port,
			   .suspend_audio = on_suspend,
			   .unbound = rebind_soon },
		.audio = audio,
		.intent = intent,
		.buttons = buttons,
		.listener = { .written = on_written },
	};
	ev_init(&device->rebind, on_rebind);
	if (!plug(device, error)) {
		usb_device_free(device);
		return NULL;
	}
	values_listen(context->values, &device->listener);
	return device;
}

void usb_device_free(struct usb_device *device)
{
	const struct context *context;

	if (!device)
		return;
	context = device->owner.context;
	values_unlisten(context->values, &device->listener);
	dismantle(device);
	intent_set_host(device->intent, HOST_ABSENT);
	problems_clear(context->problems, PROBLEM_BIND);
	problems_clear(context->problems, PROBLEM_PATCH);
	for (enum stream_id id = 0; id < STREAMS; id++) {
		problems_clear(context->problems, PROBLEM_PORT + id);
		values_set(context->values,
			   control_find(context->values->table, stream_unit(id), FEATURE_POWER, 0),
			   ALL_CHANNELS, POWER_FULL, ORIGIN_HOST);
	}
	free(device);
}

void usb_device_describe(const struct usb_device *device, struct json_object *status)
{
	static const char *const classes[] = { "uac1", "uac2", "uac3" };
	const char *udc = gadget_udc(device->gadget);

	protocol_put_text(status, "host", usb_device_host_state(device));
	protocol_put_text(status, "transport", usb_device_transport_name(device));
	protocol_put_text(status, "class", classes[device->transport->audio_class]);
	protocol_put_text(status, "udc", udc);
	protocol_put_text(status, "speed",
			  device->host == HOST_ABSENT  ? NULL :
			  udc_speed(udc) == SPEED_FULL ? "full" :
							 "high");
}
