// SPDX-License-Identifier: MIT
/* Just enough of HID to see how a button is reported. */
#pragma once

#include "verifier/request.h"

enum {
	HID_DESCRIPTOR = 0x21,
	HID_REPORT_DESCRIPTOR = 0x22,
	HID_REPORT_LENGTH_AT = 7
};
enum {
	HID_RELATIVE = 1 << 2
};
enum {
	HID_HOOK_SWITCH = 0x000b0020,
	HID_PLAY_PAUSE = 0x000c00cd
};

/* The report descriptor is as long as the request's wLength. */
typedef void hid_visitor(struct run *run, struct request request, const uint8_t *report,
			 void *context);

/* Reads each report descriptor of the function's configuration. Skips the test if there is none. */
void hid_visit_reports(struct run *run, hid_visitor *visit, void *context);
/* The flags of the input item with this usage, whose page is in its top half, or -1 if none. */
int hid_input_flags(const uint8_t *report, unsigned length, uint32_t usage);
