// SPDX-License-Identifier: MIT
#include "daemon/cli/usb-devices.h"

#include <errno.h>
#include <hidapi/hidapi.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/library.h"

#define LIBRARY "libhidapi-hidraw.so.0"

struct usb_devices {
	LIBRARY_MEMBER(hid_, enumerate);
	LIBRARY_MEMBER(hid_, free_enumeration);
	LIBRARY_MEMBER(hid_, open_path);
	LIBRARY_MEMBER(hid_, close);
	LIBRARY_MEMBER(hid_, send_feature_report);
	LIBRARY_MEMBER(hid_, get_feature_report);
};

static bool load(struct usb_devices *devices, struct error *error)
{
	const struct library_symbol symbols[] = {
		LIBRARY_SYMBOL(hid_, devices, enumerate),
		LIBRARY_SYMBOL(hid_, devices, free_enumeration),
		LIBRARY_SYMBOL(hid_, devices, open_path),
		LIBRARY_SYMBOL(hid_, devices, close),
		LIBRARY_SYMBOL(hid_, devices, send_feature_report),
		LIBRARY_SYMBOL(hid_, devices, get_feature_report),
		{ 0 },
	};

	return library_load(LIBRARY, symbols, error) ||
	       fail(error,
		    "--usb needs " LIBRARY "; install usb-headset-desktop, or libhidapi-hidraw0");
}

struct usb_devices *usb_devices_new(struct error *error)
{
	struct usb_devices *devices = malloc(sizeof(*devices));

	/* hidapi turns a device's UTF-8 into wide text by the locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	if (devices ? load(devices, error) : fail(error, "out of memory"))
		return devices;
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
