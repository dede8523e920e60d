// SPDX-License-Identifier: MIT
#include "daemon/ffs/module-advice.h"

#include <glob.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

#include "gadget-config/gadget/ffs-function.h"

/* usb-headset-dkms has a folder in here for each series that it can build for, such as 6.12. */
#define DKMS_SOURCE "/usr/src/usb-headset-*"

PRINTF_LIKE(1) static bool exists(const char *format, ...)
{
	char pattern[PATH_MAX];
	va_list arguments;
	glob_t found;

	va_start(arguments, format);
	vsnprintf(pattern, sizeof(pattern), format, arguments);
	va_end(arguments);
	if (glob(pattern, GLOB_BRACE, NULL, &found))
		return false;
	globfree(&found);
	return true;
}

/* The service may not look into /lib/modules, but it can see DKMS's record. */
static bool is_installed(const char *release)
{
	return exists("/lib/modules/%s/updates/{,dkms/}%s.ko*", release, ffs_names_beside.module) ||
	       exists("/var/lib/dkms/usb-headset/kernel-%s-*", release);
}

static int series_length(const char *release)
{
	size_t major = strcspn(release, ".") + 1;

	return (int)(major + strspn(release + major, "0123456789"));
}

void module_advise(struct error *error, enum ffs_result result)
{
	struct utsname system;

	uname(&system);
	if (result == FFS_OUTDATED)
		error_append(error, ". Upgrade usb-headset-dkms: run ./install in the source tree");
	else if (is_installed(system.release))
		error_append(
			error,
			". The module is installed but not loaded: run `depmod && modprobe %s`, "
			"which says why if it fails, and restart usb-headset",
			ffs_names_beside.module);
	else if (sizeof(void *) == 4 && !strcmp(system.machine, "aarch64"))
		error_append(error, ". A 32-bit system cannot build the module for its 64-bit "
				    "kernel: use the 64-bit image");
	else if (exists(DKMS_SOURCE "/%.*s", series_length(system.release), system.release))
		error_append(error,
			     ". The module has not been built for Linux %s: run `sudo apt install "
			     "linux-headers-%s && sudo dkms autoinstall`, and restart usb-headset",
			     system.release, system.release);
	else if (exists(DKMS_SOURCE))
		error_append(
			error,
			". The upgrade to Linux %s left the module behind: run ./install in the "
			"source tree again, or write a new card",
			system.release);
	else
		error_append(
			error,
			". Run ./install in the source tree, which builds usb-headset-dkms for "
			"Linux %s or says what it lacks",
			system.release);
}
