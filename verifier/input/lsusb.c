// SPDX-License-Identifier: MIT
/*
 * The output of `lsusb -v`, for one device or many. It goes by the fields and not by indentation,
 * which mail and forums lose. Audio's descriptors are rebuilt whole, and other classes' as blanks
 * of the right length and type.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "verifier/input/lsusb-descriptor.h"

#define REMEDY "give all of `lsusb -v -d VID:PID`, or " RAW_DESCRIPTORS

struct lsusb {
	struct input *input;
	struct dump heading; /* what the lines before a device descriptor have said */
	struct lsusb_descriptor open;

	struct dump *dump; /* NULL between devices */
	unsigned configurations;
	bool count_missing; /* the line of bNumConfigurations */

	/* The configuration in progress, and the places of its latest descriptors in the dump. */
	bool configuring;
	size_t configuration_at, interface_at, endpoint_at, companion_at;
	unsigned interfaces, endpoints;
	bool hides; /* it has a class of which lsusb leaves descriptors out */
};

PRINTF(2, 3) static void spoil(struct lsusb *l, const char *format, ...)
{
	va_list arguments;

	if (l->dump->error[0])
		return;
	va_start(arguments, format);
	vsnprintf(l->dump->error, sizeof(l->dump->error), format, arguments);
	va_end(arguments);
}

/* The stored bytes from `at` on. Adding a byte may move them, which makes the result invalid. */
static struct descriptor stored(const struct lsusb *l, size_t at)
{
	return (struct descriptor){ .bytes = l->dump->bytes + at, .length = l->dump->size - at };
}

static void store_word(struct lsusb *l, size_t at, unsigned value)
{
	l->dump->bytes[at] = value;
	l->dump->bytes[at + 1] = value >> 8;
}

/* Empty before the configuration's first interface. */
static struct descriptor interface(const struct lsusb *l)
{
	return l->configuring && l->interface_at ? stored(l, l->interface_at) :
						   (struct descriptor){ 0 };
}

static bool in_audio(const struct lsusb *l)
{
	struct descriptor d = interface(l);

	return INTERFACE(&d, bInterfaceClass) == USB_CLASS_AUDIO &&
	       INTERFACE(&d, bInterfaceSubClass) != USB_SUBCLASS_MIDISTREAMING;
}

/* libusb mends bNumEndpoints before lsusb sees it, so a difference is in the text. */
static void end_interface(struct lsusb *l)
{
	struct descriptor d = interface(l);

	if (l->endpoints < INTERFACE(&d, bNumEndpoints))
		spoil(l, "line %u: the interface's endpoints are missing; " REMEDY,
		      l->dump->lines[l->interface_at]);
	l->endpoints = 0;
	l->endpoint_at = l->companion_at = 0;
}

/* Whether the last descriptor is a stream's endpoint, which a class-specific one should follow. */
static bool ends_at_data_endpoint(const struct lsusb *l)
{
	struct descriptor d = interface(l);

	return in_audio(l) && INTERFACE(&d, bInterfaceSubClass) == USB_SUBCLASS_AUDIOSTREAMING &&
	       l->endpoints == 1 && l->dump->size - l->endpoint_at <= USB_DT_ENDPOINT_AUDIO_SIZE;
}

/* `followed`: later lines show that the text does not break off here. */
static void end_configuration(struct lsusb *l, bool followed)
{
	struct descriptor d;
	unsigned total;
	bool may_hide;

	if (!l->configuring)
		return;
	may_hide = followed || (l->hides && !ends_at_data_endpoint(l));
	end_interface(l);
	d = stored(l, l->configuration_at);
	total = CONFIG(&d, wTotalLength);
	if (d.length < total) {
		if (l->interfaces < CONFIG(&d, bNumInterfaces) ||
		    (!may_hide && total - d.length > sizeof(struct usb_otg20_descriptor)))
			spoil(l,
			      "line %u: only %u of this configuration's %u bytes follow; " REMEDY,
			      l->dump->lines[l->configuration_at], d.length, total);
		l->dump->unshown_bytes += total - d.length;
		store_word(l,
			   l->configuration_at +
				   offsetof(struct usb_config_descriptor, wTotalLength),
			   d.length);
	}
	l->configuring = false;
}

static void end_device(struct lsusb *l, bool followed)
{
	enum {
		COUNT_AT = offsetof(struct usb_device_descriptor, bNumConfigurations)
	};

	if (!l->dump)
		return;
	end_configuration(l, followed);
	if (l->dump->size >= USB_DT_DEVICE_SIZE && l->dump->bytes[1] == USB_DT_DEVICE) {
		if (l->count_missing)
			l->dump->bytes[COUNT_AT] = l->configurations;
		if (!l->configurations || l->configurations < l->dump->bytes[COUNT_AT])
			spoil(l, "line %u: a configuration of this device is missing; " REMEDY,
			      l->dump->lines[0]);
	}
	l->dump = NULL;
}

static void begin_device(struct lsusb *l)
{
	end_device(l, true);
	l->dump = input_add_dump(l->input);
	if (l->dump)
		*l->dump = l->heading;
	l->heading = (struct dump){ 0 };
	l->configurations = 0;
	l->count_missing = false;
}

static void begin_configuration(struct lsusb *l)
{
	end_configuration(l, true);
	l->configuring = true;
	l->configurations++;
	l->configuration_at = l->dump->size;
	l->interface_at = l->interfaces = 0;
	l->hides = false;
}

static void begin_interface(struct lsusb *l, const struct descriptor *d)
{
	struct descriptor before = interface(l);
	unsigned class = INTERFACE(d, bInterfaceClass);

	end_interface(l);
	l->interfaces += !before.length ||
			 INTERFACE(&before, bInterfaceNumber) != INTERFACE(d, bInterfaceNumber);
	l->hides |= class != USB_CLASS_AUDIO && class != USB_CLASS_HID;
	l->interface_at = l->dump->size;
}

/* The bytes that a descriptor must have in the text. The tests read no others. */
static unsigned needed_bytes(const struct lsusb *l, const struct lsusb_descriptor *d)
{
	switch (d->bytes[1]) {
	case USB_DT_DEVICE:
		return USB_DT_DEVICE_SIZE - 1;
	case USB_DT_CONFIG:
	case USB_DT_INTERFACE:
		return USB_DT_INTERFACE_SIZE;
	case USB_DT_INTERFACE_ASSOCIATION:
		return USB_DT_INTERFACE_ASSOCIATION_SIZE;
	case USB_DT_ENDPOINT:
		return d->bytes[0] == USB_DT_ENDPOINT_AUDIO_SIZE ? d->bytes[0] :
								   USB_DT_ENDPOINT_SIZE;
	default:
		return in_audio(l) && !d->body_hidden ? d->bytes[0] : 2;
	}
}

static void judge_text(struct lsusb *l, const struct lsusb_descriptor *d)
{
	if (d->misprint)
		spoil(l,
		      "line %u: this version of lsusb loses %s; use usbutils 010 or later, "
		      "or " RAW_DESCRIPTORS,
		      d->line, d->misprint);
	else if (d->protocol == UAC_VERSION_3 && d->count == 3 && needed_bytes(l, d) > 3)
		spoil(l,
		      "line %u: lsusb has not printed this Class 3 descriptor; "
		      "give " RAW_DESCRIPTORS,
		      d->line);
	else if (d->count < needed_bytes(l, d) || d->bytes[0] < 2)
		spoil(l, "line %u: some of this descriptor's fields are missing; " REMEDY, d->line);
}

/* These are printed apart from the configurations. */
static bool stands_outside(unsigned type)
{
	return type == USB_DT_DEVICE_QUALIFIER || type == USB_DT_DEBUG || type == USB_DT_BOS;
}

static void close_descriptor(struct lsusb *l)
{
	struct lsusb_descriptor d = l->open;
	struct descriptor view = { .bytes = d.bytes, .length = d.bytes[0] };
	unsigned type = d.bytes[1], length = d.bytes[0];

	l->open = (struct lsusb_descriptor){ 0 };
	if (!d.line)
		return;
	if ((type == USB_DT_DEVICE && !d.raw) || (type == USB_DT_CONFIG && !l->dump))
		begin_device(l);
	else if (stands_outside(type) && !d.raw)
		end_device(l, true);
	if (!l->dump)
		return;
	if (type == USB_DT_CONFIG && !d.raw)
		begin_configuration(l);
	if (!l->configuring && l->dump->size)
		return;
	judge_text(l, &d);
	if (type == USB_DT_DEVICE && !d.raw) {
		l->count_missing = d.count < USB_DT_DEVICE_SIZE;
		length = USB_DT_DEVICE_SIZE;
	} else if (type == USB_DT_CONFIG && length < USB_DT_CONFIG_SIZE) {
		length = USB_DT_CONFIG_SIZE;
	} else if (type == USB_DT_INTERFACE && length) {
		begin_interface(l, &view);
	} else if (type == USB_DT_ENDPOINT && length) {
		l->endpoints++;
		l->endpoint_at = l->dump->size;
	}
	for (unsigned i = 0; i < length; i++)
		input_add_byte(l->input, d.bytes[i], d.line);
}

static void open_descriptor(struct lsusb *l, unsigned line)
{
	struct descriptor d;

	close_descriptor(l);
	d = interface(l);
	l->open.line = line;
	l->open.protocol = in_audio(l) ? INTERFACE(&d, bInterfaceProtocol) : 0;
}

/*
 * A SuperSpeed companion appears as more fields of its endpoint. Most versions leave out
 * wBytesPerInterval, so it starts as the most that the others allow.
 */
static bool add_companion_field(struct lsusb *l, const struct lsusb_field *f, unsigned line)
{
	enum {
		BURST_AT = 2,
		MULT_AT = 3,
		BYTES_AT = 4
	};
	bool burst = !strcmp(f->name, "bMaxBurst"), mult = !strcmp(f->name, "Mult");
	struct descriptor d;
	uint64_t bytes = f->value;

	if (!burst && !mult && strcmp(f->name, "wBytesPerInterval") != 0)
		return false;
	close_descriptor(l);
	if (!l->configuring || !l->endpoint_at)
		return true;
	if (burst) {
		const uint8_t companion[USB_DT_SS_EP_COMP_SIZE] = { USB_DT_SS_EP_COMP_SIZE,
								    USB_DT_SS_ENDPOINT_COMP };

		l->companion_at = l->dump->size;
		for (size_t i = 0; i < sizeof(companion); i++)
			input_add_byte(l->input, companion[i], line);
	}
	if (!l->companion_at || l->input->error[0])
		return true;
	if (burst || mult) {
		uint8_t *companion = l->dump->bytes + l->companion_at;

		companion[burst ? BURST_AT : MULT_AT] = f->value;
		d = stored(l, l->endpoint_at);
		bytes = (uint64_t)ENDPOINT(&d, wMaxPacketSize) * (companion[BURST_AT] + 1) *
			(companion[MULT_AT] + 1);
	}
	store_word(l, l->companion_at + BYTES_AT, bytes < UINT16_MAX ? bytes : UINT16_MAX);
	return true;
}

static unsigned milliamps_per_unit(const struct lsusb *l)
{
	struct descriptor d = l->dump ? stored(l, 0) : (struct descriptor){ 0 };

	return descriptor_type(&d) == USB_DT_DEVICE && DEVICE(&d, bcdUSB) >= 0x0300 ? 8 : 2;
}

static void take_field(struct lsusb *l, struct lsusb_field *f, unsigned line)
{
	if (add_companion_field(l, f, line))
		return;
	if (!strcmp(f->name, "bLength"))
		open_descriptor(l, line);
	if (!strcmp(f->name, "MaxPower"))
		f->value /= milliamps_per_unit(l);
	if (l->open.line)
		lsusb_descriptor_add_field(&l->open, f);
	else if (l->configuring && in_audio(l) && !strcmp(f->name, "bDescriptorType"))
		spoil(l, "line %u: this descriptor's bLength is missing; " REMEDY, line);
}

/* A descriptor that lsusb does not know, as a line of bytes. */
static bool take_raw(struct lsusb *l, const struct line *line)
{
	static const char *const titles[] = { "** UNRECOGNIZED:", "INTERFACE CLASS:",
					      "DEVICE CLASS:", "UNRECOGNIZED CDC:" };

	for (size_t i = 0; i < ARRAY_SIZE(titles); i++) {
		if (!line_starts(line, titles[i]))
			continue;
		open_descriptor(l, line->number);
		l->open.raw = true;
		lsusb_descriptor_add_hex(&l->open, line->text + strlen(titles[i]));
		if (!l->configuring)
			l->open.line = 0;
		close_descriptor(l);
		return true;
	}
	return false;
}

/* "Bus 001 Device 004: ID 1d6b:0104 Its name" */
static bool take_heading(struct lsusb *l, const struct line *line)
{
	const char *device = memmem(line->text, line->length, " Device ", 8);
	const char *id = memmem(line->text, line->length, ": ID ", 5);

	if (!line_starts(line, "Bus ") || !device || !id)
		return false;
	close_descriptor(l);
	end_device(l, true);
	l->heading = (struct dump){ .bus = strtoul(line->text + 4, NULL, 10),
				    .address = strtoul(device + 8, NULL, 10) };
	snprintf(l->heading.name, sizeof(l->heading.name), "%.*s",
		 (int)(line->text + line->length - id - 5), id + 5);
	return true;
}

static void take_speed(struct lsusb *l, const char *text)
{
	text += strspn(text, " ");
	for (enum speed speed = SPEED_LOW; speed <= SPEED_SUPER; speed++)
		if (!strncasecmp(text, speed_name(speed), strlen(speed_name(speed))))
			l->heading.speed = speed;
}

static void take_line(struct lsusb *l, const struct line *line)
{
	static const char speed[] = "Negotiated speed:";
	struct lsusb_field field;

	if (!line->length || take_heading(l, line) || take_raw(l, line))
		return;
	if (l->open.line && lsusb_descriptor_add_remark(&l->open, line))
		return;
	if (lsusb_field_parse(&field, line)) {
		take_field(l, &field, line->number);
	} else if (line_starts(line, speed)) {
		take_speed(l, line->text + strlen(speed));
	} else if (line_starts(line, "Device Status:") || line_starts(line, "Hub Descriptor:")) {
		close_descriptor(l);
		end_device(l, true);
	} else if (line->text[line->length - 1] == ':') {
		close_descriptor(l);
	}
}

/* The comments of a C array often quote the fields, but not lsusb's titles above them. */
static bool is_lsusb(const char *text)
{
	struct line line = { .next = text };
	struct lsusb_field field;
	bool titled = false;

	while (line_next(&line)) {
		if (titled && lsusb_field_parse(&field, &line) && !strcmp(field.name, "bLength"))
			return true;
		if (line.length)
			titled = line_starts(&line, "Device Descriptor:") ||
				 line_starts(&line, "Configuration Descriptor:");
	}
	return false;
}

bool read_lsusb(struct input *input, const char *text)
{
	struct line line = { .next = text };
	struct lsusb l = { .input = input };

	if (!is_lsusb(text))
		return false;
	while (!input->error[0] && line_next(&line))
		take_line(&l, &line);
	if (!input->error[0])
		close_descriptor(&l);
	if (!input->error[0])
		end_device(&l, false);
	if (!input->count)
		input_fail(input, "it has no whole descriptor; " REMEDY);
	return true;
}
