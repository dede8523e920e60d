// SPDX-License-Identifier: MIT
/* Cuts a dump into descriptors, and groups them by configuration and alternate setting. */
#include <stdarg.h>
#include <string.h>

#include "verifier/function.h"
#include "verifier/memory.h"

PRINTF(3, 4) static void flaw(struct model *model, size_t offset, const char *format, ...)
{
	va_list arguments;

	if (model->flaw[0])
		return;
	model->flaw_at = (struct descriptor){ .offset = offset, .name = "descriptor" };
	va_start(arguments, format);
	vsnprintf(model->flaw, sizeof(model->flaw), format, arguments);
	va_end(arguments);
}

static void name(struct descriptor *d)
{
	const size_t size = sizeof(d->name);

	switch (descriptor_type(d)) {
	case USB_DT_CONFIG:
		snprintf(d->name, size, "configuration %u", CONFIG(d, bConfigurationValue));
		break;
	case USB_DT_INTERFACE:
		snprintf(d->name, size, "interface %u setting %u", INTERFACE(d, bInterfaceNumber),
			 INTERFACE(d, bAlternateSetting));
		break;
	case USB_DT_ENDPOINT:
		snprintf(d->name, size, "endpoint 0x%02x", ENDPOINT(d, bEndpointAddress));
		break;
	case USB_DT_INTERFACE_ASSOCIATION:
		snprintf(d->name, size, "interface association");
		break;
	default:
		snprintf(d->name, size, "descriptor 0x%02x/0x%02x", descriptor_type(d),
			 descriptor_subtype(d));
	}
}

static void keep_first(const struct descriptor **slot, struct descriptor *d, const char *title)
{
	if (*slot)
		return;
	*slot = d;
	snprintf(d->name, sizeof(d->name), "%s", title);
}

static void add_to_setting(struct setting *s, struct descriptor *d)
{
	unsigned type = descriptor_type(d), subtype = descriptor_subtype(d);

	s->descriptor_count++;
	if (type == USB_DT_ENDPOINT) {
		if (s->endpoint_count < ARRAY_SIZE(s->endpoints))
			s->endpoints[s->endpoint_count] = d;
		s->endpoint_count++;
	}
	if (!setting_is(s, USB_SUBCLASS_AUDIOSTREAMING))
		return;
	if (s->endpoints[0] && s->endpoints[0]->length >= USB_DT_ENDPOINT_SIZE &&
	    !ENDPOINT(s->endpoints[0], wMaxPacketSize)) {
		s->empty = s->endpoints[0];
	} else {
		s->data = s->endpoints[0];
		s->feedback = s->endpoints[1];
	}
	if (type == USB_DT_CS_INTERFACE && subtype == UAC_AS_GENERAL)
		keep_first(&s->general, d, "streaming descriptor");
	if (type == USB_DT_CS_INTERFACE && subtype == UAC_FORMAT_TYPE)
		keep_first(&s->format, d, "format descriptor");
	if (type == USB_DT_CS_ENDPOINT && subtype == UAC_EP_GENERAL)
		keep_first(&s->class_endpoint, d, "audio endpoint descriptor");
}

static void group(struct model *model, struct configuration *c)
{
	struct setting *s = NULL;

	c->settings = allocate(MAX_SETTINGS, sizeof(*c->settings));
	for (struct descriptor *d = c->descriptors; d < c->descriptors + c->descriptor_count; d++) {
		if (descriptor_type(d) == USB_DT_INTERFACE_ASSOCIATION) {
			s = NULL;
		} else if (descriptor_type(d) != USB_DT_INTERFACE) {
			if (s)
				add_to_setting(s, d);
		} else if (c->setting_count == MAX_SETTINGS) {
			flaw(model, d->offset, "expected at most %u alternate settings, found more",
			     MAX_SETTINGS);
			return;
		} else {
			s = &c->settings[c->setting_count++];
			s->interface = d;
			s->number = INTERFACE(d, bInterfaceNumber);
			s->alternate = INTERFACE(d, bAlternateSetting);
		}
	}
}

/* False if the descriptors break off before the end. */
static bool cut(struct model *model, struct configuration *c, size_t at, size_t end)
{
	c->descriptors = allocate((end - at) / 2, sizeof(*c->descriptors));
	while (at < end) {
		unsigned length = model->bytes[at];
		struct descriptor *d;

		if (length < 2 || length > end - at) {
			flaw(model, at,
			     "expected a bLength of at least 2 within the %zu bytes that "
			     "wTotalLength leaves, found %u",
			     end - at, length);
			return false;
		}
		d = &c->descriptors[c->descriptor_count++];
		*d = (struct descriptor){
			.bytes = model->bytes + at,
			.length = length,
			.offset = at,
		};
		name(d);
		at += length;
	}
	return true;
}

/* Returns the offset of what follows, or the size of the dump if that cannot be known. */
static size_t parse_configuration(struct model *model, size_t at)
{
	const uint8_t *bytes = model->bytes + at;
	size_t left = model->size - at, total;
	struct configuration *c;
	bool whole;

	if (!model->size) {
		flaw(model, at, "expected descriptors, found an empty file");
		return 0;
	}
	if (left < USB_DT_CONFIG_SIZE || bytes[0] != USB_DT_CONFIG_SIZE ||
	    bytes[1] != USB_DT_CONFIG) {
		flaw(model, at,
		     "expected a configuration descriptor or the end, found %zu other bytes%s",
		     left, model->configuration_count ? "; is wTotalLength too small?" : "");
		return model->size;
	}
	if (model->configuration_count == MAX_CONFIGURATIONS) {
		flaw(model, at, "expected at most %u configurations, found more",
		     MAX_CONFIGURATIONS);
		return model->size;
	}
	total = little_endian(bytes + 2, 2);
	whole = total <= left;
	if (total < USB_DT_CONFIG_SIZE || !whole) {
		flaw(model, at,
		     "expected a wTotalLength from 9 to the %zu bytes present, found %zu", left,
		     total);
		total = left < UINT16_MAX ? left : UINT16_MAX;
	}
	c = &model->configurations[model->configuration_count++];
	whole &= cut(model, c, at, at + total);
	group(model, c);
	if (!whole && c->setting_count)
		c->settings[c->setting_count - 1].cut_short = true;
	return at + total;
}

/* The least speed that allows a descriptor, whatever the class of its interface. */
static enum speed least_speed(const struct descriptor *d)
{
	bool isochronous =
		(ENDPOINT(d, bmAttributes) & USB_ENDPOINT_XFERTYPE_MASK) == USB_ENDPOINT_XFER_ISOC;

	if (descriptor_type(d) == USB_DT_SS_ENDPOINT_COMP)
		return SPEED_SUPER;
	if (descriptor_type(d) == USB_DT_ENDPOINT &&
	    ENDPOINT(d, wMaxPacketSize) > (isochronous ? 1023 : 64))
		return SPEED_HIGH;
	return SPEED_FULL;
}

/* A dump does not say its speed, but full-speed audio always has a packet in every frame. */
static enum speed guess_speed(const struct model *model)
{
	enum speed speed = SPEED_FULL;

	if (model->device.length && DEVICE(&model->device, bcdUSB) < 0x0200)
		return SPEED_FULL;
	for_each_function(f, model)
		for_each_stream(s, f)
			if (ENDPOINT(s->data, bInterval) > 1)
				speed = SPEED_HIGH;
	for (unsigned i = 0; i < model->configuration_count; i++)
		for_each_setting(s, &model->configurations[i])
			for_each_descriptor(d, s)
				if (least_speed(d) > speed)
					speed = least_speed(d);
	return speed;
}

struct model *model_parse(const uint8_t *bytes, size_t size, enum speed speed)
{
	struct model *model = allocate(1, sizeof(*model));
	size_t at = 0;

	model->bytes = allocate(size, 1);
	model->size = size;
	if (size)
		memcpy(model->bytes, bytes, size);
	model->device = (struct descriptor){
		.bytes = model->bytes,
		.length = 0,
		.offset = 0,
		.name = "device descriptor",
	};
	if (size >= USB_DT_DEVICE_SIZE && bytes[1] == USB_DT_DEVICE)
		at = model->device.length = USB_DT_DEVICE_SIZE;
	do
		at = parse_configuration(model, at);
	while (at < size);
	functions_find(model);
	model->speed_guessed = speed == SPEED_UNKNOWN;
	model->speed = model->speed_guessed ? guess_speed(model) : speed;
	return model;
}

void model_free(struct model *model)
{
	for_each_function(f, model) {
		free(f->settings);
		free(f->entities);
		free(f->inferred);
	}
	for (unsigned i = 0; i < model->configuration_count; i++) {
		free(model->configurations[i].descriptors);
		free(model->configurations[i].settings);
	}
	free(model->functions);
	free(model->bytes);
	free(model);
}
