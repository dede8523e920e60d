// SPDX-License-Identifier: MIT
#include "daemon/setup/rivals.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/setup/plan.h"

#define MODULE_LISTS "/etc/modules-load.d"
#define RPI_USB_GADGET_LIST MODULE_LISTS "/usb-gadget.conf"

/* Matches a pattern inside the system. The paths that it finds start at the system's root. */
static size_t find_all(const struct changes *changes, const char *pattern, glob_t *found)
{
	char whole[3 * PATH_MAX], *end = whole;

	for (const char *c = changes_root(changes); *c; c++)
		end += sprintf(end, strchr("*?[\\", *c) ? "\\%c" : "%c", *c);
	snprintf(end, PATH_MAX, "%s", pattern);
	return glob(whole, 0, NULL, found) ? 0 : found->gl_pathc;
}

static const char *found_path(const struct changes *changes, const glob_t *found, size_t index)
{
	return found->gl_pathv[index] + strlen(changes_root(changes));
}

/* What `systemctl disable` does, which cannot be run for a card on every computer. */
static bool disable_service(struct changes *changes, const char *name, struct error *error)
{
	char pattern[128], log[128];
	glob_t found = { 0 };
	bool ok = true;
	size_t count;

	snprintf(pattern, sizeof(pattern), "/etc/systemd/system/*.wants/%s.service", name);
	snprintf(log, sizeof(log), "`systemctl enable %s` puts it back.\n", name);
	count = find_all(changes, pattern, &found);
	for (size_t i = 0; ok && i < count; i++)
		ok = changes_remove(changes, found_path(changes, &found, i), log, error);
	globfree(&found);
	return ok;
}

bool plan_module_lists(struct changes *changes, boot_text_edit *editor, struct error *error)
{
	glob_t found = { 0 };
	size_t count = find_all(changes, MODULE_LISTS "/*.conf", &found);
	bool ok = plan_edit(changes, "/etc", "modules", editor, NULL, error);

	for (size_t i = 0; ok && i < count; i++) {
		struct stat list;

		/* A link to /dev/null masks a package's list. */
		if (!stat(found.gl_pathv[i], &list) && S_ISREG(list.st_mode))
			ok = plan_edit(changes, MODULE_LISTS, basename(found.gl_pathv[i]), editor,
				       NULL, error);
	}
	globfree(&found);
	return ok;
}

/* rpi-usb-gadget counts as on for as long as its file is there. */
static bool remove_rpi_usb_gadget(struct changes *changes, struct error *error)
{
	struct edit edit = { 0 };
	struct content list;
	bool ok = changes_look(changes, RPI_USB_GADGET_LIST, &list, error);

	if (ok && list.bytes && !list.is_link)
		ok = module_list_edit(list.bytes, NULL, &edit, error);
	if (ok && edit.log && *edit.log)
		ok = changes_remove(
			changes, RPI_USB_GADGET_LIST,
			"This turns rpi-usb-gadget off. Do not run `rpi-usb-gadget off` now:\n"
			"it would also take the dwc2 overlay out of config.txt.\n",
			error);
	free(list.bytes);
	free(edit.text);
	free(edit.log);
	return ok;
}

bool plan_free_port(struct changes *changes, struct error *error)
{
	const struct boot_file *file = boot_file_find(changes);

	if (file && file->board == BOARD_RASPBERRY_PI &&
	    !plan_edit(changes, file->folder, "cmdline.txt", cmdline_edit, NULL, error))
		return false;
	return remove_rpi_usb_gadget(changes, error) &&
	       plan_module_lists(changes, module_list_edit, error) &&
	       disable_service(changes, "bb-usb-gadgets", error);
}

bool plan_free_sound_board(struct changes *changes, struct error *error)
{
	return disable_service(changes, "wm8960-soundcard", error) &&
	       disable_service(changes, "seeed-voicecard", error);
}
