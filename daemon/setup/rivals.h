/* SPDX-License-Identifier: MIT */
/* Turns off, from the next boot on, what would take the USB port or the sound board. */
#ifndef SETUP_RIVALS_H
#define SETUP_RIVALS_H

#include "daemon/setup/boot-text.h"
#include "daemon/setup/changes.h"

/* Gadget modules, and BeagleBoard's service. */
bool plan_free_port(struct changes *changes, struct error *error);

/* The services of Waveshare and Seeed, which load their overlay and their mixer at every boot. */
bool plan_free_sound_board(struct changes *changes, struct error *error);

/* Edits /etc/modules, and each list in /etc/modules-load.d. */
bool plan_module_lists(struct changes *changes, boot_text_edit *editor, struct error *error);

#endif
