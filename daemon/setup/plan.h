/* SPDX-License-Identifier: MIT */
/* Looks at a system's files, and gathers the changes that make it a headset at its next boot. */
#ifndef SETUP_PLAN_H
#define SETUP_PLAN_H

#include "daemon/setup/changes.h"
#include "gadget-config/file/keys/overlay-keys.h"

/* The boot file, and those of the overlays that this program carries. */
bool plan_overlays(struct changes *changes, const struct overlays *overlays,
		   const struct warnings *warnings, struct error *error);

/* Whatever else would take the USB port: gadget modules, and BeagleBoard's service. */
bool plan_free_port(struct changes *changes, struct error *error);

#endif
