/* SPDX-License-Identifier: MIT */
/* The audio class's requests: a setup packet in, a reply or a stall out. It does no I/O. */
#ifndef CONTROL_REQUEST_H
#define CONTROL_REQUEST_H

#include <linux/usb/ch9.h>

#include "daemon/control/values.h"
#include "descriptors/model.h"

#define REQUEST_MAX_BYTES 256
#define REQUEST_STALL (-1)

/* The function in the configuration that the host has chosen. */
struct function {
	const struct model *model;
	struct control_values *values;
	unsigned int rates_hz[STREAMS];
};

void function_init(struct function *function, const struct model *model,
		   struct control_values *values);

/* For a request to the host: the length of the reply, at most wLength, or REQUEST_STALL. */
int request_get(const struct function *function, const struct usb_ctrlrequest *setup,
		uint8_t reply[REQUEST_MAX_BYTES]);

/*
 * A request from the host can be stalled only before its data is read, so it has two steps, and a
 * value out of range is clamped. An accepted one has 1 to REQUEST_MAX_BYTES bytes of data.
 */
bool request_accepts(const struct function *function, const struct usb_ctrlrequest *setup);
void request_set(struct function *function, const struct usb_ctrlrequest *setup,
		 const uint8_t *data);

/* Which of the model's functions has the control, and so sends its interrupts. */
unsigned int request_function(const struct model *model, const struct control *control);

/* The interrupt that tells the host of a change; 0 if it cannot see the control or that channel. */
size_t request_interrupt(const struct function *function, const struct control *control,
			 unsigned int channel, uint8_t message[6]);

#endif
