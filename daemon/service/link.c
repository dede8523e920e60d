// SPDX-License-Identifier: MIT
#include "daemon/service/link.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "gadget-config/gadget/udc.h"

/* Someone who unbinds the gadget on purpose has this long to bind it again themselves. */
#define REBIND_S 1.0
#define WATCHES 20

#define UNPATCHED                                                                             \
	"this kernel's FunctionFS lacks the audio patch; install usb-headset-dkms, or build " \
	"it with kernel/build --beside, and restart usb-headset"

struct usb_link {
	struct transport_owner owner;
	struct audio *audio;
	struct buttons *buttons;
	struct gadget *gadget;
	struct transport *transport;
	enum transport_kind kind;
	struct control_listener listener;
	enum host_state host;
	ev_timer rebind;
	unsigned int watches_left;
};

static struct usb_link *link_of(struct transport_owner *owner)
{
	return container_of(owner, struct usb_link, owner);
}

const char *link_host_state(const struct usb_link *link)
{
	static const char *const names[] = { "absent", "connected", "suspended" };

	return names[link->host];
}

const char *link_transport_name(const struct usb_link *link)
{
	return link->transport->ops->name;
}

enum transport_kind link_transport(const struct usb_link *link)
{
	return link->kind;
}

struct json_object *link_host_event(const struct usb_link *link)
{
	struct json_object *event = protocol_event("host");

	protocol_put_text(event, "state", link_host_state(link));
	return event;
}

bool link_retime(struct usb_link *link, struct error *error)
{
	return link->transport->ops->retime(link->transport, error);
}

static void on_suspend(struct transport_owner *owner, bool suspended)
{
	audio_set_transport(link_of(owner)->audio, suspended ? NULL : link_of(owner)->transport);
}

static void on_host(struct transport_owner *owner, enum host_state state)
{
	struct usb_link *link = link_of(owner);

	if (state == link->host)
		return;
	link->host = state;
	context_publish(owner->context, link_host_event(link));
}

static void on_port(struct transport_owner *owner, enum stream_id stream, struct port *port)
{
	audio_set_port(link_of(owner)->audio, stream, port);
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct transport *transport = container_of(listener, struct usb_link, listener)->transport;

	if (write->changed && write->origin != ORIGIN_HOST)
		transport->ops->announce(transport, write->control);
}

static bool announce_bound(struct usb_link *link, struct error *error)
{
	return !link->transport->ops->bound || link->transport->ops->bound(link->transport, error);
}

static void on_rebind(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct usb_link *link = container_of(timer, struct usb_link, rebind);
	struct problems *problems = link->owner.context->problems;
	bool waited = !link->watches_left;
	struct error error;

	(void)events;
	link->watches_left -= !waited;
	timer->repeat = waited ? REBIND_S : REBIND_S / WATCHES;
	if ((gadget_is_bound(link->gadget) || (waited && gadget_bind(link->gadget, &error))) &&
	    announce_bound(link, &error)) {
		ev_timer_stop(loop, timer);
		problems_clear(problems, PROBLEM_BIND);
	} else if (waited) {
		problems_raise(problems, PROBLEM_BIND, "%s; trying again each second", error.text);
	}
}

static void rebind_soon(struct transport_owner *owner)
{
	struct usb_link *link = link_of(owner);

	link->watches_left = WATCHES - 1;
	link->rebind.repeat = REBIND_S / WATCHES;
	ev_timer_again(owner->context->loop, &link->rebind);
}

static void dismantle(struct usb_link *link)
{
	ev_timer_stop(link->owner.context->loop, &link->rebind);
	audio_set_transport(link->audio, NULL);
	if (link->transport)
		link->transport->ops->free(link->transport);
	link->transport = NULL;
	buttons_unplug(link->buttons);
	if (link->gadget)
		gadget_destroy(link->gadget);
	link->gadget = NULL;
}

/* The audio function comes first, so that its interfaces are 0, 1 and 2. */
static bool assemble(struct usb_link *link, enum transport_kind kind, const char *udc,
		     bool *unpatched, struct error *error)
{
	link->kind = kind;
	link->gadget = gadget_create(link->owner.context->config, kind, udc, error);
	if (!link->gadget)
		return false;
	if (kind == TRANSPORT_KERNEL)
		link->transport = kernel_transport_new(&link->owner, link->gadget, error);
	else
		link->transport =
			functionfs_transport_new(&link->owner, link->gadget, unpatched, error);
	audio_set_transport(link->audio, link->transport);
	return link->transport && buttons_plug(link->buttons, link->gadget, error) &&
	       gadget_add_companions(link->gadget, error);
}

static bool plug(struct usb_link *link, struct error *error)
{
	const struct config *config = link->owner.context->config;
	enum transport_kind first =
		config->transport == TRANSPORT_KERNEL ? TRANSPORT_KERNEL : TRANSPORT_FUNCTIONFS;
	bool unpatched = false;
	char udc[TEXT_BYTES];

	if (!udc_choose(udc, config, error))
		return false;
	if (!assemble(link, first, udc, &unpatched, error)) {
		if (!unpatched)
			return false;
		if (config->transport != TRANSPORT_AUTO)
			return fail(error, UNPATCHED ". Or set \"transport\" to \"auto\", to fall "
						     "back to the kernel's own audio gadget");
		problems_raise(link->owner.context->problems, PROBLEM_PATCH,
			       UNPATCHED ". Until then the kernel's own audio gadget is used");
		dismantle(link);
		if (!assemble(link, TRANSPORT_KERNEL, udc, &unpatched, error))
			return false;
	}
	if (!gadget_bind(link->gadget, error))
		return false;
	if (!announce_bound(link, error))
		rebind_soon(&link->owner);
	log_info("\"%s\" is ready on %s, through the %s transport", config->device.product, udc,
		 link_transport_name(link));
	return true;
}

struct usb_link *link_new(const struct context *context, struct audio *audio,
			  struct buttons *buttons, struct error *error)
{
	struct usb_link *link = malloc(sizeof(*link));

	if (!link) {
		error_set(error, "out of memory");
		return NULL;
	}
	*link = (struct usb_link){
		.owner = { .context = context,
			   .epoll_fd = audio_epoll_fd(audio),
			   .host_changed = on_host,
			   .port_changed = on_port,
			   .suspend_audio = on_suspend,
			   .unbound = rebind_soon },
		.audio = audio,
		.buttons = buttons,
		.listener = { .written = on_written },
	};
	ev_init(&link->rebind, on_rebind);
	if (!plug(link, error)) {
		link_free(link);
		return NULL;
	}
	values_listen(context->values, &link->listener);
	return link;
}

void link_free(struct usb_link *link)
{
	if (!link)
		return;
	values_unlisten(link->owner.context->values, &link->listener);
	dismantle(link);
	free(link);
}

void link_describe(const struct usb_link *link, struct json_object *status)
{
	static const char *const classes[] = { "uac1", "uac2", "uac3" };
	const char *udc = gadget_udc(link->gadget);

	protocol_put_text(status, "host", link_host_state(link));
	protocol_put_text(status, "transport", link_transport_name(link));
	protocol_put_text(status, "class", classes[link->transport->audio_class]);
	protocol_put_text(status, "udc", udc);
	protocol_put_text(status, "speed",
			  link->host == HOST_ABSENT    ? NULL :
			  udc_speed(udc) == SPEED_FULL ? "full" :
							 "high");
}
