// SPDX-License-Identifier: MIT
/* microphone.array: its rules, and the geometry that the host reads. */
#include <endian.h>

#include "daemon/control/request.h"
#include "descriptors/device.h"
#include "gadget-config/file/config-file.h"
#include "support/bytes.h"
#include "tests/gadget-config/nhlt/tables.h"

#define GET_MEM 0x85
#define CLASS_2_MEM 0x03
#define TO_HOST 0xa1
#define TERMINAL (4 << 8)

/* `members` are the microphone's, with ' for ". */
static bool parse(struct config *config, const char *audio_class, const char *members,
		  struct error *error)
{
	char json[1024];

	snprintf(json, sizeof(json), "{ 'class': '%s', 'microphone': { %s } }", audio_class,
		 members);
	for (char *quote; (quote = strchr(json, '\''));)
		*quote = '"';
	return config_parse(config, json, strlen(json), error);
}

static struct config configure(const char *audio_class, const char *members)
{
	struct config config;
	struct error error;

	if (!parse(&config, audio_class, members, &error))
		fail_msg("%s", error.text);
	return config;
}

static int ask(const struct config *config, uint8_t type, uint8_t request, uint16_t offset,
	       uint16_t index, uint16_t length, uint8_t *reply)
{
	const struct usb_ctrlrequest setup = { type, request, htole16(offset), htole16(index),
					       htole16(length) };
	struct function function = { 0 };
	struct model model;

	model_build(&model, config, 0, SPEED_HIGH);
	function.model = &model;
	return request_get(&function, &setup, reply);
}

static void the_geometry_has_microsofts_layout(void **state)
{
	const struct config config = configure(
		"uac1", "'array': { 'min_elevation_deg': -70, 'max_elevation_deg': 45, "
			"'min_azimuth_deg': -180, 'max_azimuth_deg': 90, 'max_hz': 16000, "
			"'microphones': [{ 'y_mm': -45, 'pattern': 'subcardioid' }, "
			"{ 'x_mm': 1, 'y_mm': 45, 'z_mm': -3, 'elevation_deg': 45, "
			"'azimuth_deg': -90, 'pattern': 'other' }] }");
	const struct bytes wanted =
		BYTES(DWORD(0x07fe86c1), WORD(0x8948), WORD(0x4db5), 0xb1, 0x84, 0xc5, 0x16, 0x2d,
		      0x4a, 0xd3, 0x14, WORD(60), WORD(0x0100), WORD(0), WORD(-12217), WORD(7854),
		      WORD(-31416), WORD(15708), WORD(100), WORD(16000), WORD(2),
		      /* Type, X, Y, Z, vertical angle, horizontal angle. */
		      WORD(1), WORD(0), WORD(-45), WORD(0), WORD(0), WORD(0), WORD(0x0f), WORD(1),
		      WORD(45), WORD(-3), WORD(7854), WORD(-15708));
	uint8_t reply[REQUEST_MAX_BYTES];

	(void)state;
	assert_int_equal(ask(&config, TO_HOST, GET_MEM, 0, TERMINAL, 0xffff, reply), wanted.count);
	assert_memory_equal(reply, wanted.items, wanted.count);
	for (size_t offset = 0; offset < wanted.count; offset++) {
		size_t length = MIN(18, wanted.count - offset);

		assert_int_equal(ask(&config, TO_HOST, GET_MEM, offset, TERMINAL, 18, reply),
				 length);
		assert_memory_equal(reply, wanted.items + offset, length);
	}
}

static void other_memory_requests_stall(void **state)
{
	const struct config one = configure("uac1", "'array': 'linear-2-big'");
	const struct config two = configure("uac2", "'array': 'linear-4-first'");
	const struct config plain = configure("uac1", "");
	const struct config unplaced = configure("uac1", "'array': 'l-shaped-4'");
	uint8_t reply[REQUEST_MAX_BYTES];

	(void)state;
	assert_int_equal(ask(&two, TO_HOST, CLASS_2_MEM, 0, TERMINAL, 255, reply), 84);
	assert_int_equal(ask(&two, TO_HOST, GET_MEM, 0, TERMINAL, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&two, 0x21, CLASS_2_MEM, 0, TERMINAL, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&one, TO_HOST, GET_MEM, 60, TERMINAL, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&one, TO_HOST, GET_MEM, 0, TERMINAL, 0, reply), REQUEST_STALL);
	assert_int_equal(ask(&one, TO_HOST, GET_MEM, 0, TERMINAL | 1, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&one, TO_HOST, GET_MEM, 0, 2 << 8, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&plain, TO_HOST, GET_MEM, 0, TERMINAL, 18, reply), REQUEST_STALL);
	assert_int_equal(ask(&unplaced, TO_HOST, GET_MEM, 0, TERMINAL, 18, reply), REQUEST_STALL);
}

static void the_shape_follows_from_the_positions(void **state)
{
	static const char *const shapes[] = {
		"[{}, {}, { 'x_mm': 10, 'y_mm': 20 }, { 'x_mm': -30, 'y_mm': -60 }]",
		"[{}, { 'x_mm': 9, 'z_mm': 9 }, { 'y_mm': 9 }, { 'y_mm': -4 }]",
		"[{ 'x_mm': -32767 }, { 'x_mm': 32767 }, { 'y_mm': 32767 }, { 'z_mm': -32767 }]",
	};
	uint8_t geometry[ARRAY_GEOMETRY_MAX_BYTES];
	char members[256];

	(void)state;
	for (size_t shape = 0; shape < ARRAY_SIZE(shapes); shape++) {
		struct config config;

		snprintf(members, sizeof(members), "'array': { 'microphones': %s }", shapes[shape]);
		config = configure("uac1", members);
		assert_int_equal(array_write_geometry(geometry, &config.streams[MICROPHONE].array),
				 84);
		assert_int_equal(le_get(geometry + 20, 2), shape);
	}
}

static unsigned int terminal_type(const char *members)
{
	const struct config config = configure("uac1", members);
	struct model model;

	model_build(&model, &config, 0, SPEED_FULL);
	assert_int_equal(model_entity(&model, 4)->cluster.channels, 2);
	assert_int_equal(model_entity(&model, 4)->cluster.positions, 0);
	return model_entity(&model, 4)->terminal_type;
}

static void an_array_sets_the_terminal_and_the_identity(void **state)
{
	const struct config small = configure("uac1", "'array': 'linear-2-small'");
	const struct config big = configure("uac1", "'array': 'linear-2-big'");
	struct identity identities[2];

	(void)state;
	assert_int_equal(terminal_type("'array': 'linear-2-big'"), 0x0205);
	assert_int_equal(terminal_type("'array': 'linear-2-big', 'echo_cancellation': true"),
			 0x0206);
	device_identity(&identities[0], &small, TRANSPORT_FUNCTIONFS, "");
	device_identity(&identities[1], &big, TRANSPORT_FUNCTIONFS, "");
	assert_string_not_equal(identities[0].serial, identities[1].serial);
}

static void a_beam_is_one_channel_without_a_geometry(void **state)
{
	const struct config config = configure("uac1", "'array': 'linear-4-first', 'beam': true");
	const struct stream_config *microphone = &config.streams[MICROPHONE];
	uint8_t geometry[ARRAY_GEOMETRY_MAX_BYTES];
	struct model model;

	(void)state;
	model_build(&model, &config, 0, SPEED_FULL);
	assert_int_equal(model_entity(&model, 4)->cluster.channels, 1);
	assert_int_equal(model_entity(&model, 4)->terminal_type, 0x0206);
	assert_int_equal(microphone->slots.count, 4);
	assert_int_equal(stream_write_geometry(geometry, microphone), 0);
	assert_true(control_named(&config.controls, "microphone.direction")->read_only);
}

static void mistakes_are_named(void **state)
{
	static const char *const mistakes[][2] = {
		{ "'array': true", "microphone.array: needs a type" },
		{ "'array': 'round'", "microphone.array: \"round\" is not allowed; use one of" },
		{ "'array': 'linear-2-big', 'channels': 1", "the array has 2 microphones" },
		{ "'array': 'linear-2-big', 'terminal': 'line'", "microphone.terminal" },
		{ "'array': { 'type': 'l-shaped-4', 'microphones': [{}] }",
		  "leave one of them out" },
		{ "'array': { 'microphones': [] }", "microphones: has 0 entries" },
		{ "'array': { 'microphones': {} }", "use a list" },
		{ "'array': { 'microphones': [{}, { 'y': 1 }] }", "microphones[1].y: unknown key" },
		{ "'array': { 'microphones': [{}], 'snr_db': 60 }", "give both or neither" },
		{ "'array': { 'microphones': [{}], 'min_azimuth_deg': 60 }",
		  "min_azimuth_deg: 60" },
		{ "'beam': true", "microphone.beam: needs microphone.array" },
		{ "'beam': true, 'array': 'l-shaped-4'", "microphone.beam: needs the positions" },
		{ "'beam': true, 'array': { 'microphones': [{}, {}] }", "this one is 0;" },
		{ "'beam': true, 'array': { 'microphones': [{}, { 'y_mm': 2000 }] }",
		  "10 to 1000 mm across" },
		{ "'beam': true, 'array': 'linear-2-big', 'channels': 2", "a beam is one channel" },
		{ "'beam': true, 'array': 'linear-2-big', 'slots': [0]",
		  "each of the 2 microphones" },
	};
	struct config config;
	struct error error;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
		assert_false(parse(&config, "uac1", mistakes[i][0], &error));
		assert_contains(error.text, mistakes[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_geometry_has_microsofts_layout),
		cmocka_unit_test(other_memory_requests_stall),
		cmocka_unit_test(the_shape_follows_from_the_positions),
		cmocka_unit_test(an_array_sets_the_terminal_and_the_identity),
		cmocka_unit_test(a_beam_is_one_channel_without_a_geometry),
		cmocka_unit_test(mistakes_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
