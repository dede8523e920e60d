// SPDX-License-Identifier: MIT
/* Takes the place of usb-link.c where hidapi's header is missing. */
#include "daemon/cli/usb-link.h"

FILE *usb_link_connect(struct usb_link *link, struct error *error)
{
	link->is_hopeless = true;
	error_set(
		error,
		"this program was built without hidapi; install libhidapi-dev, and build it again");
	return NULL;
}

void usb_link_send(struct usb_link *link, const char *text)
{
	(void)link, (void)text;
}
