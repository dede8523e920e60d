// SPDX-License-Identifier: MIT
/* Asks a device for its descriptors. */
#include "verifier/dump.h"

#include <errno.h>

#include "verifier/memory.h"

static struct model *finish(uint8_t *bytes, size_t size, enum speed speed, int error)
{
	struct model *model = error ? NULL : model_parse(bytes, size, speed);

	free(bytes);
	errno = error;
	return model;
}

static int get(struct device *device, unsigned type, unsigned index, uint8_t *data, unsigned length)
{
	struct setup setup = {
		.type = USB_DIR_IN,
		.request = USB_REQ_GET_DESCRIPTOR,
		.value = type << 8 | index,
		.index = 0,
		.length = length,
	};

	return device->ops->control(device, setup, data);
}

struct model *dump_read_device(struct device *device)
{
	uint8_t *bytes = allocate(MAX_DUMP_BYTES, 1);
	int got = get(device, USB_DT_DEVICE, 0, bytes, USB_DT_DEVICE_SIZE);
	unsigned count = bytes[offsetof(struct usb_device_descriptor, bNumConfigurations)];
	size_t size = USB_DT_DEVICE_SIZE;

	if (got != USB_DT_DEVICE_SIZE)
		return finish(bytes, 0, device->speed, got < 0 ? -got : EPROTO);
	for (unsigned i = 0; i < count && i <= MAX_CONFIGURATIONS; i++) {
		int total;

		if (get(device, USB_DT_CONFIG, i, bytes + size, USB_DT_CONFIG_SIZE) < 4)
			break;
		total = little_endian(bytes + size + 2, 2);
		got = get(device, USB_DT_CONFIG, i, bytes + size, total);
		size += got > 0 ? got : 0;
		/* What is missing fails the test of totals; more would only be misaligned. */
		if (got != total)
			break;
	}
	return finish(bytes, size, device->speed, 0);
}
