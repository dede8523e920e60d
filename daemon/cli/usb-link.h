/* SPDX-License-Identifier: MIT */
/*
 * The host's end of the feature report: one connection at a time to a headset that is plugged in.
 */
#ifndef CLI_USB_LINK_H
#define CLI_USB_LINK_H

#include <stdio.h>

#include "daemon/cli/usb-devices.h"
#include "descriptors/remote-frame.h"

/* It starts as zeros, but for `serial`. The device stays open from one connection to the next. */
struct usb_link {
	const char *serial; /* Empty for the only headset there is. */
	int timeout_ms; /* For the stream's next bytes; negative for none. */
	bool is_hopeless; /* The last failure to connect is one that waiting would not mend. */

	struct usb_devices *devices;
	struct usb_headset *device;
	char found_serial[TEXT_BYTES];
	uint32_t client, sent, received;
	char *unsent;
	size_t unsent_length;
	struct frame last; /* The answer whose data is being handed out. */
	size_t handed;
};

/* A stream to read from, which ends when the connection does or the time is up; or NULL. */
FILE *usb_link_connect(struct usb_link *link, struct error *error);

/* The text goes out while the stream is read. */
void usb_link_send(struct usb_link *link, const char *text);

#endif
