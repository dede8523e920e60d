// SPDX-License-Identifier: MIT
/* Reads the report descriptor as a host does, and holds the reports and the requests to it. */
#include <endian.h>

#include "daemon/buttons/hid-request.h"
#include "descriptors/device.h"
#include "support/bytes.h"
#include "tests/daemon/buttons/desk.h"

#define INPUT 0x80
#define OUTPUT 0x90
#define FEATURE 0xb0
#define ABSOLUTE 0x02
#define RELATIVE 0x06
#define NO_PREFERRED_STATE 0x22

#define TARGET(desk) (&(struct hid_target){ &(desk)->config, &(desk)->keypad, &echo })

static uint8_t echoed[HID_REMOTE_BYTES];

static void keep_report(struct hid_remote *remote, const uint8_t *report, size_t bytes)
{
	memcpy(echoed, report, bytes);
}

static void repeat_report(struct hid_remote *remote, uint8_t report[HID_REMOTE_BYTES])
{
	memcpy(report, echoed, sizeof(echoed));
}

static struct hid_remote echo = { .write = keep_report, .read = repeat_report };

struct place {
	unsigned int kind, application, id, bit, flags;
};

/* The last that has it; `kind` is 0 if none has. Also checks that each report is whole bytes. */
static struct place find_usage(const struct config *config, unsigned int wanted)
{
	unsigned int page = 0, application = 0, id = 0, count = 0, size = 0;
	unsigned int usages[16] = { 0 }, usage_count = 0, bits[REPORT_IDS] = { 0 };
	struct writer writer = { 0 };
	struct place place = { 0 };

	hid_write_report_descriptor(&writer, config);
	assert_true(writer.length <= HID_REQUEST_MAX_BYTES);
	for (const uint8_t *at = writer.bytes; at < writer.bytes + writer.length;
	     at += 1 + (at[0] & 3)) {
		unsigned int tag = at[0] & ~3, value = le_get(at + 1, at[0] & 3);

		page = tag == 0x04 ? value : page;
		size = tag == 0x74 ? value : size;
		id = tag == 0x84 ? value : id;
		count = tag == 0x94 ? value : count;
		application = tag == 0xa0 ? usages[0] : application;
		if (tag == 0x08)
			usages[usage_count++] = page << 16 | value;
		if (tag == FEATURE && usages[0] == wanted)
			place = (struct place){ tag, application, id, count * size, value };
		if (tag == INPUT || tag == OUTPUT) {
			assert_int_equal(usage_count, value & 1 ? 0 : count);
			for (unsigned int i = 0; i < usage_count; i++)
				if (usages[i] == wanted)
					place = (struct place){ tag, application, id,
								bits[id] + i * size, value };
			bits[id] += count * size;
		}
		if (!(tag & 0x0c))
			usage_count = 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(bits); i++)
		assert_int_equal(bits[i] % 8, 0);
	return place;
}

static void test_each_button_sets_the_bit_of_its_usage(void **state)
{
	static const struct {
		enum button button;
		unsigned int usage, flags;
	} rows[] = {
		{ BUTTON_VOLUME_UP, 0xc00e9, ABSOLUTE },
		{ BUTTON_VOLUME_DOWN, 0xc00ea, ABSOLUTE },
		{ BUTTON_PLAY_PAUSE, 0xc00cd, ABSOLUTE },
		{ BUTTON_NEXT, 0xc00b5, ABSOLUTE },
		{ BUTTON_PREVIOUS, 0xc00b6, ABSOLUTE },
		{ BUTTON_STOP, 0xc00b7, ABSOLUTE },
		{ BUTTON_FAST_FORWARD, 0xc00b3, ABSOLUTE },
		{ BUTTON_REWIND, 0xc00b4, ABSOLUTE },
		{ BUTTON_VOICE_COMMAND, 0xc00cf, ABSOLUTE },
		{ BUTTON_HOOK, 0xb0020, NO_PREFERRED_STATE },
		{ BUTTON_MUTE, 0xb002f, RELATIVE },
		{ BUTTON_FLASH, 0xb0021, ABSOLUTE },
		{ BUTTON_REDIAL, 0xb0024, ABSOLUTE },
	};
	const struct config *config = &desk_start(state, "{}")->config;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct place place = find_usage(config, rows[i].usage);
		uint8_t report[HID_REPORT_MAX_BYTES];
		size_t length = hid_encode(place.id, BUTTON_BIT(rows[i].button), report);

		assert_int_equal(place.kind, INPUT);
		assert_int_equal(place.flags, rows[i].flags);
		assert_int_equal(place.application, rows[i].usage >> 16 == 0xc ? 0xc0001 : 0xb0005);
		assert_int_equal(report[0], place.id);
		assert_int_equal(le_get(report + 1, length - 1), 1u << place.bit);
	}
}

static void test_reject_is_also_the_first_button(void **state)
{
	const struct config *config = &desk_start(state, "{}")->config;
	const struct place drop = find_usage(config, 0xb0026), button = find_usage(config, 0x90001);
	uint8_t report[HID_REPORT_MAX_BYTES];

	assert_int_equal(button.id, drop.id);
	assert_int_equal(hid_encode(drop.id, BUTTON_BIT(BUTTON_REJECT), report), 2);
	assert_int_equal(report[1], 1u << drop.bit | 1u << button.bit);
}

static void test_each_led_has_a_report_of_its_own_that_leaves_the_others_alone(void **state)
{
	static const unsigned int usages[CALL_LEDS] = { 0x80009, 0x80017, 0x80018, 0x80020 };
	struct desk *desk = desk_start(state, "{}");
	uint8_t reply[HID_REQUEST_MAX_BYTES];

	for (enum led led = 0; led < CALL_LEDS; led++) {
		const struct place expected = { OUTPUT, 0xb0005, REPORT_MUTE + led, 0,
						NO_PREFERRED_STATE };
		const struct place place = find_usage(&desk->config, usages[led]);
		struct usb_ctrlrequest setup = { 0x21, 0x09, htole16(0x200 | place.id), 0,
						 htole16(2) };

		assert_memory_equal(&place, &expected, sizeof(place));
		assert_true(hid_request_accepts(TARGET(desk), &setup));
		hid_request_set(TARGET(desk), &setup, (uint8_t[]){ place.id, 0xff }, 0);
		assert_int_equal(desk->keypad.host_leds, (2u << led) - 1);
		setup.bRequestType = 0xa1;
		setup.bRequest = 0x01;
		assert_int_equal(hid_request_get(TARGET(desk), &setup, reply), 2);
		assert_int_equal(reply[1], 1);
	}
	assert_int_equal(find_usage(&desk->config, 0x8004b).application, 0xc0001);
}

static void test_the_descriptor_and_the_identity_follow_the_configuration(void **state)
{
	static const char *const texts[] = { "{}", "{'buttons': {'hook': 'button'}}",
					     "{'buttons': {'volume': 'local'}}",
					     "{'buttons': false}", "{'buttons': {'keys': {}}}" };
	struct identity identities[ARRAY_SIZE(texts)];
	const struct config *config;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		device_identity(&identities[i], &desk_start(state, texts[i])->config,
				TRANSPORT_FUNCTIONFS, "");
	for (size_t i = 1; i < 4; i++)
		assert_string_not_equal(identities[0].serial, identities[i].serial);
	assert_string_equal(identities[0].serial, identities[4].serial);

	config = &desk_start(state, "{'buttons': {'hook': 'button', 'volume': 'local'}}")->config;
	assert_int_equal(find_usage(config, 0xb0020).flags, ABSOLUTE);
	assert_int_equal(find_usage(config, 0xc00e9).kind, 0);
	assert_int_equal(find_usage(config, 0xc00cd).bit, 2);
}

static struct usb_ctrlrequest setup_of(unsigned int type, unsigned int request, unsigned int value,
				       unsigned int length)
{
	return (struct usb_ctrlrequest){ type, request, htole16(value), 0, htole16(length) };
}

static int get(struct desk *desk, struct usb_ctrlrequest setup, uint8_t *reply)
{
	return hid_request_get(TARGET(desk), &setup, reply);
}

static bool set(struct desk *desk, struct usb_ctrlrequest setup, const uint8_t *data)
{
	if (!hid_request_accepts(TARGET(desk), &setup))
		return false;
	hid_request_set(TARGET(desk), &setup, data, desk->now_s);
	return true;
}

static void test_reports_and_descriptors_by_request(void **state)
{
	struct desk *desk = desk_start(state, "{}");
	uint8_t reply[HID_REQUEST_MAX_BYTES];
	unsigned int report_length;

	assert_int_equal(get(desk, setup_of(0x81, 6, 0x2100, 64), reply), 9);
	report_length = le_get(reply + 7, 2);
	assert_int_equal(get(desk, setup_of(0x81, 6, 0x2200, 4096), reply), report_length);
	assert_int_equal(get(desk, setup_of(0x81, 6, 0x2200, 5), reply), 5);

	desk_press(desk, BUTTON_VOICE_COMMAND, 1000);
	desk_press(desk, BUTTON_MUTE, 1000);
	assert_int_equal(get(desk, setup_of(0xa1, 1, 0x0101, 8), reply), 3);
	assert_memory_equal(reply, "\1\0\1", 3);
	assert_int_equal(get(desk, setup_of(0xa1, 1, 0x0102, 8), reply), 2);
	assert_memory_equal(reply, "\2\0", 2);

	assert_true(set(desk, setup_of(0x21, 9, 0x0203, 2), (const uint8_t *)"\3\xf4"));
	assert_true(set(desk, setup_of(0x21, 9, 0x0203, 2), (const uint8_t *)"\7\x01"));
	assert_int_equal(get(desk, setup_of(0xa1, 1, 0x0203, 8), reply), 2);
	assert_memory_equal(reply, "\3\4", 2);

	assert_false(set(desk, setup_of(0x21, 9, 0x0203, 1), reply));
	assert_false(set(desk, setup_of(0x21, 9, 0x0303, 2), reply));
	assert_false(set(desk, setup_of(0x21, 11, 0, 0), reply));
	assert_int_equal(get(desk, setup_of(0xa1, 1, 0x0103, 8), reply), HID_REQUEST_STALL);
}

static void test_the_feature_report_follows_remote_and_needs_no_buttons(void **state)
{
	static const struct {
		const char *text;
		bool has_remote, has_buttons;
	} cases[] = { { "{}", true, true },
		      { "{'buttons': false, 'remote': 'controls'}", true, false },
		      { "{'remote': false}", false, true } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct place expected = { FEATURE, 0xff005548, 16, 511 * 8, ABSOLUTE };
		struct desk *desk = desk_start(state, cases[i].text);
		const struct place place = find_usage(&desk->config, 0xff000001);
		uint8_t data[HID_REQUEST_MAX_BYTES] = { 16, 1 + i }, reply[HID_REQUEST_MAX_BYTES];

		assert_int_equal(set(desk, setup_of(0x21, 9, 0x0310, 512), data),
				 cases[i].has_remote);
		assert_false(set(desk, setup_of(0x21, 9, 0x0310, 513), data));
		assert_int_equal(get(desk, setup_of(0xa1, 1, 0x0310, 600), reply),
				 cases[i].has_remote ? 512 : HID_REQUEST_STALL);
		assert_int_equal(place.kind != 0, cases[i].has_remote);
		if (cases[i].has_remote) {
			assert_memory_equal(reply, data, sizeof(data));
			assert_memory_equal(&place, &expected, sizeof(place));
		}
		assert_int_equal(find_usage(&desk->config, 0xb002f).kind != 0,
				 cases[i].has_buttons);
		assert_int_equal(set(desk, setup_of(0x21, 9, 0x0203, 2), (const uint8_t *)"\3\1"),
				 cases[i].has_buttons);
	}
}

static void test_an_idle_rate_repeats_one_report(void **state)
{
	struct desk *desk = desk_start(state, "{}");
	uint8_t reply[HID_REQUEST_MAX_BYTES] = { 0 };

	assert_true(set(desk, setup_of(0x21, 10, 25 << 8 | REPORT_TELEPHONY, 0), reply));
	assert_int_equal(get(desk, setup_of(0xa1, 2, REPORT_TELEPHONY, 1), reply), 1);
	assert_int_equal(reply[0], 25);
	assert_int_equal(get(desk, setup_of(0xa1, 2, REPORT_CONSUMER, 1), reply), 1);
	assert_int_equal(reply[0], 0);
	desk_wait(desk, 350);
	assert_int_equal(desk->keypad.outbox.count, 3);
	assert_string_equal(desk_fetch(desk), "");

	assert_true(set(desk, setup_of(0x21, 10, 0, 0), reply));
	assert_true(keypad_deadline_s(&desk->keypad) == NEVER_S);
}

static void test_any_request_is_answered_within_its_length(void **state)
{
	struct desk *desk = desk_start(state, "{}");
	unsigned int seed = 1, answered = 0;

	for (int i = 0; i < 50000; i++) {
		static const uint8_t types[] = { 0x81, 0xa1, 0x21, 0x01, 0xa2 };
		static const uint8_t highs[] = { 0, 1, 2, 3, 0x21, 0x22, 0xff };
		unsigned int length = rand_r(&seed) % 2 ? rand_r(&seed) % 4 : rand_r(&seed) % 600;
		unsigned int value = highs[rand_r(&seed) % ARRAY_SIZE(highs)] << 8;
		struct usb_ctrlrequest setup =
			setup_of(types[rand_r(&seed) % ARRAY_SIZE(types)], rand_r(&seed) % 12,
				 value | rand_r(&seed) % 5, length);
		uint8_t data[HID_REQUEST_MAX_BYTES] = { REPORT_LEDS, rand_r(&seed) };
		int got = get(desk, setup, data);

		assert_true(got <= (int)MIN(length, sizeof(data)));
		assert_true(got == HID_REQUEST_STALL || setup.bRequestType & USB_DIR_IN);
		if (set(desk, setup, data))
			assert_true(length <= sizeof(data) && !(setup.bRequestType & USB_DIR_IN));
		answered += got > 0;
	}
	assert_true(answered > 50);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		DESK_TEST(test_each_button_sets_the_bit_of_its_usage),
		DESK_TEST(test_reject_is_also_the_first_button),
		DESK_TEST(test_each_led_has_a_report_of_its_own_that_leaves_the_others_alone),
		DESK_TEST(test_the_descriptor_and_the_identity_follow_the_configuration),
		DESK_TEST(test_reports_and_descriptors_by_request),
		DESK_TEST(test_the_feature_report_follows_remote_and_needs_no_buttons),
		DESK_TEST(test_an_idle_rate_repeats_one_report),
		DESK_TEST(test_any_request_is_answered_within_its_length),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
