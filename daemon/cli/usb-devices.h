/* SPDX-License-Identifier: MIT */
/*
 * The headsets that are plugged into this computer, through hidapi. The library is loaded only
 * here, so that a board needs neither it nor the memory that it takes.
 */
#ifndef CLI_USB_DEVICES_H
#define CLI_USB_DEVICES_H

#include "descriptors/hid.h"

#define USB_MAX_FOUND 16

struct usb_devices;
struct usb_headset;

struct usb_found {
	char path[TEXT_BYTES], serial[TEXT_BYTES], product[TEXT_BYTES];
};

/* It lasts as long as the process. */
struct usb_devices *usb_devices_new(struct error *error);
size_t usb_devices_find(struct usb_devices *devices, struct usb_found found[USB_MAX_FOUND]);

struct usb_headset *usb_headset_open(struct usb_devices *devices, const struct usb_found *found,
				     struct error *error);
void usb_headset_close(struct usb_devices *devices, struct usb_headset *headset); /* Or NULL. */

/* The feature report, with its ID in front. A read gives its length, or -1. */
bool usb_headset_write(struct usb_devices *devices, struct usb_headset *headset,
		       const uint8_t report[HID_REMOTE_BYTES]);
int usb_headset_read(struct usb_devices *devices, struct usb_headset *headset,
		     uint8_t report[HID_REMOTE_BYTES]);

#endif
