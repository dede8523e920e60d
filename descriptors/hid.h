/* SPDX-License-Identifier: MIT */
/*
 * The HID interface: a Consumer collection for media keys, a Telephony headset for calls, and a
 * collection of our own for programs on the host. One table of usages gives both the report
 * descriptor and the buttons' reports.
 */
#ifndef DESCRIPTORS_HID_H
#define DESCRIPTORS_HID_H

#include "descriptors/config.h"
#include "descriptors/writer.h"

#define HID_DESCRIPTOR 0x21
#define HID_REPORT_DESCRIPTOR 0x22
#define HID_REPORT_MAX_BYTES 3

/* The feature report that carries the socket's protocol, and its collection. */
#define HID_REMOTE_PAGE 0xff00
#define HID_REMOTE_USAGE 0x5548
#define HID_REMOTE_ID 16
#define HID_REMOTE_BYTES 512 /* With the ID. */

enum report_id {
	REPORT_CONSUMER = 1,
	REPORT_TELEPHONY,
	/* The output reports: the ID, then a bit for each LED that hid_report_leds names. */
	REPORT_LEDS,
	REPORT_MUTE,
	REPORT_OFF_HOOK,
	REPORT_RING,
	REPORT_HOLD,
	REPORT_INDICATOR,
	REPORT_IDS
};

/* One bit for each enum button. */
typedef unsigned int button_set;

#define BUTTON_BIT(button) (1u << (button))

/* The interface, its class descriptor and its one endpoint. */
void hid_write_function(struct writer *writer, const struct config *config, unsigned int interface,
			unsigned int endpoint, enum speed speed);
void hid_write_class_descriptor(struct writer *writer, const struct config *config);
void hid_write_report_descriptor(struct writer *writer, const struct config *config);

/* The buttons that an input report carries. */
button_set hid_report_buttons(enum report_id id);

/* A bit for each enum led in an output report; none for any other ID. */
unsigned int hid_report_leds(unsigned int id);

/* Returns the input report's length. */
size_t hid_encode(enum report_id id, button_set down, uint8_t report[HID_REPORT_MAX_BYTES]);

#endif
