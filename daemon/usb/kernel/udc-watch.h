/* SPDX-License-Identifier: MIT */
/* The host's comings and goings as the controller shows them, for a function that does not tell. */
#ifndef USB_UDC_WATCH_H
#define USB_UDC_WATCH_H

#include "daemon/usb/transport.h"

struct udc_watch {
	struct transport_owner *owner;
	const char *udc;
	int state_fd;
	ev_io changes;
};

/* Calls the owner's host_changed, now and at each change. */
void udc_watch_start(struct udc_watch *watch, struct transport_owner *owner, const char *udc);
void udc_watch_stop(struct udc_watch *watch);

/* Looks again. Not every controller signals a suspend. */
void udc_watch_look(struct udc_watch *watch);

#endif
