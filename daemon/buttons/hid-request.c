// SPDX-License-Identifier: MIT
#include "daemon/buttons/hid-request.h"

#include <endian.h>
#include <string.h>

#include "support/macros.h"

#define STANDARD_READ (USB_DIR_IN | USB_TYPE_STANDARD | USB_RECIP_INTERFACE)
#define CLASS_READ (USB_DIR_IN | USB_TYPE_CLASS | USB_RECIP_INTERFACE)
#define CLASS_WRITE (USB_DIR_OUT | USB_TYPE_CLASS | USB_RECIP_INTERFACE)
#define IDLE_UNIT_MS 4
#define LED_REPORT_BYTES 2
#define EVERY_REPORT 0

/* The protocol requests are for boot devices, and stall. */
enum {
	GET_REPORT = 0x01,
	GET_IDLE = 0x02,
	SET_REPORT = 0x09,
	SET_IDLE = 0x0a
};

enum {
	TYPE_INPUT = 1,
	TYPE_OUTPUT,
	TYPE_FEATURE
};

static unsigned int value_high(const struct usb_ctrlrequest *setup)
{
	return le16toh(setup->wValue) >> 8;
}

static unsigned int value_low(const struct usb_ctrlrequest *setup)
{
	return le16toh(setup->wValue) & 0xff;
}

/* The one in the report's lowest bit. */
static enum led first_led(unsigned int id)
{
	return __builtin_ctz(hid_report_leds(id));
}

static int get_descriptor(const struct config *config, unsigned int type, uint8_t *reply)
{
	struct writer writer = { 0 };

	if (type == HID_DESCRIPTOR)
		hid_write_class_descriptor(&writer, config);
	else if (type == HID_REPORT_DESCRIPTOR)
		hid_write_report_descriptor(&writer, config);
	else
		return HID_REQUEST_STALL;
	memcpy(reply, writer.bytes, writer.length);
	return writer.length;
}

static int get_report(const struct keypad *keypad, unsigned int type, unsigned int id,
		      uint8_t *reply)
{
	if (type == TYPE_INPUT && (id == REPORT_CONSUMER || id == REPORT_TELEPHONY))
		return hid_encode(id, keypad->outbox.down, reply);
	if (type != TYPE_OUTPUT || !hid_report_leds(id))
		return HID_REQUEST_STALL;
	reply[0] = id;
	reply[1] = (keypad->host_leds & hid_report_leds(id)) >> first_led(id);
	return LED_REPORT_BYTES;
}

static int get_idle(const struct keypad *keypad, unsigned int id, uint8_t *reply)
{
	if (id > REPORT_TELEPHONY)
		return HID_REQUEST_STALL;
	reply[0] = keypad->idle[id].period_ms / IDLE_UNIT_MS;
	return 1;
}

static bool is_for_remote(const struct hid_target *target, const struct usb_ctrlrequest *setup)
{
	return target->config->remote != REMOTE_NONE && value_high(setup) == TYPE_FEATURE &&
	       value_low(setup) == HID_REMOTE_ID &&
	       (setup->bRequest == GET_REPORT || setup->bRequest == SET_REPORT);
}

static int get_by_class(const struct hid_target *target, const struct usb_ctrlrequest *setup,
			uint8_t *reply)
{
	if (setup->bRequest == GET_REPORT && is_for_remote(target, setup)) {
		target->remote->read(target->remote, reply);
		return HID_REMOTE_BYTES;
	}
	if (!target->config->buttons.present)
		return HID_REQUEST_STALL;
	if (setup->bRequest == GET_REPORT)
		return get_report(target->keypad, value_high(setup), value_low(setup), reply);
	return setup->bRequest == GET_IDLE ? get_idle(target->keypad, value_low(setup), reply) :
					     HID_REQUEST_STALL;
}

int hid_request_get(const struct hid_target *target, const struct usb_ctrlrequest *setup,
		    uint8_t reply[HID_REQUEST_MAX_BYTES])
{
	int length = HID_REQUEST_STALL;

	if (setup->bRequestType == STANDARD_READ && setup->bRequest == USB_REQ_GET_DESCRIPTOR &&
	    !value_low(setup))
		length = get_descriptor(target->config, value_high(setup), reply);
	else if (setup->bRequestType == CLASS_READ)
		length = get_by_class(target, setup, reply);
	return MIN(length, (int)le16toh(setup->wLength));
}

bool hid_request_accepts(const struct hid_target *target, const struct usb_ctrlrequest *setup)
{
	unsigned int length = le16toh(setup->wLength);

	if (setup->bRequestType != CLASS_WRITE)
		return false;
	if (setup->bRequest == SET_REPORT && is_for_remote(target, setup))
		return length && length <= HID_REMOTE_BYTES;
	if (!target->config->buttons.present)
		return setup->bRequest == SET_IDLE && !length && !setup->wValue;
	if (setup->bRequest == SET_IDLE)
		return !length && value_low(setup) <= REPORT_TELEPHONY;
	/* Some programs pad every report to a size of their own. */
	return setup->bRequest == SET_REPORT && value_high(setup) == TYPE_OUTPUT &&
	       hid_report_leds(value_low(setup)) && length >= LED_REPORT_BYTES &&
	       length <= HID_REQUEST_MAX_BYTES;
}

static void set_idle(struct keypad *keypad, unsigned int which, unsigned int period_ms,
		     double now_s)
{
	for (unsigned int id = EVERY_REPORT; id <= REPORT_TELEPHONY; id++) {
		if (which != EVERY_REPORT && which != id)
			continue;
		keypad->idle[id].period_ms = period_ms;
		keypad->idle[id].due_s =
			period_ms && id != EVERY_REPORT ? now_s + period_ms * 1e-3 : NEVER_S;
	}
}

void hid_request_set(const struct hid_target *target, const struct usb_ctrlrequest *setup,
		     const uint8_t *data, double now_s)
{
	struct keypad *keypad = target->keypad;

	if (is_for_remote(target, setup))
		target->remote->write(target->remote, data, le16toh(setup->wLength));
	else if (setup->bRequest == SET_IDLE)
		set_idle(keypad, value_low(setup), value_high(setup) * IDLE_UNIT_MS, now_s);
	else if (data[0] == value_low(setup))
		keypad_set_leds(keypad, data[1] << first_led(data[0]), hid_report_leds(data[0]));
}
