// SPDX-License-Identifier: MIT
/*
 * What libusbgx cannot do: bring ConfigFS up, and take down a gadget that holds a function which it
 * does not know, as it does not know uac1.
 */
#include <errno.h>
#include <glob.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gadget-config/gadget/gadget.h"
#include "gadget-config/gadget/udc.h"
#include "support/files.h"

#define OURS GADGETS_PATH "/" GADGET_NAME

static void load_module(const char *module)
{
	char modprobe[128];
	pid_t child;

	if (file_read_line(modprobe, sizeof(modprobe), "/proc/sys/kernel/modprobe") &&
	    !posix_spawn(&child, modprobe, NULL, NULL, (char *[]){ modprobe, (char *)module, NULL },
			 environ))
		waitpid(child, NULL, 0);
}

bool gadget_prepare_system(struct error *error)
{
	if (geteuid())
		return fail(error, "only root can create a USB gadget");
	if (access(GADGETS_PATH, F_OK))
		load_module("libcomposite");
	if (access(GADGETS_PATH, F_OK))
		mount("configfs", CONFIGFS_PATH, "configfs", MS_NOSUID | MS_NODEV | MS_NOEXEC,
		      NULL);
	return !access(GADGETS_PATH, W_OK) ||
	       fail(error,
		    GADGETS_PATH ": %s; the kernel needs CONFIG_USB_CONFIGFS, and its module "
				 "libcomposite loaded",
		    strerror(errno));
}

void gadget_remove(void)
{
	/*
	 * In the only order that ConfigFS accepts. It refuses to remove what it made itself, which
	 * does no harm.
	 */
	static const char *const patterns[] = {
		OURS "/configs/*/*.*", OURS "/configs/*/strings/*", OURS "/configs/*",
		OURS "/functions/*",   OURS "/strings/*",	    OURS,
	};

	file_write_text("\n", OURS "/UDC");
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		glob_t found;

		if (glob(patterns[i], 0, NULL, &found))
			continue;
		for (char **path = found.gl_pathv; *path; path++)
			remove(*path);
		globfree(&found);
	}
}
