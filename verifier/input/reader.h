// SPDX-License-Identifier: MIT
/* What the readers of each form of text share. */
#pragma once

#include "verifier/input/input.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define DIGITS "0123456789"
#define RAW_DESCRIPTORS "a copy of /sys/bus/usb/devices/DEVICE/descriptors"

/*
 * Each returns false if the text is not of its form. Otherwise it adds dumps or sets the error.
 * The text has no NUL, and its only white space is ' ' and '\n'.
 */
bool read_lsusb(struct input *input, const char *text);
bool read_hex_rows(struct input *input, const char *text);
/* These two need the text's comments to have been replaced by spaces. */
bool read_arrays(struct input *input, const char *text);
bool read_bare_hex(struct input *input, const char *text);

/* Keeps only the first error. Returns false. */
PRINTF(2, 3) bool input_fail(struct input *input, const char *format, ...);
/* NULL, with an error, if there are too many. Earlier dumps may move. */
struct dump *input_add_dump(struct input *input);
/* Adds to the last dump. `line` is 0 for all of a dump's bytes or for none. */
bool input_add_byte(struct input *input, unsigned byte, unsigned line);

/* Whether a device or a configuration descriptor starts with these two bytes. */
static inline bool starts_dump(unsigned long length, unsigned long type)
{
	return (length == USB_DT_DEVICE_SIZE && type == USB_DT_DEVICE) ||
	       (length == USB_DT_CONFIG_SIZE && type == USB_DT_CONFIG);
}

struct line {
	const char *text; /* after its indentation and a mail's quoting; ends at '\n' or NUL */
	size_t length; /* without trailing spaces */
	unsigned number;
	const char *next;
};

/* Start with `next` at the text. False at its end. */
bool line_next(struct line *line);
bool line_starts(const struct line *line, const char *prefix);
/* The value of two hexadecimal digits. */
unsigned hex_pair(const char *text);
