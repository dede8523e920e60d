// SPDX-License-Identifier: MIT
/* Rebuilds one descriptor from the lines that lsusb prints for it. */
#pragma once

#include "verifier/input/reader.h"

/* A line such as "bmaControls( 1)  0x0003". */
struct lsusb_field {
	char name[32];
	uint64_t value;
	unsigned size;
	const char *digits; /* the value as printed */
};

struct lsusb_descriptor {
	unsigned line; /* 0 if none is open */
	unsigned protocol; /* of the audio interface that it follows */
	uint8_t bytes[UINT8_MAX + 1];
	unsigned count; /* may pass bLength, as old versions print what lies beyond it */
	bool wants_hex; /* a line of bare bytes may come next */
	bool body_hidden;
	bool raw; /* lsusb gave its bytes, as it did not know it */
	const char *misprint; /* what an old version has lost of it */
};

bool lsusb_field_parse(struct lsusb_field *field, const struct line *line);
void lsusb_descriptor_add_field(struct lsusb_descriptor *d, const struct lsusb_field *field);
/* Takes the bytes from a line that is no field. False if the line is not about bytes. */
bool lsusb_descriptor_add_remark(struct lsusb_descriptor *d, const struct line *line);
/* Takes the bytes that make up the rest of a line. False if it has anything else. */
bool lsusb_descriptor_add_hex(struct lsusb_descriptor *d, const char *text);
