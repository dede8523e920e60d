// SPDX-License-Identifier: MIT
/*
 * Finds the device on the simulated buses' own paths, so that no real device can ever be reached.
 */
#include "tests/board/tools/usbfs.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/usb/audio.h>
#include <linux/usbdevice_fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define DEVICE "/sys/devices/platform/%s/usb1/1-1/%s"
#define TIMEOUT_MS 1000
#define UAC2_TERMINAL_CLOCK_OFFSET 7

static int attribute(const char *name)
{
	bool dwc2 = !access("/sys/module/vboard_dwc2", F_OK);
	char path[128], text[16];
	FILE *file;

	snprintf(path, sizeof(path), DEVICE, dwc2 ? "vboard_host.0" : "dummy_hcd.0", name);
	file = fopen(path, "r");
	if (!file || !fgets(text, sizeof(text), file))
		err(1, "no gadget on the virtual board's cable: %s", path);
	fclose(file);
	return atoi(text);
}

void usbfs_open(struct usbfs *usb)
{
	int active = attribute("bConfigurationValue");
	struct usb_config_descriptor *config = (void *)usb->config;
	char path[32];

	snprintf(path, sizeof(path), "/dev/bus/usb/001/%03d", attribute("devnum"));
	*usb = (struct usbfs){ .high_speed = attribute("speed") == 480 };
	usb->fd = open(path, O_RDWR);
	if (usb->fd < 0)
		err(1, "%s", path);
	for (off_t offset = USB_DT_DEVICE_SIZE; config->bConfigurationValue != active;
	     offset += config->wTotalLength)
		if (pread(usb->fd, usb->config, sizeof(usb->config), offset) < USB_DT_CONFIG_SIZE)
			errx(1, "no descriptors for configuration %d", active);
	if (config->wTotalLength > sizeof(usb->config) ||
	    config->bNumInterfaces > USBFS_MAX_INTERFACES)
		errx(1, "the configuration is too large");
	usb->config_bytes = config->wTotalLength;
}

static int driver_command(struct usbfs *usb, unsigned int interface, int command)
{
	struct usbdevfs_ioctl request = { .ifno = interface, .ioctl_code = command };

	return ioctl(usb->fd, USBDEVFS_IOCTL, &request);
}

void usbfs_claim(struct usbfs *usb, unsigned int interface)
{
	if (interface >= USBFS_MAX_INTERFACES)
		errx(1, "there is no interface %u", interface);
	usb->had_driver[interface] = !driver_command(usb, interface, USBDEVFS_DISCONNECT);
	if (ioctl(usb->fd, USBDEVFS_CLAIMINTERFACE, &interface))
		err(1, "claiming interface %u", interface);
	usb->claimed[interface] = true;
}

void usbfs_claim_all(struct usbfs *usb)
{
	const struct usb_config_descriptor *config = (void *)usb->config;

	for (unsigned int interface = 0; interface < config->bNumInterfaces; interface++)
		usbfs_claim(usb, interface);
}

void usbfs_select(struct usbfs *usb, unsigned int interface, unsigned int setting)
{
	struct usbdevfs_setinterface request = { interface, setting };

	if (ioctl(usb->fd, USBDEVFS_SETINTERFACE, &request))
		err(1, "selecting setting %u of interface %u", setting, interface);
}

struct usbfs_stream usbfs_find_stream(const struct usbfs *usb, unsigned int interface,
				      unsigned int setting)
{
	const uint8_t *end = usb->config + usb->config_bytes;
	struct usb_interface_descriptor in = {};
	struct usbfs_stream stream = {};

	for (const uint8_t *at = usb->config; at < end && at[0]; at += at[0]) {
		const struct usb_endpoint_descriptor *endpoint = (const void *)at;

		if (at[1] == USB_DT_INTERFACE)
			in = *(const struct usb_interface_descriptor *)at;
		if (at[1] == USB_DT_CS_INTERFACE && in.bInterfaceClass == USB_CLASS_AUDIO &&
		    in.bInterfaceSubClass == USB_SUBCLASS_AUDIOCONTROL &&
		    at[2] == UAC_INPUT_TERMINAL && (at[4] | at[5] << 8) == UAC_TERMINAL_STREAMING) {
			stream.control_interface = in.bInterfaceNumber;
			stream.clock_id = at[UAC2_TERMINAL_CLOCK_OFFSET];
		}
		if (at[1] == USB_DT_ENDPOINT && in.bInterfaceNumber == interface &&
		    in.bAlternateSetting == setting && usb_endpoint_is_isoc_out(endpoint)) {
			stream.address = endpoint->bEndpointAddress;
			stream.max_packet_bytes = usb_endpoint_maxp(endpoint);
			stream.packets_per_s =
				(usb->high_speed ? 8000 : 1000) >> (endpoint->bInterval - 1);
			stream.protocol = in.bInterfaceProtocol;
			return stream;
		}
	}
	errx(1, "setting %u of interface %u has no isochronous OUT endpoint", setting, interface);
}

int usbfs_control(struct usbfs *usb, struct usb_ctrlrequest setup, void *data)
{
	struct usbdevfs_ctrltransfer transfer = {
		setup.bRequestType, setup.bRequest, setup.wValue, setup.wIndex,
		setup.wLength,	    TIMEOUT_MS,	    data,
	};
	int length = ioctl(usb->fd, USBDEVFS_CONTROL, &transfer);

	return length < 0 ? -errno : length;
}

void usbfs_close(struct usbfs *usb)
{
	/* snd-usb-audio needs all of its interfaces free when it probes the first. */
	for (unsigned int interface = 0; interface < USBFS_MAX_INTERFACES; interface++)
		if (usb->claimed[interface])
			ioctl(usb->fd, USBDEVFS_RELEASEINTERFACE, &interface);
	for (unsigned int interface = 0; interface < USBFS_MAX_INTERFACES; interface++)
		if (usb->had_driver[interface])
			driver_command(usb, interface, USBDEVFS_CONNECT);
	close(usb->fd);
}
