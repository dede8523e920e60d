// SPDX-License-Identifier: MIT
/* Checks the device controller, who holds it, and ConfigFS. */
#include "gadget-config/gadget/gadget.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "daemon/cli/doctor/doctor.h"
#include "gadget-config/gadget/udc.h"
#include "support/files.h"

#define MODEL_PATH "/sys/firmware/devicetree/base/model"

/* The first row whose text is in the board's model applies. */
static const struct {
	const char *model, *advice;
} missing_controller[] = {
	{ "Raspberry Pi", "Run `usb-headset setup` with your profiles, which adds "
			  "dtoverlay=dwc2,dr_mode=peripheral to config.txt, and reboot" },
	{ "Beagle",
	  "Load musb_dsps, and check that no overlay in /boot/uEnv.txt makes USB0 a host" },
	{ "", "Its port needs a driver, and dr_mode \"peripheral\" in the device tree. On a "
	      "Raspberry Pi, add dtoverlay=dwc2,dr_mode=peripheral to config.txt and reboot" },
};

/* The gadgets that the boards' images come with, and the file that gives each away. */
static const struct {
	const char *path, *name;
} image_gadgets[] = {
	{ "/lib/systemd/system/bb-usb-gadgets.service", "the service bb-usb-gadgets" },
	{ "/etc/modules-load.d/usb-gadget.conf",
	  "rpi-usb-gadget's /etc/modules-load.d/usb-gadget.conf" },
};

static bool controller_exists(const char *udc)
{
	char state[32];

	return file_read_line(state, sizeof(state), UDCS_PATH "/%s/state", udc);
}

/* Appends the controllers' names to `list`, if there is one. */
static bool list_controllers(struct error *list)
{
	glob_t udcs;

	if (glob(UDCS_PATH "/*", 0, NULL, &udcs))
		return false;
	for (size_t i = 0; list && i < udcs.gl_pathc; i++)
		error_append(list, "%s%s", i ? ", " : "", strrchr(udcs.gl_pathv[i], '/') + 1);
	globfree(&udcs);
	return true;
}

enum verdict doctor_controller(const struct patient *patient, struct error *finding)
{
	const char *wanted = patient->config->device.udc;
	bool absent = wanted[0] && !controller_exists(wanted);
	char model[TEXT_BYTES];
	size_t row = 0;

	if (absent)
		error_set(finding, "device.udc: there is no \"%s\"; this board has ", wanted);
	if (list_controllers(finding))
		return absent ? VERDICT_FAILED : VERDICT_OK;
	if (!file_read_line(model, sizeof(model), MODEL_PATH))
		snprintf(model, sizeof(model), "this board");
	while (!strstr(model, missing_controller[row].model))
		row++;
	return conclude(VERDICT_FAILED, finding, "%s shows no USB device controller. %s", model,
			missing_controller[row].advice);
}

enum verdict doctor_holder(const struct patient *patient, struct error *finding)
{
	const char *wanted = patient->config->device.udc;
	char udc[TEXT_BYTES];

	if (!list_controllers(NULL) || (wanted[0] && !controller_exists(wanted)))
		return conclude(VERDICT_SKIPPED, finding, "needs a controller");
	if (udc_choose(udc, patient->config, finding))
		return conclude(VERDICT_OK, finding, "no other gadget holds %s", udc);
	for (size_t i = 0; i < ARRAY_SIZE(image_gadgets); i++)
		if (!access(image_gadgets[i].path, F_OK))
			error_append(finding,
				     ". Here that is %s, which `usb-headset setup` turns off",
				     image_gadgets[i].name);
	return VERDICT_FAILED;
}

enum verdict doctor_configfs(const struct patient *patient, struct error *finding)
{
	(void)patient;
	if (access(GADGETS_PATH, F_OK) && geteuid())
		return conclude(VERDICT_SKIPPED, finding, "needs root, to load libcomposite");
	if (!geteuid() && !gadget_prepare_system(finding))
		return VERDICT_FAILED;
	return conclude(VERDICT_OK, finding, GADGETS_PATH);
}
