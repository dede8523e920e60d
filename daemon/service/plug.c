// SPDX-License-Identifier: MIT
/* Makes the gadget on the best transport that the kernel has, and keeps it bound. */
#include "daemon/log.h"
#include "daemon/service/headset.h"
#include "gadget-config/udc.h"

/* Someone who unbinds the gadget on purpose has this long to bind it again themselves. */
#define REBIND_S 1.0
#define WATCH_S 0.05

#define UNPATCHED                                                                             \
	"this kernel's FunctionFS lacks the audio patch; install usb-headset-dkms, or build " \
	"it with kernel/build --beside, and restart usb-headset"

static bool announce_bound(struct headset *headset)
{
	return !headset->transport->ops->bound ||
	       headset->transport->ops->bound(headset->transport);
}

static void on_rebind(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct headset *headset = container_of(timer, struct headset, rebind);
	bool waited = ev_now(loop) - headset->unbound_at >= REBIND_S;
	struct error error;

	(void)events;
	timer->repeat = waited ? REBIND_S : WATCH_S;
	if ((gadget_is_bound(headset->gadget) ||
	     (waited && gadget_bind(headset->gadget, &error))) &&
	    announce_bound(headset))
		ev_timer_stop(loop, timer);
}

void headset_rebind_soon(struct headset *headset)
{
	headset->unbound_at = ev_now(headset->owner.loop);
	headset->rebind.repeat = WATCH_S;
	ev_timer_again(headset->owner.loop, &headset->rebind);
}

void headset_unplug(struct headset *headset)
{
	struct transport *transport = headset->transport;

	ev_timer_stop(headset->owner.loop, &headset->rebind);
	headset->transport = NULL;
	if (transport)
		transport->ops->free(transport);
	buttons_unplug(headset->buttons);
	if (headset->gadget)
		gadget_destroy(headset->gadget);
	headset->gadget = NULL;
}

/* The audio function comes first, so that its interfaces are 0, 1 and 2. */
static bool assemble(struct headset *headset, enum transport_kind kind, const char *udc,
		     bool *unpatched, struct error *error)
{
	headset->gadget = gadget_create(headset->owner.config, kind, udc, error);
	if (!headset->gadget)
		return false;
	if (kind == TRANSPORT_KERNEL)
		headset->transport = kernel_transport_new(&headset->owner, headset->gadget, error);
	else
		headset->transport = functionfs_transport_new(&headset->owner, headset->gadget,
							      unpatched, error);
	return headset->transport && buttons_plug(headset->buttons, headset->gadget, error) &&
	       gadget_add_companions(headset->gadget, error);
}

bool headset_plug(struct headset *headset, struct error *error)
{
	const struct config *config = headset->owner.config;
	enum transport_kind first =
		config->transport == TRANSPORT_KERNEL ? TRANSPORT_KERNEL : TRANSPORT_FUNCTIONFS;
	bool unpatched = false;
	char udc[TEXT_BYTES];

	ev_init(&headset->rebind, on_rebind);
	if (!udc_choose(udc, config, error))
		return false;
	if (!assemble(headset, first, udc, &unpatched, error)) {
		if (!unpatched)
			return false;
		if (config->transport != TRANSPORT_AUTO)
			return fail(error, UNPATCHED ". Or set \"transport\" to \"auto\", to fall "
						     "back to the kernel's own audio gadget");
		log_warning(UNPATCHED ". Until then the kernel's own audio gadget is used");
		headset_unplug(headset);
		if (!assemble(headset, TRANSPORT_KERNEL, udc, &unpatched, error))
			return false;
	}
	if (!gadget_bind(headset->gadget, error))
		return false;
	if (!announce_bound(headset))
		headset_rebind_soon(headset);
	log_info("\"%s\" is ready on %s, through the %s transport", config->device.product, udc,
		 headset->transport->ops->name);
	return true;
}
