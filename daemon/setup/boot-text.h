/* SPDX-License-Identifier: MIT */
/*
 * What setup does to each kind of boot file, from text to text. A line of the user's is never
 * removed, only made a comment. Editing the result again changes nothing.
 */
#ifndef SETUP_BOOT_TEXT_H
#define SETUP_BOOT_TEXT_H

#include "daemon/setup/editor.h"
#include "descriptors/config-types.h"

struct boot_request {
	/* Unless this is empty, any other overlay that an earlier setup added is removed. */
	const struct text_list *overlays;
	/* Otherwise sections such as [cm4], which Raspberry Pi OS comes with, are left alone. */
	bool compute_module;
	bool prunes; /* Those other overlays are removed even if `overlays` is empty. */
	bool has_codec; /* One of `overlays` is a sound board's, even if it is not a known one. */
	uint64_t board_gpios; /* A bit for each pin that the sound board takes. */
	const struct warnings *warnings; /* Of the user's lines that need a pin that is taken. */
};

typedef bool boot_text_edit(const char *text, const struct boot_request *request, struct edit *edit,
			    struct error *error);

/* A Raspberry Pi's config.txt: the port as a device, and the overlays, for every model. */
boot_text_edit config_txt_edit;

/* A BeagleBone's uEnv.txt: the overlays, each in a free slot. */
boot_text_edit uenv_edit;

/* These take gadget modules such as g_ether out of a list of modules, and of a cmdline.txt. */
boot_text_edit module_list_edit, cmdline_edit;

/*
 * For any of those but cmdline.txt: takes out what setup marked as added, and enables what it
 * disabled.
 */
boot_text_edit marks_undo;

#endif
