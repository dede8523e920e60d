// SPDX-License-Identifier: MIT
/* profiles/nokia.json against the sections of Nokia's Series 40 USB audio requirements, 1.2. */
#include "daemon/control/mix.h"
#include "tests/lib/rig.h"

static int plug(void **state)
{
	struct rig *rig = *state = malloc(sizeof(*rig));

	unit_profile(&rig->config, "nokia.json");
	rig_plug(rig, 0, config_speed(&rig->config));
	return 0;
}

static int unplug(void **state)
{
	free(*state);
	return 0;
}

static void section_2_the_first_configuration_is_class_1(void **state)
{
	struct rig *rig = *state;

	assert_int_equal(rig->model.speed, SPEED_FULL);
	cursor_find(&rig->writer, "Audio control header", "bcdADC", 0x0100);
	cursor_find(&rig->writer, "Audio control interface", "bInterfaceProtocol", 0);
}

static void assert_stream(const struct rig *rig, unsigned int interface, unsigned int terminal,
			  unsigned int channels, unsigned int direction, unsigned int bytes)
{
	struct cursor at = cursor_find(&rig->writer, "Audio streaming interface",
				       "bInterfaceNumber", interface);

	assert_int_equal(cursor_get(&at, "bAlternateSetting"), 0);
	assert_int_equal(cursor_get(&at, "bNumEndpoints"), 0);
	cursor_next(&at);
	assert_int_equal(cursor_get(&at, "bAlternateSetting"), 1);
	assert_int_equal(cursor_get(&at, "bNumEndpoints"), 1);
	cursor_next(&at);
	assert_int_equal(cursor_get(&at, "bTerminalLink"), terminal);
	assert_int_equal(cursor_get(&at, "wFormatTag"), 0x0001);
	cursor_next(&at);
	assert_int_equal(cursor_get(&at, "bLength"), 8 + 3 * cursor_get(&at, "bSamFreqType"));
	assert_int_equal(cursor_get(&at, "bFormatType"), 1);
	assert_int_equal(cursor_get(&at, "bNrChannels"), channels);
	assert_int_equal(cursor_get(&at, "bSubframeSize"), 2);
	assert_int_equal(cursor_get(&at, "bBitResolution"), 16);
	assert_int_equal(cursor_get(&at, "tSamFreq"), 48000);
	cursor_next(&at);
	assert_int_equal(cursor_get(&at, "bEndpointAddress") & USB_DIR_IN, direction);
	assert_int_equal(cursor_get(&at, "bmAttributes"),
			 USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_SYNC_SYNC);
	assert_int_equal(cursor_get(&at, "wMaxPacketSize"), bytes);
	assert_int_equal(cursor_get(&at, "bInterval"), 1);
}

static void sections_2_1_and_2_4_4_the_microphone_stream(void **state)
{
	assert_stream(*state, 2, 6, 1, USB_DIR_IN, 96);
}

static void sections_2_2_and_2_4_5_the_speaker_stream(void **state)
{
	assert_stream(*state, 1, 1, 2, USB_DIR_OUT, 192);
}

static void assert_unit(const struct rig *rig, unsigned int id, unsigned int source)
{
	struct cursor unit = cursor_find(&rig->writer, "Feature unit", "bUnitID", id);

	assert_int_equal(cursor_get(&unit, "bSourceID"), source);
	assert_int_equal(cursor_get(&unit, "bmaControls"), 0x3); /* Master mute and volume. */
}

static void sections_2_3_2_4_and_3_2_the_topology(void **state)
{
	const struct rig *rig = *state;
	struct cursor at = cursor_find(&rig->writer, "Input terminal", "wTerminalType", 0x0402);

	assert_unit(rig, 5, cursor_get(&at, "bTerminalID"));
	assert_unit(rig, 7, cursor_get(&at, "bTerminalID"));
	at = cursor_find(&rig->writer, "Output terminal", "wTerminalType", 0x0101);
	assert_int_equal(cursor_get(&at, "bSourceID"), 5);

	at = cursor_find(&rig->writer, "Input terminal", "wTerminalType", 0x0101);
	at = cursor_find(&rig->writer, "Mixer unit", "baSourceID", cursor_get(&at, "bTerminalID"));
	assert_int_equal(cursor_nth(&at, "baSourceID", 1), 7);
	assert_unit(rig, 2, cursor_get(&at, "bUnitID"));
	at = cursor_find(&rig->writer, "Output terminal", "wTerminalType", 0x0402);
	assert_int_equal(cursor_get(&at, "bSourceID"), 2);
}

static void sections_2_5_and_3_4_the_controls(void **state)
{
	static const struct address mute = { 5, MUTE },
				    volumes[] = { { 2, VOLUME }, { 7, VOLUME } };
	struct rig *rig = *state;

	rig_set(rig, mute, 1, 1);
	assert_int_equal(rig_get(rig, GET_CUR, mute, 1), 1);
	for (size_t i = 0; i < COUNT(volumes); i++) {
		int32_t wanted =
			rig_get(rig, GET_MIN, volumes[i], 2) + rig_get(rig, GET_RES, volumes[i], 2);

		assert_true(wanted < rig_get(rig, GET_MAX, volumes[i], 2));
		assert_true(rig_set(rig, volumes[i], 2, wanted));
		assert_int_equal(rig_get(rig, GET_CUR, volumes[i], 2), wanted);
	}
}

/* Sensitivity and sound pressure belong to the transducers; the ceiling is ours. */
static void section_4_a_call_works_without_any_request(void **state)
{
	struct rig *rig = *state;
	struct mix mix;

	mix_compute(&mix, &rig->config, &rig->values, &(struct mix_context){ true });
	assert_near(mix.volumes[MICROPHONE][0], 1, 0);
	assert_between(mix.stream[0] * mix.volumes[SPEAKER][0], 0.1, 1);
	assert_between(mix.monitors[MONITOR_SIDETONE][0], 0.01, 0.2);
	assert_int_equal(rig->config.streams[SPEAKER].effects, 0);
	assert_below(rig->config.streams[SPEAKER].limit_db, -1);
}

static void section_5_and_6_current_and_formats(void **state)
{
	const struct rig *rig = *state;
	struct cursor at = cursor_find(&rig->writer, "Configuration", "bConfigurationValue", 1);

	assert_in_range(2 * cursor_get(&at, "bMaxPower"), 0, 100);
	assert_int_equal(number_list_max(&rig->model.streams[SPEAKER].rates), 48000);
	assert_int_equal(rig->model.streams[SPEAKER].setting_count, 1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, plug, unplug)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(section_2_the_first_configuration_is_class_1),
		TEST(sections_2_1_and_2_4_4_the_microphone_stream),
		TEST(sections_2_2_and_2_4_5_the_speaker_stream),
		TEST(sections_2_3_2_4_and_3_2_the_topology),
		TEST(sections_2_5_and_3_4_the_controls),
		TEST(section_4_a_call_works_without_any_request),
		TEST(section_5_and_6_current_and_formats),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
