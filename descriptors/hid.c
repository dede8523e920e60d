// SPDX-License-Identifier: MIT
#include "descriptors/hid.h"

#include <linux/usb/ch9.h>

#include "support/bytes.h"
#include "support/macros.h"

#define HID_VERSION 0x0111
#define PACKET_BYTES 8
#define INTERVAL_MS 2
#define INTERVAL_HIGH_SPEED 5 /* 2^4 microframes: the same 2 ms. */
#define COLLECTION_APPLICATION 1

enum item {
	ITEM_USAGE_PAGE = 0x04,
	ITEM_USAGE = 0x08,
	ITEM_LOGICAL_MINIMUM = 0x14,
	ITEM_LOGICAL_MAXIMUM = 0x24,
	ITEM_REPORT_SIZE = 0x74,
	ITEM_INPUT = 0x80,
	ITEM_REPORT_ID = 0x84,
	ITEM_OUTPUT = 0x90,
	ITEM_REPORT_COUNT = 0x94,
	ITEM_COLLECTION = 0xa0,
	ITEM_FEATURE = 0xb0,
	ITEM_END_COLLECTION = 0xc0,
};

enum {
	FIELD_CONSTANT = 0x01,
	FIELD_VARIABLE = 0x02,
	FIELD_RELATIVE = 0x04,
	FIELD_NO_PREFERRED_STATE = 0x20,
};

enum {
	PAGE_LED = 0x08,
	PAGE_BUTTON = 0x09,
	PAGE_TELEPHONY = 0x0b,
	PAGE_CONSUMER = 0x0c,
	USAGE_CONSUMER_CONTROL = 0x01,
	USAGE_HEADSET = 0x05,
	USAGE_FIRST_BUTTON = 0x01,
	USAGE_REMOTE_DATA = 0x01,
};

const char *const button_names[BUTTONS + 1] = {
	[BUTTON_NONE] = "",
	[BUTTON_VOLUME_UP] = "volume-up",
	[BUTTON_VOLUME_DOWN] = "volume-down",
	[BUTTON_PLAY_PAUSE] = "play-pause",
	[BUTTON_NEXT] = "next",
	[BUTTON_PREVIOUS] = "previous",
	[BUTTON_STOP] = "stop",
	[BUTTON_FAST_FORWARD] = "fast-forward",
	[BUTTON_REWIND] = "rewind",
	[BUTTON_VOICE_COMMAND] = "voice-command",
	[BUTTON_HOOK] = "hook",
	[BUTTON_MUTE] = "mute",
	[BUTTON_FLASH] = "flash",
	[BUTTON_REDIAL] = "redial",
	[BUTTON_REJECT] = "reject",
	[BUTTON_HOOK_OR_PLAY] = "hook-or-play",
};

static const uint8_t button_usages[BUTTONS] = {
	[BUTTON_VOLUME_UP] = 0xe9,    [BUTTON_VOLUME_DOWN] = 0xea, [BUTTON_PLAY_PAUSE] = 0xcd,
	[BUTTON_NEXT] = 0xb5,	      [BUTTON_PREVIOUS] = 0xb6,	   [BUTTON_STOP] = 0xb7,
	[BUTTON_FAST_FORWARD] = 0xb3, [BUTTON_REWIND] = 0xb4,	   [BUTTON_VOICE_COMMAND] = 0xcf,
	[BUTTON_HOOK] = 0x20,	      [BUTTON_MUTE] = 0x2f,	   [BUTTON_FLASH] = 0x21,
	[BUTTON_REDIAL] = 0x24,	      [BUTTON_REJECT] = 0x26,
};

static const uint8_t led_usages[LEDS] = {
	[CALL_LED_MUTE] = 0x09, [CALL_LED_OFF_HOOK] = 0x17, [CALL_LED_RING] = 0x18,
	[CALL_LED_HOLD] = 0x20, [LED_INDICATOR] = 0x4b,
};

/*
 * One report sets the call's whole state at once. Each of its LEDs has a report of its own too,
 * declared later, since Jitsi takes the last report with a usage and sends only one LED in it.
 */
static const unsigned int report_leds[REPORT_IDS] = {
	[REPORT_LEDS] = CALL_LED_BITS,
	[REPORT_MUTE] = 1u << CALL_LED_MUTE,
	[REPORT_OFF_HOOK] = 1u << CALL_LED_OFF_HOOK,
	[REPORT_RING] = 1u << CALL_LED_RING,
	[REPORT_HOLD] = 1u << CALL_LED_HOLD,
	[REPORT_INDICATOR] = 1u << LED_INDICATOR,
};

/* Each input report has one bit for each button of a run. */
static const struct {
	unsigned int page, usage;
	enum button first;
	unsigned int count;
} collections[] = {
	[REPORT_CONSUMER] = { PAGE_CONSUMER, USAGE_CONSUMER_CONTROL, BUTTON_VOLUME_UP,
			      BUTTON_HOOK - BUTTON_VOLUME_UP },
	[REPORT_TELEPHONY] = { PAGE_TELEPHONY, USAGE_HEADSET, BUTTON_HOOK,
			       BUTTON_HOOK_OR_PLAY - BUTTON_HOOK },
};

/* A maximum is signed, so 255 needs two bytes there. */
static void put_item(struct writer *writer, const char *name, enum item item, unsigned int value)
{
	const unsigned int most_in_a_byte = item == ITEM_LOGICAL_MAXIMUM ? INT8_MAX : UINT8_MAX;
	const unsigned int size = item == ITEM_END_COLLECTION ? 0 : value > most_in_a_byte ? 2 : 1;

	writer->bytes[writer->length++] = item | size;
	writer->fields[writer->field_count++] = (struct field){
		.title = NULL,
		.name = name,
		.offset = writer->length,
		.size = size,
	};
	writer->length += le_put(writer->bytes + writer->length, size, value);
}

static void put_bits(struct writer *writer, enum item kind, unsigned int count, unsigned int flags)
{
	put_item(writer, "Report Count", ITEM_REPORT_COUNT, count);
	put_item(writer, kind == ITEM_INPUT ? "Input" : "Output", kind, flags);
}

static unsigned int button_flags(const struct buttons_config *config, enum button button)
{
	if (button <= BUTTON_VOLUME_DOWN && config->volume == VOLUME_LOCAL)
		return FIELD_CONSTANT;
	if (button == BUTTON_HOOK && config->hook == HOOK_SWITCH)
		return FIELD_VARIABLE | FIELD_NO_PREFERRED_STATE;
	return button == BUTTON_MUTE ? FIELD_VARIABLE | FIELD_RELATIVE : FIELD_VARIABLE;
}

static void put_buttons(struct writer *writer, const struct buttons_config *config,
			enum report_id id)
{
	enum button end = MIN(collections[id].first + collections[id].count, BUTTONS);
	unsigned int run = 0;

	for (enum button button = collections[id].first; button < end; button++) {
		unsigned int flags = button_flags(config, button);

		if (flags != FIELD_CONSTANT)
			put_item(writer, "Usage", ITEM_USAGE, button_usages[button]);
		run++;
		if (button + 1 == end || button_flags(config, button + 1) != flags) {
			put_bits(writer, ITEM_INPUT, run, flags);
			run = 0;
		}
	}
	/* Teams takes this for rejecting a call, and not Drop. It repeats the bit before it. */
	if (id == REPORT_TELEPHONY) {
		put_item(writer, "Usage Page", ITEM_USAGE_PAGE, PAGE_BUTTON);
		put_item(writer, "Usage", ITEM_USAGE, USAGE_FIRST_BUTTON);
		put_bits(writer, ITEM_INPUT, 1, FIELD_VARIABLE);
	}
	put_bits(writer, ITEM_INPUT, 8 - (collections[id].count + (id == REPORT_TELEPHONY)) % 8,
		 FIELD_CONSTANT);
}

static void put_leds(struct writer *writer, enum report_id first, enum report_id last)
{
	put_item(writer, "Usage Page", ITEM_USAGE_PAGE, PAGE_LED);
	for (enum report_id id = first; id <= last; id++) {
		unsigned int count = __builtin_popcount(report_leds[id]);

		put_item(writer, "Report ID", ITEM_REPORT_ID, id);
		for (enum led led = 0; led < LEDS; led++)
			if (report_leds[id] >> led & 1)
				put_item(writer, "Usage", ITEM_USAGE, led_usages[led]);
		put_bits(writer, ITEM_OUTPUT, count, FIELD_VARIABLE | FIELD_NO_PREFERRED_STATE);
		put_bits(writer, ITEM_OUTPUT, 8 - count, FIELD_CONSTANT);
	}
}

static void put_button_collections(struct writer *writer, const struct buttons_config *config)
{
	for (enum report_id id = REPORT_CONSUMER; id <= REPORT_TELEPHONY; id++) {
		put_item(writer, "Usage Page", ITEM_USAGE_PAGE, collections[id].page);
		put_item(writer, "Usage", ITEM_USAGE, collections[id].usage);
		put_item(writer, "Collection", ITEM_COLLECTION, COLLECTION_APPLICATION);
		put_item(writer, "Report ID", ITEM_REPORT_ID, id);
		put_item(writer, "Logical Minimum", ITEM_LOGICAL_MINIMUM, 0);
		put_item(writer, "Logical Maximum", ITEM_LOGICAL_MAXIMUM, 1);
		put_item(writer, "Report Size", ITEM_REPORT_SIZE, 1);
		put_buttons(writer, config, id);
		/*
		 * Windows makes a device of each collection, and call apps open only the second.
		 * Linux's input layer ties any Mute LED to the host's own loudspeakers, but it
		 * sends only the first report that has an LED. So the indicator keeps it from the
		 * call's.
		 */
		if (id == REPORT_CONSUMER)
			put_leds(writer, REPORT_INDICATOR, REPORT_INDICATOR);
		else
			put_leds(writer, REPORT_LEDS, REPORT_HOLD);
		put_item(writer, "End Collection", ITEM_END_COLLECTION, 0);
	}
}

/* Windows makes a device of it, which any program may open, and Linux's input layer ignores it. */
static void put_remote_collection(struct writer *writer)
{
	put_item(writer, "Usage Page", ITEM_USAGE_PAGE, HID_REMOTE_PAGE);
	put_item(writer, "Usage", ITEM_USAGE, HID_REMOTE_USAGE);
	put_item(writer, "Collection", ITEM_COLLECTION, COLLECTION_APPLICATION);
	put_item(writer, "Report ID", ITEM_REPORT_ID, HID_REMOTE_ID);
	put_item(writer, "Logical Minimum", ITEM_LOGICAL_MINIMUM, 0);
	put_item(writer, "Logical Maximum", ITEM_LOGICAL_MAXIMUM, UINT8_MAX);
	put_item(writer, "Report Size", ITEM_REPORT_SIZE, 8);
	put_item(writer, "Usage", ITEM_USAGE, USAGE_REMOTE_DATA);
	put_item(writer, "Report Count", ITEM_REPORT_COUNT, HID_REMOTE_BYTES - 1);
	put_item(writer, "Feature", ITEM_FEATURE, FIELD_VARIABLE);
	put_item(writer, "End Collection", ITEM_END_COLLECTION, 0);
}

void hid_write_report_descriptor(struct writer *writer, const struct config *config)
{
	struct field *first = &writer->fields[writer->field_count];

	if (config->buttons.present)
		put_button_collections(writer, &config->buttons);
	if (config->remote != REMOTE_NONE)
		put_remote_collection(writer);
	first->title = "HID report descriptor";
}

void hid_write_class_descriptor(struct writer *writer, const struct config *config)
{
	struct writer report = { 0 };

	hid_write_report_descriptor(&report, config);
	writer_begin(writer, "HID", HID_DESCRIPTOR);
	writer_put(writer, "bcdHID", 2, HID_VERSION);
	writer_put(writer, "bCountryCode", 1, 0);
	writer_put(writer, "bNumDescriptors", 1, 1);
	writer_put(writer, "bDescriptorType", 1, HID_REPORT_DESCRIPTOR);
	writer_put(writer, "wDescriptorLength", 2, report.length);
}

/*
 * A lone interface needs no association. It has no string, so hosts give it the product's name,
 * by which call apps pair it with the audio. The LEDs come on ep0, which saves an endpoint.
 * Hosts take no HID interface without the endpoint, so one without buttons has it too.
 */
void hid_write_function(struct writer *writer, const struct config *config, unsigned int interface,
			unsigned int endpoint, enum speed speed)
{
	writer_put_interface(writer, "HID interface",
			     (struct interface_fields){ .number = interface,
							.endpoints = 1,
							.class_code = USB_CLASS_HID });
	hid_write_class_descriptor(writer, config);
	writer_put_endpoint(writer, "HID endpoint", endpoint, USB_ENDPOINT_XFER_INT, PACKET_BYTES,
			    speed == SPEED_FULL ? INTERVAL_MS : INTERVAL_HIGH_SPEED);
}

button_set hid_report_buttons(enum report_id id)
{
	return ((1u << collections[id].count) - 1) << collections[id].first;
}

unsigned int hid_report_leds(unsigned int id)
{
	return id < REPORT_IDS ? report_leds[id] : 0;
}

size_t hid_encode(enum report_id id, button_set down, uint8_t report[HID_REPORT_MAX_BYTES])
{
	unsigned int bits = (down & hid_report_buttons(id)) >> collections[id].first;

	if (id == REPORT_TELEPHONY && down & BUTTON_BIT(BUTTON_REJECT))
		bits |= 1u << collections[id].count;
	report[0] = id;
	return 1 + le_put(report + 1, collections[id].count / 8 + 1, bits);
}
