// SPDX-License-Identifier: MIT
/* Source code: the arrays of numbers that begin with a device or a configuration descriptor. */
#include <stdlib.h>
#include <string.h>

#include "verifier/input/reader.h"

#define SPACE " \n>" /* with a mail's quoting */

/* Moves past an integer literal and the space around it. */
static bool take_number(const char **at, unsigned long *value)
{
	const char *start = *at + strspn(*at, SPACE);
	bool binary = start[0] == '0' && (start[1] == 'b' || start[1] == 'B');
	char *end;

	if (!strspn(start, DIGITS))
		return false;
	*value = strtoul(start + (binary ? 2 : 0), &end, binary ? 2 : 0);
	end += strspn(end, "uUlL");
	*at = end + strspn(end, SPACE);
	return true;
}

/* Whether an array begins with a descriptor of this length. Its type may be a macro. */
static bool holds(const char *at, unsigned length)
{
	unsigned long first, second;

	if (!take_number(&at, &first) || first != length || *at != ',')
		return false;
	at++;
	return !take_number(&at, &second) || starts_dump(first, second);
}

static bool reject(struct input *input, const char *text, const char *at)
{
	size_t length = strcspn(at, ",}]\n");
	unsigned line = 1;

	for (; text < at; text++)
		line += *text == '\n';
	if (!*at)
		return input_fail(input, "the text ends inside an array; is it cut short?");
	return input_fail(input,
			  "line %u: \"%.*s\" is not a number from 0 to 255; macros and expressions "
			  "are not worked out, so have the compiled array written to a file",
			  line, length < 40 ? (int)length : 40, at);
}

static bool add_array(struct input *input, const char *text, const char *at)
{
	for (;;) {
		const char *start = at += strspn(at, SPACE);
		unsigned long value;

		if (*at == '}' || *at == ']')
			return true;
		if (!take_number(&at, &value) || value > UINT8_MAX)
			return reject(input, text, start);
		if (*at != ',' && *at != '}' && *at != ']')
			return reject(input, text, *at ? start : at);
		if (!input_add_byte(input, value, 0))
			return false;
		at += *at == ',';
	}
}

/* Returns how many arrays begin with a descriptor of this length. Others, such as strings, stay. */
static unsigned add_arrays(struct input *input, const char *text, unsigned length)
{
	unsigned count = 0;

	for (const char *at = text; !input->error[0] && (at = strpbrk(at, "{[")); at++) {
		if (!holds(at + 1, length))
			continue;
		if (!input->count)
			input_add_dump(input);
		add_array(input, text, at + 1);
		count++;
	}
	return count;
}

bool read_arrays(struct input *input, const char *text)
{
	enum {
		COUNT_AT = offsetof(struct usb_device_descriptor, bNumConfigurations)
	};
	unsigned devices = add_arrays(input, text, USB_DT_DEVICE_SIZE);
	unsigned configurations = add_arrays(input, text, USB_DT_CONFIG_SIZE), expected = 1;

	if (devices && input->dumps->size > COUNT_AT)
		expected = input->dumps->bytes[COUNT_AT];
	/* Firmware has one array for each speed, and together they would look like a fault. */
	if (devices > 1 || (configurations > 1 && configurations > expected))
		input_fail(input,
			   "it has %u arrays for a %s; keep those of one device at one speed",
			   devices > 1 ? devices : configurations,
			   devices > 1 ? "device" : "configuration");
	return devices || configurations;
}
