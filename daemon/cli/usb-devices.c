// SPDX-License-Identifier: MIT
#include "daemon/cli/usb-devices.h"

#include <dlfcn.h>
#include <errno.h>
#include <hidapi/hidapi.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LIBRARY "libhidapi-hidraw.so.0"
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member. */
#define FUNCTION(name) __typeof__(hid_##name) *(name)
#define FIND(devices, library, name) ((devices)->name = dlsym(library, "hid_" #name))

struct usb_devices {
	FUNCTION(enumerate);
	FUNCTION(free_enumeration);
	FUNCTION(open_path);
	FUNCTION(close);
	FUNCTION(send_feature_report);
	FUNCTION(get_feature_report);
};

struct usb_devices *usb_devices_new(struct error *error)
{
	struct usb_devices *devices = malloc(sizeof(*devices));
	void *library = devices ? dlopen(LIBRARY, RTLD_NOW) : NULL;

	/* hidapi turns a device's UTF-8 into wide text by the locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	if (library && FIND(devices, library, enumerate) &&
	    FIND(devices, library, free_enumeration) && FIND(devices, library, open_path) &&
	    FIND(devices, library, close) && FIND(devices, library, send_feature_report) &&
	    FIND(devices, library, get_feature_report))
		return devices;
	error_set(error,
		  "--usb needs " LIBRARY "; install usb-headset-desktop, or libhidapi-hidraw0");
	free(devices);
	return NULL;
}

size_t usb_devices_find(struct usb_devices *devices, struct usb_found found[USB_MAX_FOUND])
{
	struct hid_device_info *list = devices->enumerate(0, 0);
	size_t count = 0;

	for (const struct hid_device_info *info = list; info && count < USB_MAX_FOUND;
	     info = info->next) {
		if (info->usage_page != HID_REMOTE_PAGE || info->usage != HID_REMOTE_USAGE)
			continue;
		snprintf(found[count].path, TEXT_BYTES, "%s", info->path);
		snprintf(found[count].serial, TEXT_BYTES, "%ls",
			 info->serial_number ? info->serial_number : L"");
		snprintf(found[count++].product, TEXT_BYTES, "%ls",
			 info->product_string ? info->product_string : L"");
	}
	devices->free_enumeration(list);
	return count;
}

struct usb_headset *usb_headset_open(struct usb_devices *devices, const struct usb_found *found,
				     struct error *error)
{
	hid_device *device = devices->open_path(found->path);

	if (!device && access(found->path, R_OK | W_OK) && errno == EACCES)
		error_set(error,
			  "%s: permission denied; install usb-headset-desktop and plug the headset "
			  "in again, or use sudo",
			  found->path);
	else if (!device)
		error_set(error, "%s: cannot be opened; plug the headset in again", found->path);
	return (struct usb_headset *)device;
}

void usb_headset_close(struct usb_devices *devices, struct usb_headset *headset)
{
	if (headset)
		devices->close((hid_device *)headset);
}

bool usb_headset_write(struct usb_devices *devices, struct usb_headset *headset,
		       const uint8_t report[HID_REMOTE_BYTES])
{
	return devices->send_feature_report((hid_device *)headset, report, HID_REMOTE_BYTES) >= 0;
}

int usb_headset_read(struct usb_devices *devices, struct usb_headset *headset,
		     uint8_t report[HID_REMOTE_BYTES])
{
	report[0] = HID_REMOTE_ID;
	return devices->get_feature_report((hid_device *)headset, report, HID_REMOTE_BYTES);
}
