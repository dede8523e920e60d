/* SPDX-License-Identifier: MIT */
/* The parts of the running headset: how they start and stop, and take another configuration. */
#ifndef SERVICE_PARTS_H
#define SERVICE_PARTS_H

#include "daemon/service/jacks.h"
#include "daemon/service/usb-device.h"

/* Each is NULL until it is made, and `jacks` if there are none. */
struct headset_parts {
	const struct context *context;
	struct config *config; /* The context's. */
	struct intent_owner owner;
	struct hid_remote *remote; /* Takes the feature reports. */

	/* These last as long as the process. */
	struct intent *intent;
	struct audio *audio;
	struct buttons *buttons;

	struct clip_clients *clips;
	struct jacks *jacks;
	struct usb_device *usb;
};

/* After a failure, they are to be stopped all the same. */
bool parts_start(struct headset_parts *parts, struct error *error);
void parts_stop(struct headset_parts *parts);

/* Raises or clears the problem of a filter that the present configuration runs without. */
void parts_report_filters(const struct headset_parts *parts);

enum change_cause {
	CHANGE_OF_FILE,
	CHANGE_BY_ROOT, /* An edit. */
	CHANGE_BY_GUEST /* An edit that may raise no level, and no equaliser suddenly. */
};

/*
 * Replaces the configuration in one turn of the event loop, while the supervisor is at rest. If
 * that fails, the old one is back before anything else happens. After RELOAD_FAILED there is no
 * gadget.
 */
enum reload_result parts_change(struct headset_parts *parts, const struct config *next,
				struct config_change extent, enum change_cause cause,
				struct error *error);

/* The short way, at any time, for a configuration that differs only in its equalisers. */
enum reload_result parts_change_equalizers(struct headset_parts *parts, struct config *next,
					   enum change_cause cause, struct error *error);

#endif
