// SPDX-License-Identifier: MIT
/*
 * lsusb prints a descriptor's fields in order, and the first letters of each name tell its size.
 * The exceptions are all in Class 2, in usbutils 009 and before.
 */
#include "verifier/input/lsusb-descriptor.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LOWER "abcdefghijklmnopqrstuvwxyz"
#define UPPER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
	UAC2_EFFECT = 0x07,
	UAC2_PROCESSING = 0x08,
	UAC2_EXTENSION = 0x09,
	UAC2_INPUT_NAMES_AT = 13
};

/* 0 if it is no field's name. */
static unsigned field_size(const char *name, size_t hex_digits)
{
	static const struct {
		const char *prefix;
		unsigned size;
	} sizes[] = { { "b", 1 },  { "ba", 1 },	 { "i", 1 },  { "w", 2 }, { "wa", 2 },
		      { "id", 2 }, { "bcd", 2 }, { "t", 3 },  { "d", 4 }, { "da", 4 },
		      { "dw", 4 }, { "bm", 0 },	 { "bma", 0 } };
	size_t length = strspn(name, LOWER);

	if (!strcmp(name, "MaxPower") || !strcmp(name, "Mult"))
		return 1;
	for (size_t i = 0; isupper((unsigned char)name[length]) && i < ARRAY_SIZE(sizes); i++) {
		if (strlen(sizes[i].prefix) != length ||
		    strncmp(name, sizes[i].prefix, length) != 0)
			continue;
		/* A bitmap is printed at its full width. */
		return sizes[i].size ? sizes[i].size : hex_digits > 2 ? (hex_digits + 1) / 2 : 1;
	}
	return 0;
}

bool lsusb_field_parse(struct lsusb_field *field, const struct line *line)
{
	size_t length = strspn(line->text, LOWER UPPER DIGITS), hex_digits = 0;
	const char *at = line->text + length;
	char *end;

	if (length >= sizeof(field->name))
		return false;
	snprintf(field->name, sizeof(field->name), "%.*s", (int)length, line->text);
	if (*at == '(' || *at == '[') {
		at += 1 + strspn(at + 1, " " DIGITS);
		at += *at == ')' || *at == ']';
	}
	if (*at != ' ')
		return false;
	field->digits = at += strspn(at, " ");
	if (!strspn(at, HEX_DIGITS))
		return false;
	if (!strncmp(field->name, "bcd", 3)) {
		field->value = strtoull(at, &end, 16) << 8;
		if (*end != '.' || !isxdigit((unsigned char)end[1]))
			return false;
		field->value |= strtoull(end + 1, NULL, 16);
	} else {
		hex_digits = strncmp(at, "0x", 2) ? 0 : strspn(at + 2, HEX_DIGITS);
		field->value = strtoull(at, NULL, hex_digits ? 16 : 10);
	}
	field->size = field_size(field->name, hex_digits);
	return field->size;
}

static void add(struct lsusb_descriptor *d, uint64_t value, unsigned size)
{
	for (; size && d->count < sizeof(d->bytes); size--, value >>= 8)
		d->bytes[d->count++] = value;
}

static bool is_class2(const struct lsusb_descriptor *d, unsigned subtype)
{
	return d->protocol == UAC_VERSION_2 && d->count > 2 && d->bytes[1] == USB_DT_CS_INTERFACE &&
	       d->bytes[2] == subtype;
}

static bool named(const struct lsusb_field *field, const char *name)
{
	return !strcmp(field->name, name);
}

/* Returns whether it has dealt with the field. */
static bool add_misprinted(struct lsusb_descriptor *d, const struct lsusb_field *field)
{
	if (is_class2(d, UAC_INPUT_TERMINAL) && named(field, "iChannelNames") &&
	    d->count == UAC2_INPUT_NAMES_AT + 2) {
		/* It comes after bmControls. */
		memmove(d->bytes + UAC2_INPUT_NAMES_AT + 1, d->bytes + UAC2_INPUT_NAMES_AT, 2);
		d->bytes[UAC2_INPUT_NAMES_AT] = field->value;
		d->count++;
	} else if (is_class2(d, UAC_MIXER_UNIT) && named(field, "bmControls")) {
		/* It is hexadecimal even where it has no 0x. */
		add(d, strtoul(field->digits, NULL, 16), 1);
	} else if (is_class2(d, UAC_AS_GENERAL) && named(field, "bmFormats")) {
		/* It is decimal, which hides its width. */
		add(d, field->value, 4);
	} else if (is_class2(d, UAC2_EXTENSION) && named(field, "wChannelConfig")) {
		/* From here on, every field is read one byte late. */
		add(d, field->value << 8, 5);
	} else if (is_class2(d, UAC2_EFFECT) && named(field, "iEffect")) {
		/* The last two bitmaps are left out. */
		add(d, 0, d->count + 1 < d->bytes[0] ? d->bytes[0] - d->count - 1 : 0);
		add(d, field->value, 1);
	} else {
		return false;
	}
	return true;
}

void lsusb_descriptor_add_field(struct lsusb_descriptor *d, const struct lsusb_field *field)
{
	if (is_class2(d, UAC2_PROCESSING) && named(field, "bNrPins"))
		d->misprint = "the sources of a Class 2 processing unit";
	if (!add_misprinted(d, field))
		add(d, field->value, field->size);
	/* A mixer's crossings follow with no name. */
	d->wants_hex = is_class2(d, UAC_MIXER_UNIT) && named(field, "iChannelNames");
}

bool lsusb_descriptor_add_hex(struct lsusb_descriptor *d, const char *text)
{
	const char *at = text + strspn(text, " ");

	for (text = at; *at && *at != '\n'; at += 2 + strspn(at + 2, " "))
		if (strspn(at, HEX_DIGITS) != 2)
			return false;
	for (; text < at; text += 2 + strspn(text + 2, " "))
		add(d, hex_pair(text), 1);
	return true;
}

bool lsusb_descriptor_add_remark(struct lsusb_descriptor *d, const struct line *line)
{
	static const char *const before_bytes[] = { "junk at descriptor end:", "Process-Specific",
						    "Invalid desc subtype:",
						    "Invalid desc format type:" };

	for (size_t i = 0; i < ARRAY_SIZE(before_bytes); i++)
		if (line_starts(line, before_bytes[i]))
			return lsusb_descriptor_add_hex(d, line->text + strlen(before_bytes[i]));
	/* usbutils 010 gives each of those bytes a line. */
	if (line_starts(line, "Process-specific(")) {
		const char *value = memmem(line->text, line->length, "0x", 2);

		return value && lsusb_descriptor_add_hex(d, value + 2);
	}
	if (line_starts(line, "Warning:")) {
		d->wants_hex = line_starts(line, "Warning: Junk") ||
			       line_starts(line, "Warning: Length insufficient");
		d->body_hidden |= memmem(line->text, line->length, "illegal", 7) != NULL;
		return true;
	}
	return d->wants_hex && lsusb_descriptor_add_hex(d, line->text);
}
