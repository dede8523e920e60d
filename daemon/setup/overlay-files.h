/* SPDX-License-Identifier: MIT */
/* The overlays' own files. A boot loader passes over one that is missing, and says nothing. */
#ifndef SETUP_OVERLAY_FILES_H
#define SETUP_OVERLAY_FILES_H

#include "daemon/setup/changes.h"
#include "gadget-config/file/keys/overlay-keys.h"

/* Installs those that this program carries, and fails if the system lacks one of the others. */
bool plan_overlay_files(struct changes *changes, enum board_kind kind, const char *boot_folder,
			const struct text_list *overlays, const struct warnings *warnings,
			struct error *error);

#endif
