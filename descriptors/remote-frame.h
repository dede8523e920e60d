/* SPDX-License-Identifier: MIT */
/* The feature report's layout, which is the same both ways. docs/remote.md explains the fields. */
#ifndef DESCRIPTORS_REMOTE_FRAME_H
#define DESCRIPTORS_REMOTE_FRAME_H

#include <string.h>

#include "descriptors/hid.h"
#include "support/bytes.h"

#define FRAME_VERSION 1
#define FRAME_CLOSED 0x01

/* With the report's ID in front. */
enum frame_offset {
	FRAME_AT_VERSION = 1,
	FRAME_AT_FLAGS = 2,
	FRAME_AT_LENGTH = 3,
	FRAME_AT_CLIENT = 5,
	FRAME_AT_POSITION = 9,
	FRAME_AT_RECEIVED = 13,
	FRAME_AT_DATA = 17,
};

#define FRAME_DATA_BYTES (HID_REMOTE_BYTES - FRAME_AT_DATA)

/* The counts go round at 2^32. */
struct frame {
	bool closed;
	uint32_t client, position, received;
	size_t length;
	uint8_t data[FRAME_DATA_BYTES];
};

static inline void frame_encode(const struct frame *frame, uint8_t report[HID_REMOTE_BYTES])
{
	memset(report, 0, HID_REMOTE_BYTES);
	report[0] = HID_REMOTE_ID;
	report[FRAME_AT_VERSION] = FRAME_VERSION;
	report[FRAME_AT_FLAGS] = frame->closed ? FRAME_CLOSED : 0;
	le_put(report + FRAME_AT_LENGTH, 2, frame->length);
	le_put(report + FRAME_AT_CLIENT, 4, frame->client);
	le_put(report + FRAME_AT_POSITION, 4, frame->position);
	le_put(report + FRAME_AT_RECEIVED, 4, frame->received);
	memcpy(report + FRAME_AT_DATA, frame->data, frame->length);
}

/* The report may lack its padding. */
static inline bool frame_decode(struct frame *frame, const uint8_t *report, size_t bytes)
{
	if (bytes < FRAME_AT_DATA || report[0] != HID_REMOTE_ID ||
	    report[FRAME_AT_VERSION] != FRAME_VERSION)
		return false;
	frame->closed = report[FRAME_AT_FLAGS] & FRAME_CLOSED;
	frame->length = le_get(report + FRAME_AT_LENGTH, 2);
	frame->client = le_get(report + FRAME_AT_CLIENT, 4);
	frame->position = le_get(report + FRAME_AT_POSITION, 4);
	frame->received = le_get(report + FRAME_AT_RECEIVED, 4);
	if (frame->length > MIN(bytes - FRAME_AT_DATA, FRAME_DATA_BYTES))
		return false;
	memcpy(frame->data, report + FRAME_AT_DATA, frame->length);
	return true;
}

#endif
