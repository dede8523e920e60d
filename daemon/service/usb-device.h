/* SPDX-License-Identifier: MIT */
/*
 * What the host sees: the gadget, made on the best transport that the kernel has, and kept bound to
 * its controller.
 */
#ifndef SERVICE_USB_DEVICE_H
#define SERVICE_USB_DEVICE_H

#include "daemon/buttons/buttons.h"
#include "daemon/service/audio.h"
#include "daemon/service/intent.h"

struct usb_device;

struct usb_device *usb_device_new(const struct context *context, struct audio *audio,
				  struct intent *intent, struct buttons *buttons,
				  struct error *error);
void usb_device_free(struct usb_device *device);

/* Tells the host that the control has changed. It does so itself after each write. */
void usb_device_announce(struct usb_device *device, const struct control *control);

/* The latency has changed. */
bool usb_device_retime(struct usb_device *device, struct error *error);

enum transport_kind usb_device_transport(const struct usb_device *device);
struct json_object *usb_device_host_event(const struct usb_device *device);

/* Adds its members to the status. */
void usb_device_describe(const struct usb_device *device, struct json_object *status);
const char *usb_device_host_state(const struct usb_device *device);
const char *usb_device_transport_name(const struct usb_device *device);

#endif
