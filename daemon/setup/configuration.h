/* SPDX-License-Identifier: MIT */
/*
 * What setup does to gadget.json. It edits the list in "include", and leaves the user's keys,
 * comments and files as they are.
 */
#ifndef SETUP_CONFIGURATION_H
#define SETUP_CONFIGURATION_H

#include "daemon/setup/changes.h"
#include "descriptors/config.h"
#include "gadget-config/file/keys/overlay-keys.h"
#include "gadget-config/file/sound-board.h"

struct choice {
	char *const *names; /* Each is a profile's name, or a path. */
	size_t count;
	const char *without; /* One to take out of the list, or NULL. */
};

/* What the edited file comes to. */
struct outcome {
	struct config config;
	struct overlays overlays;
	struct fit fit;
	struct error includes; /* Their names, with commas between them. */
};

bool plan_configuration(struct changes *changes, const struct choice *choice,
			struct outcome *outcome, const struct warnings *warnings,
			struct error *error);

#endif
