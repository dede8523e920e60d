// SPDX-License-Identifier: MIT
#include "daemon/engine/device.h"

#include <string.h>

size_t device_read_frames(struct device *device, void *to, size_t frames)
{
	const size_t frame_bytes = device_frame_bytes(device);
	size_t done = 0, piece;
	uint8_t *area;

	for (; done < frames && (piece = device->ops->map(device, frames - done, &area));
	     done += piece) {
		memcpy((uint8_t *)to + done * frame_bytes, area, piece * frame_bytes);
		device->ops->commit(device, piece);
	}
	return done;
}

void device_write_frames(struct device *device, const void *from, size_t frames)
{
	const size_t frame_bytes = device_frame_bytes(device);
	size_t piece;
	uint8_t *area;

	for (size_t done = 0;
	     done < frames && (piece = device->ops->map(device, frames - done, &area));
	     done += piece) {
		memcpy(area, (const uint8_t *)from + done * frame_bytes, piece * frame_bytes);
		device->ops->commit(device, piece);
	}
}
