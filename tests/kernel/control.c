// SPDX-License-Identifier: MIT
/* With FUNCTIONFS_AUDIO: descriptors, requests, alternate settings and events. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tests/kernel/headset.h"

static int get_descriptor(const struct headset *headset, int type, int index, struct bytes *bytes)
{
	return host_control(headset->host, USB_DIR_IN, USB_REQ_GET_DESCRIPTOR, type << 8 | index,
			    type == USB_DT_STRING ? 0x0409 : 0, bytes->data, sizeof(bytes->data));
}

static void expect_text(const struct headset *headset, int index, const char *name, int number)
{
	struct bytes string;
	char expected[16];
	int length = snprintf(expected, sizeof(expected), "%s %d", name, number);

	assert_int_equal(get_descriptor(headset, USB_DT_STRING, index, &string), 2 + 2 * length);
	for (int i = 0; i < length; i++)
		assert_int_equal(string.data[2 + 2 * i], expected[i]);
}

static void the_host_sees_renumbered_descriptors_and_every_string(void **state)
{
	const struct headset *headset = *state;

	for (int index = 0; index < 2; index++) {
		struct numbering numbers = host_numbering;
		struct bytes seen;

		assert_true(get_descriptor(headset, USB_DT_CONFIG, index, &seen) > 0);

		/* The first descriptor ends with string 1: iInterface or iFunction. */
		const uint8_t *function = seen.data + USB_DT_CONFIG_SIZE + USB_DT_INTERFACE_SIZE;

		numbers.strings_before = function[function[0] - 1] - 1;
		assert_int_not_equal(numbers.strings_before, 0);

		struct bytes expected =
			(index ? headset_uac2 : headset_uac1)(&numbers, headset->high_speed);

		assert_memory_equal(function, expected.data, expected.length);
		for (int i = 1; i <= HEADSET_STRINGS; i++)
			expect_text(headset, numbers.strings_before + i, index ? "uac2" : "uac1",
				    i);
	}
}

static void expect_request(const struct headset *headset, int recipient, int sent, int received)
{
	struct host_request request = { .data = { 1, 2, 3 } };
	struct usb_functionfs_event event;
	uint8_t data[3];

	host_request_start(headset->host, &request, USB_TYPE_CLASS | recipient, sent, sizeof(data));
	assert_true(function_event(&headset->uac1, &event, 100));
	assert_int_equal(event.type, FUNCTIONFS_SETUP);
	assert_int_equal(le16toh(event.u.setup.wIndex), received);
	assert_int_equal(read(headset->uac1.ep[0], data, sizeof(data)), sizeof(data));
	assert_memory_equal(data, request.data, sizeof(data));
	assert_int_equal(host_request_finish(headset->host, &request), sizeof(data));
}

static void requests_keep_their_entity_and_direction(void **state)
{
	expect_request(*state, USB_RECIP_INTERFACE, 0x0200 | SPACER_INTERFACES, 0x0200);
	expect_request(*state, USB_RECIP_INTERFACE, 0xff00 | (SPACER_INTERFACES + 2), 0xff02);
	/* The streaming interfaces are at setting 0. */
	for (int file = 1; file < EP_END; file++)
		expect_request(*state, USB_RECIP_ENDPOINT, host_numbering.address[file],
			       own_numbering.address[file]);
}

static int get_interface(const struct headset *headset, int interface)
{
	uint8_t setting = 0xff;

	assert_int_equal(host_control(headset->host, USB_DIR_IN | USB_RECIP_INTERFACE,
				      USB_REQ_GET_INTERFACE, 0, SPACER_INTERFACES + interface,
				      &setting, 1),
			 1);
	return setting;
}

/* Returns -EAGAIN for an endpoint that is not enabled. */
static int packet_bytes(const struct headset *headset, int file)
{
	struct usb_endpoint_descriptor descriptor;

	if (ioctl(headset->uac1.ep[file], FUNCTIONFS_ENDPOINT_DESC, &descriptor))
		return -errno;
	return le16toh(descriptor.wMaxPacketSize);
}

static void any_described_setting_can_be_selected(void **state)
{
	struct headset *headset = *state;
	struct usb_functionfs_event event;

	assert_int_equal(packet_bytes(headset, EP_STATUS), 2);
	assert_int_equal(packet_bytes(headset, EP_SPEAKER), -EAGAIN);
	for (int setting = 1; setting <= 3; setting++) {
		headset_select(headset, SPEAKER, setting);
		headset_select(headset, SPEAKER, setting);
		assert_int_equal(get_interface(headset, SPEAKER), setting);
		assert_int_equal(packet_bytes(headset, EP_SPEAKER), setting * PACKET_BYTES);
		assert_int_equal(packet_bytes(headset, EP_MICROPHONE), -EAGAIN);
	}
	headset_select(headset, MICROPHONE, 7);
	assert_int_equal(packet_bytes(headset, EP_MICROPHONE), headset->high_speed ? 1024 : 400);

	static const uint16_t undescribed[] = { 2, 8, 0x0101, 0xffff };

	for (size_t i = 0; i < COUNT(undescribed); i++)
		assert_int_equal(host_control(headset->host, USB_RECIP_INTERFACE,
					      USB_REQ_SET_INTERFACE, undescribed[i],
					      SPACER_INTERFACES + MICROPHONE, NULL, 0),
				 -EPIPE);
	assert_int_equal(get_interface(headset, MICROPHONE), 7);
	assert_int_equal(get_interface(headset, SPEAKER), 3);
	assert_false(function_event(&headset->uac1, &event, 0));
	assert_false(function_event(&headset->plain, &event, 0));
}

static void a_setting_purges_no_request(void **state)
{
	struct headset *headset = *state;
	struct host_request request = { 0 };
	struct usb_functionfs_event events[4];

	assert_int_equal(host_set_interface(headset->host, SPACER_INTERFACES + SPEAKER, 1), 0);
	host_request_start(headset->host, &request,
			   USB_DIR_IN | USB_TYPE_CLASS | USB_RECIP_INTERFACE, SPACER_INTERFACES, 2);
	usleep(5000);
	assert_return_code(ioctl(headset->host, USBDEVFS_DISCARDURB, request.urb), errno);
	assert_int_equal(host_request_finish(headset->host, &request), -ENOENT);
	assert_int_equal(host_set_interface(headset->host, SPACER_INTERFACES + SPEAKER, 2), 0);

	assert_int_equal(read(headset->uac1.ep[0], events, sizeof(events)), 3 * sizeof(events[0]));
	assert_int_equal(events[0].type, EVENT_SET_ALT);
	assert_int_equal(events[1].type, FUNCTIONFS_SETUP);
	assert_int_equal(events[2].type, EVENT_SET_ALT);
	assert_int_equal(le16toh(events[2].u.setup.wValue), 2);

	/* A request that had been cancelled would give EIDRM in place of this stall. */
	assert_int_equal(host_set_interface(headset->host, SPACER_INTERFACES + SPEAKER, 3), 0);
	assert_int_equal(read(headset->uac1.ep[0], events, 0), -1);
	assert_int_equal(errno, EL2HLT);
	headset_expect_setting(&headset->uac1, SPEAKER, 3);
}

static void an_overflow_keeps_the_last_setting_of_each_interface(void **state)
{
	enum {
		CHANGES = 100,
		QUEUE = 32
	};
	struct headset *headset = *state;

	assert_int_equal(host_set_interface(headset->host, SPACER_INTERFACES + MICROPHONE, 7), 0);
	for (int i = 0; i < CHANGES; i++)
		assert_int_equal(
			host_set_interface(headset->host, SPACER_INTERFACES + SPEAKER, i % 4), 0);
	headset_expect_setting(&headset->uac1, MICROPHONE, 7);
	for (int i = CHANGES - QUEUE + 1; i < CHANGES; i++)
		headset_expect_setting(&headset->uac1, SPEAKER, i % 4);
}

static void expect_only_event(const struct function *function, int type)
{
	struct usb_functionfs_event event;

	headset_expect_event(function, type);
	assert_false(function_event(function, &event, 0));
}

static void each_configuration_enables_its_own_function(void **state)
{
	struct headset *headset = *state;

	headset_select(headset, SPEAKER, 2);
	assert_int_equal(host_set_configuration(headset->host, 2), 0);
	expect_only_event(&headset->uac1, FUNCTIONFS_DISABLE);
	expect_only_event(&headset->uac2, FUNCTIONFS_ENABLE);
	expect_only_event(&headset->plain, FUNCTIONFS_ENABLE);
	assert_int_equal(packet_bytes(headset, EP_STATUS), -EAGAIN);
	assert_int_equal(host_set_interface(headset->host, SPACER_INTERFACES + 1, 1), 0);
	headset_expect_setting(&headset->uac2, 1, 1);

	assert_int_equal(host_set_configuration(headset->host, 1), 0);
	expect_only_event(&headset->uac1, FUNCTIONFS_ENABLE);
	expect_only_event(&headset->uac2, FUNCTIONFS_DISABLE);
	assert_int_equal(get_interface(headset, SPEAKER), 0);
	assert_int_equal(packet_bytes(headset, EP_SPEAKER), -EAGAIN);
	assert_int_equal(packet_bytes(headset, EP_STATUS), 2);
}

static void a_replug_suspends_and_then_disables(void **state)
{
	struct headset *headset = *state;
	struct usb_functionfs_event event;

	headset_select(headset, SPEAKER, 1);
	bus_set("cable", false);
	headset_expect_event(&headset->uac1, FUNCTIONFS_SUSPEND);
	usleep(300000);
	bus_set("cable", true);
	do
		assert_true(function_event(&headset->uac1, &event, 2000));
	while (event.type == FUNCTIONFS_RESUME);
	assert_int_equal(event.type, FUNCTIONFS_DISABLE);
	assert_int_equal(packet_bytes(headset, EP_SPEAKER), -EAGAIN);
}

static int describe(uint32_t flags, const struct bytes *bytes)
{
	struct function function;

	gadget_create();
	function_create(&function, "bad");
	int result = function_describe(&function, flags, bytes, bytes);
	function_destroy(&function);
	gadget_destroy();
	return result;
}

#define INTERFACE(number, setting, class) \
	9, USB_DT_INTERFACE, number, setting, 0, class, USB_SUBCLASS_AUDIOCONTROL, 0, 0
#define AUDIO(number, setting) INTERFACE(number, setting, USB_CLASS_AUDIO)
#define ENDPOINT(address, size, synch) \
	9, USB_DT_ENDPOINT, address, USB_ENDPOINT_XFER_ISOC, LE16(size), 1, 0, synch
#define HEADER(length, ...) length, USB_DT_CS_INTERFACE, UAC_HEADER, 0, 1, 0, 0, __VA_ARGS__
#define BYTES(...) (&(const struct bytes){ sizeof((uint8_t[]){ __VA_ARGS__ }), { __VA_ARGS__ } })

static void malformed_descriptors_are_refused(void **state)
{
	const struct bytes *good = BYTES(AUDIO(0, 0), HEADER(9, 1, 0), ENDPOINT(1, 8, 1));
	const struct {
		const char *fault;
		const struct bytes *bytes;
	} cases[] = {
		{ "no interface yet", BYTES(HEADER(8, 0), AUDIO(0, 0)) },
		{ "another class", BYTES(INTERFACE(0, 0, USB_CLASS_VIDEO), HEADER(8, 0)) },
		{ "no subtype", BYTES(AUDIO(0, 0), 2, USB_DT_CS_INTERFACE) },
		{ "unknown subtype", BYTES(AUDIO(0, 0), 3, USB_DT_CS_INTERFACE, 0x7f) },
		{ "short terminal",
		  BYTES(AUDIO(0, 0), 3, USB_DT_CS_INTERFACE, UAC_INPUT_TERMINAL) },
		{ "beyond the end", BYTES(AUDIO(0, 0), HEADER(200, 192)) },
		{ "count too high", BYTES(AUDIO(0, 0), HEADER(9, 200, 0)) },
		{ "count too low", BYTES(AUDIO(0, 0), HEADER(9, 0, 0)) },
		{ "control size too high",
		  BYTES(AUDIO(0, 0), 13, USB_DT_CS_INTERFACE, UAC1_PROCESSING_UNIT, 1, 0, 0, 0, 0,
			0, 0, 0, 200, 0) },
		{ "header names no interface", BYTES(AUDIO(0, 0), HEADER(9, 1, 5)) },
		{ "association too wide",
		  BYTES(8, USB_DT_INTERFACE_ASSOCIATION, 0, 2, 1, 0, 0, 0, AUDIO(0, 0)) },
		{ "no setting 0", BYTES(AUDIO(0, 1)) },
		{ "interface 255", BYTES(AUDIO(255, 0)) },
		{ "endpoint first", BYTES(ENDPOINT(1, 8, 0), AUDIO(0, 0)) },
		{ "empty packets", BYTES(AUDIO(0, 0), ENDPOINT(1, 0, 0)) },
		{ "huge packets", BYTES(AUDIO(0, 0), ENDPOINT(1, 0x1fff, 0)) },
		{ "no such feedback", BYTES(AUDIO(0, 0), ENDPOINT(1, 8, 0x81)) },
		{ "twice in a setting", BYTES(AUDIO(0, 0), ENDPOINT(1, 8, 0), ENDPOINT(1, 8, 0)) },
		{ "in two interfaces",
		  BYTES(AUDIO(0, 0), ENDPOINT(1, 8, 0), AUDIO(1, 0), ENDPOINT(1, 8, 0)) },
	};

	(void)state;
	assert_int_equal(describe(FLAG_AUDIO, good), 0);
	assert_int_equal(describe(FLAG_AUDIO << 1, good), -ENOSYS);
	for (size_t i = 0; i < COUNT(cases); i++)
		if (describe(FLAG_AUDIO, cases[i].bytes) != -EINVAL)
			fail_msg("not refused: %s", cases[i].fault);
}

static void a_controller_without_enough_large_endpoints_is_refused(void **state)
{
	const struct bytes *bytes =
		BYTES(AUDIO(0, 0), ENDPOINT(1, 600, 0), ENDPOINT(2, 600, 0), ENDPOINT(3, 600, 0));
	struct function function;

	(void)state;
	gadget_create();
	function_create(&function, "greedy");
	assert_int_equal(function_describe(&function, FLAG_AUDIO, bytes, bytes), 0);
	assert_int_equal(function_start(&function, 1), 3);
	function_link(&function, 1);
	function_link(&function, 2);
	assert_true(gadget_bind("high-speed") < 0);
	assert_true(gadget_bind("full-speed") < 0);
	function_destroy(&function);
	gadget_destroy();
}

#define AT(speed, test) \
	cmocka_unit_test_setup_teardown(test, headset_plug_##speed##_speed, headset_unplug)

int main(void)
{
	const struct CMUnitTest tests[] = {
		AT(full, the_host_sees_renumbered_descriptors_and_every_string),
		AT(high, the_host_sees_renumbered_descriptors_and_every_string),
		AT(full, requests_keep_their_entity_and_direction),
		AT(full, any_described_setting_can_be_selected),
		AT(high, any_described_setting_can_be_selected),
		AT(full, a_setting_purges_no_request),
		AT(high, an_overflow_keeps_the_last_setting_of_each_interface),
		AT(high, each_configuration_enables_its_own_function),
		AT(full, a_replug_suspends_and_then_disables),
		cmocka_unit_test(malformed_descriptors_are_refused),
		cmocka_unit_test(a_controller_without_enough_large_endpoints_is_refused),
	};

	return cmocka_run_group_tests_name("control", tests, NULL, NULL);
}
