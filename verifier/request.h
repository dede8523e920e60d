// SPDX-License-Identifier: MIT
/* Control requests that can say what they were, for a finding that names them. */
#pragma once

#include "verifier/run.h"

#define CLASS_GET (USB_DIR_IN | USB_TYPE_CLASS | USB_RECIP_INTERFACE)
#define CLASS_SET (USB_DIR_OUT | USB_TYPE_CLASS | USB_RECIP_INTERFACE)

struct request {
	struct setup setup;
	const char *subject; /* what it asks about, in words */
};

/*
 * Returns the length of the data stage or a negative errno. Fails the test if no answer comes, and
 * leaves any other outcome for the caller to judge.
 */
int request_send(struct run *run, struct request request, uint8_t *data);
/* Fails the test unless the data stage is exactly wLength long. */
bool request_must_work(struct run *run, struct request request, uint8_t *data);
/* Fails the test unless the device stalls. A SET sends `value`, then zeros. */
bool request_must_stall(struct run *run, struct request request, int64_t value);

/* These record nothing if the latest request got no answer, as request_send() has said so. */
PRINTF(3, 4) void fail_request(struct run *run, struct request request, const char *format, ...);
PRINTF(3, 4) void warn_request(struct run *run, struct request request, const char *format, ...);

/* "a stall", "3 bytes" and so on. */
struct outcome {
	char text[48];
};
struct outcome outcome(int status);

/* SET_INTERFACE, which fails the test if the device refuses. */
bool select_setting(struct run *run, const struct setting *setting);
void deselect_setting(struct run *run, const struct setting *setting);
/* An entity ID and an interface number that the device does not have. */
unsigned unused_id(const struct function *function);
unsigned unused_interface(const struct function *function);
