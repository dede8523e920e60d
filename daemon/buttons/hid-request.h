/* SPDX-License-Identifier: MIT */
/* The HID interface's control requests. It does no I/O. */
#ifndef BUTTONS_HID_REQUEST_H
#define BUTTONS_HID_REQUEST_H

#include <linux/usb/ch9.h>

#include "daemon/buttons/keypad.h"

#define HID_REQUEST_MAX_BYTES HID_REMOTE_BYTES
#define HID_REQUEST_STALL (-1)

/* Whoever takes the feature report. Both functions have its ID in front. */
struct hid_remote {
	void (*write)(struct hid_remote *remote, const uint8_t *report, size_t bytes);
	void (*read)(struct hid_remote *remote, uint8_t report[HID_REMOTE_BYTES]);
};

/* What the requests act on. The configuration says which of the other two the host can reach. */
struct hid_target {
	const struct config *config;
	struct keypad *keypad;
	struct hid_remote *remote;
};

/* Returns the reply's length, or HID_REQUEST_STALL if this is no read that we answer. */
int hid_request_get(const struct hid_target *target, const struct usb_ctrlrequest *setup,
		    uint8_t reply[HID_REQUEST_MAX_BYTES]);

/* Whether this is a write that we take. It can be stalled only before its data is read. */
bool hid_request_accepts(const struct hid_target *target, const struct usb_ctrlrequest *setup);
void hid_request_set(const struct hid_target *target, const struct usb_ctrlrequest *setup,
		     const uint8_t *data, double now_s);

#endif
