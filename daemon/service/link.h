/* SPDX-License-Identifier: MIT */
/* The gadget, made on the best transport that the kernel has, and kept bound to its controller. */
#ifndef SERVICE_LINK_H
#define SERVICE_LINK_H

#include "daemon/buttons/buttons.h"
#include "daemon/service/audio.h"

struct usb_link;

/* `buttons` may be NULL. */
struct usb_link *link_new(const struct context *context, struct audio *audio,
			  struct buttons *buttons, struct error *error);
void link_free(struct usb_link *link);

/* The latency has changed. */
bool link_retime(struct usb_link *link, struct error *error);

enum transport_kind link_transport(const struct usb_link *link);
struct json_object *link_host_event(const struct usb_link *link);

/* Adds its members to the status. */
void link_describe(const struct usb_link *link, struct json_object *status);
const char *link_host_state(const struct usb_link *link);
const char *link_transport_name(const struct usb_link *link);

#endif
