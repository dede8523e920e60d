/* SPDX-License-Identifier: MIT */
/*
 * Looks at a system's boot files, and gathers the changes that make it a headset at its next boot.
 */
#ifndef SETUP_PLAN_H
#define SETUP_PLAN_H

#include "daemon/setup/boot-text.h"
#include "daemon/setup/configuration.h"

struct boot_file {
	const char *folder, *name;
	enum board_kind board;
	boot_text_edit *edit;
};

/* NULL if the system has none that setup knows. */
const struct boot_file *boot_file_find(const struct changes *changes);

/* Fails if the configuration cannot start on this kind of board. */
bool plan_check_board(const struct changes *changes, const struct outcome *outcome,
		      struct error *error);

/* The boot file, and the overlays' files. For `prunes`, see struct boot_request. */
bool plan_overlays(struct changes *changes, const struct outcome *outcome, bool prunes,
		   const struct warnings *warnings, struct error *error);

/* A file that does not exist is not created. */
bool plan_edit(struct changes *changes, const char *folder, const char *name,
	       boot_text_edit *editor, const struct boot_request *request, struct error *error);

#endif
