/* SPDX-License-Identifier: MIT */
/*
 * The HID interface's end of the cable: a FunctionFS instance of its own, which needs no kernel
 * patch and so serves both transports.
 */
#ifndef BUTTONS_HID_PORT_H
#define BUTTONS_HID_PORT_H

#include <ev.h>

#include "daemon/buttons/hid-request.h"
#include "gadget-config/gadget/gadget.h"

/* The keypad, and who looks after it. */
struct keypad_driver {
	struct ev_loop *loop;
	struct keypad keypad;

	/* Called after anything was done to the keypad. */
	void (*touched)(struct keypad_driver *driver);
};

struct hid_port;

/* Adds the interface to each of the gadget's configurations. */
struct hid_port *hid_port_new(struct keypad_driver *driver, const struct hid_target *target,
			      struct gadget *gadget, struct error *error);
void hid_port_free(struct hid_port *port);

/* Sends what waits in the keypad's outbox. */
void hid_port_flush(struct hid_port *port);

#endif
