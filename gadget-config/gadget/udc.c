// SPDX-License-Identifier: MIT
#include "gadget-config/gadget/udc.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/files.h"

static const char *last_part(const char *path)
{
	return strrchr(path, '/') + 1;
}

/* The ConfigFS gadget that is bound to the controller. */
static bool find_gadget(const char *udc, char name[TEXT_BYTES])
{
	char bound[TEXT_BYTES];
	glob_t gadgets;

	name[0] = '\0';
	if (glob(GADGETS_PATH "/*", 0, NULL, &gadgets))
		return false;
	for (char **path = gadgets.gl_pathv; *path; path++)
		if (file_read_line(bound, sizeof(bound), "%s/UDC", *path) && !strcmp(bound, udc))
			snprintf(name, TEXT_BYTES, "%s", last_part(*path));
	globfree(&gadgets);
	return name[0];
}

bool udc_is_free(const char *udc, struct error *error)
{
	char holder[TEXT_BYTES];

	if (find_gadget(udc, holder))
		return !strcmp(holder, GADGET_NAME) ||
		       fail(error,
			    "the USB controller %s is held by the gadget \"%s\"; free it with "
			    "`echo > " GADGETS_PATH
			    "/%s/UDC`, and stop whatever sets it up at boot",
			    udc, holder, holder);
	if (file_read_line(holder, sizeof(holder), UDCS_PATH "/%s/function", udc) && holder[0])
		return fail(
			error,
			"the USB controller %s is held by %s; free it with `modprobe -r %s`, and "
			"stop whatever loads it at boot. The configuration's "
			"\"functions\" can give a serial or network link in its place",
			udc, holder, strcmp(holder, "zero") ? holder : "g_zero");
	return true;
}

bool udc_choose(char udc[TEXT_BYTES], const struct config *config, struct error *error)
{
	const char *wanted = config->device.udc;
	bool found = false, chosen = false;
	glob_t udcs;

	if (glob(UDCS_PATH "/*", 0, NULL, &udcs))
		return fail(error,
			    "this board shows no USB device controller. On a Raspberry Pi, add "
			    "dtoverlay=dwc2,dr_mode=peripheral to config.txt and reboot");
	for (char **path = udcs.gl_pathv; *path && !chosen; path++) {
		if (wanted[0] && strcmp(wanted, last_part(*path)) != 0)
			continue;
		snprintf(udc, TEXT_BYTES, "%s", last_part(*path));
		found = true;
		chosen = udc_is_free(udc, error);
	}
	if (!found) {
		error_set(error, "device.udc: there is no controller \"%s\"; this board has",
			  wanted);
		for (char **path = udcs.gl_pathv; *path; path++)
			error_append(error, " \"%s\"", last_part(*path));
	}
	globfree(&udcs);
	return chosen;
}

bool udc_find_in_gadget(char path[PATH_MAX], const char *udc, const char *pattern)
{
	glob_t found;

	snprintf(path, PATH_MAX, UDCS_PATH "/%s/device/gadget*/%s", udc, pattern);
	if (glob(path, 0, NULL, &found))
		return false;
	snprintf(path, PATH_MAX, "%s", found.gl_pathv[0]);
	globfree(&found);
	return true;
}

bool udc_driver(char driver[TEXT_BYTES], const char *udc)
{
	char path[PATH_MAX], target[PATH_MAX] = "";
	const char *name;

	snprintf(path, sizeof(path), UDCS_PATH "/%s/device/driver", udc);
	if (readlink(path, target, sizeof(target) - 1) < 0 || !(name = strrchr(target, '/')))
		return false;
	snprintf(driver, TEXT_BYTES, "%s", name + 1);
	return true;
}

bool udc_is_dwc2(const char *udc)
{
	char driver[TEXT_BYTES];

	return udc_driver(driver, udc) && strstr(driver, "dwc2");
}

enum speed udc_speed(const char *udc)
{
	char speed[32];

	file_read_line(speed, sizeof(speed), UDCS_PATH "/%s/current_speed", udc);
	return strcmp(speed, "full-speed") ? SPEED_HIGH : SPEED_FULL;
}
