// SPDX-License-Identifier: MIT
/* What particular hosts ask of a headset, and the parts of the class that only some of them use. */
#include "daemon/control/mix.h"
#include "descriptors/device.h"
#include "tests/lib/rig.h"

#define GET_STAT 0xff
#define SILENCE (-0x8000)
#define INPUTS "'inputs': {'Boom': {}, 'Line': {'slots': [1], 'terminal': 'line'}}"

static const struct address microphone_volume = { 5, VOLUME };

static struct mix mix_of(const struct rig *rig, int input)
{
	struct mix mix;

	mix_compute(&mix, &rig->config, &rig->values,
		    &(struct mix_context){ true, .input = input });
	return mix;
}

static const struct control *set(struct rig *rig, const char *name, const char *text)
{
	const struct control *control = control_named(rig->values.table, name);
	struct error error;
	int32_t value;

	assert_true(control_from_text(control, text, &value, &error));
	values_set(&rig->values, control, ALL_CHANNELS, value, ORIGIN_SET);
	return control;
}

static void assert_interrupt(const struct rig *rig, const struct control *control,
			     const char *expected, size_t length)
{
	uint8_t message[6];

	assert_int_equal(request_interrupt(&rig->function, control, 0, message), length);
	assert_memory_equal(message, expected, length);
}

static void the_hosts_microphone_slider_ends_a_little_above_the_default(void **state)
{
	static const struct {
		const char *volume;
		int top_db;
	} cases[] = {
		{ "{}", 6 },
		{ "{'default_db': -10}", 6 },
		{ "{'default_db': 18}", 24 },
		{ "{'default_db': 28}", 30 },
		{ "{'max_db': 30}", 30 },
		{ "{'host_max_db': 0}", 0 },
		{ "{'min_db': 10, 'step_db': 20}", 30 },
	};
	struct rig rig;
	char json[80];

	for (size_t i = 0; i < COUNT(cases); i++) {
		snprintf(json, sizeof(json), "{'microphone': {'volume': %s}}", cases[i].volume);
		rig_start(&rig, json);
		assert_int_equal(rig_get(&rig, GET_MAX, microphone_volume, 2),
				 cases[i].top_db * 256);
		rig_set(&rig, microphone_volume, 2, 0x7fff);
		assert_near(rig_value(&rig, "microphone.volume"), cases[i].top_db, 0);
	}
}

static void a_level_above_the_slider_outlasts_the_hosts_probing(void **state)
{
	struct rig rig;

	rig_start(&rig, "{}");
	set(&rig, "microphone.volume", "20");
	assert_int_equal(rig_get(&rig, GET_CUR, microphone_volume, 2), 6 * 256);
	rig_set(&rig, microphone_volume, 2, -30 * 256);
	assert_near(rig_value(&rig, "microphone.volume"), -30, 0);
	rig_set(&rig, microphone_volume, 2, 6 * 256);
	assert_near(rig_value(&rig, "microphone.volume"), 20, 0);
	set(&rig, "microphone.volume", "0");
	rig_set(&rig, microphone_volume, 2, 6 * 256);
	assert_near(rig_value(&rig, "microphone.volume"), 6, 0);
}

static void get_stat_is_acknowledged_for_each_entity(void **state)
{
	struct rig rig;

	rig_start(&rig, "{}");
	for (unsigned int id = 0; id < 32; id++) {
		struct usb_ctrlrequest setup = rig_setup(true, GET_STAT, (struct address){ id }, 0);

		assert_int_equal(request_get(&rig.function, &setup, rig.reply),
				 id >= 1 && id <= 8 ? 0 : REQUEST_STALL);
	}
	rig_start(&rig, "{'class': 'uac2'}");
	assert_int_equal(rig_ask(&rig, GET_STAT, (struct address){ 2 }), REQUEST_STALL);
}

static void the_lowest_number_is_silence(void **state)
{
	struct rig rig;

	rig_start(&rig, "{}");
	rig_set(&rig, (struct address){ 2, VOLUME }, 2, SILENCE);
	rig_set(&rig, (struct address){ 7, VOLUME }, 2, SILENCE);
	assert_int_equal(rig_get(&rig, GET_CUR, (struct address){ 2, VOLUME }, 2), SILENCE);
	assert_near(mix_of(&rig, 0).volumes[PLAYBACK][1], 0, 0);
	assert_near(mix_of(&rig, 0).monitors[MONITOR_SIDETONE][0], 0, 0);
	rig_set(&rig, (struct address){ 2, VOLUME }, 2, SILENCE + 1);
	assert_near(mix_of(&rig, 0).volumes[PLAYBACK][1], 0.001, 1e-6);
}

static void each_channel_has_a_volume_and_a_button_keeps_the_balance(void **state)
{
	const struct control *volume;
	struct rig rig;

	rig_start(&rig, "{'speaker': {'channels': 6, 'volume': {'per_channel': true}}}");
	volume = set(&rig, "speaker.volume", "-20");
	rig_set(&rig, (struct address){ 2, VOLUME, 4 }, 2, -40 * 256);
	rig_set(&rig, (struct address){ 2, VOLUME, 6 }, 2, SILENCE);
	values_shift(&rig.values, volume, INT64_C(30) * 256, ORIGIN_BUTTON);
	for (unsigned int channel = 0; channel < 6; channel++)
		assert_near(mix_of(&rig, 0).volumes[PLAYBACK][channel],
			    channel == 5 ? 0 :
			    channel == 3 ? 0.1 :
					   1,
			    1e-6);
}

static void class_2_tells_its_latency(void **state)
{
	struct rig rig;

	rig_start(&rig, "{'class': 'uac2', 'latency': 'safe'}");
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 1, 7 }, 4), 20000000);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 6, 7 }, 4), 30000000);
}

static struct identity identity_of(const char *json, const char *machine_id)
{
	struct identity identity;
	struct config config;

	unit_config(&config, json);
	device_identity(&identity, &config, TRANSPORT_FUNCTIONFS, machine_id);
	return identity;
}

static void the_serial_follows_the_machine_and_not_the_latency(void **state)
{
	struct identity one = identity_of("{}", "01"), other = identity_of("{}", "02");
	struct identity slower = identity_of("{'latency': 'safe'}", "01");

	assert_string_not_equal(one.serial, other.serial);
	assert_int_equal(one.release, other.release);
	assert_string_equal(one.serial, slower.serial);
	assert_int_equal(one.release, slower.release);
}

static void a_headset_that_cancels_echo_is_still_a_headset(void **state)
{
	struct rig rig;

	rig_start(&rig, "{'microphone': {'echo_cancellation': true}}");
	assert_int_equal(model_entity(&rig.model, 3)->terminal_type, 0x0402);
	assert_int_equal(model_entity(&rig.model, 4)->terminal_type, 0x0402);
	rig_start(&rig, "{'include': 'speakerphone'}");
	assert_int_equal(model_entity(&rig.model, 4)->terminal_type, 0x0405);
}

static void surround_has_positions_and_a_stereo_setting(void **state)
{
	static const struct {
		const char *keys;
		unsigned int positions, settings;
	} cases[] = {
		{ "'channels': 4", 0x33, 2 },
		{ "'channels': 6", 0x3f, 2 },
		{ "'channels': 8", 0x63f, 2 },
		{ "'channels': 3", 0, 1 },
		{ "'channels': 3, 'positions': ['fl', 'FR', 'LFE']", 0xb, 2 },
		{ "'channels': 4, 'positions': []", 0, 1 },
		{ "'channels': 4, 'channel_names': ['A', 'B', 'C', 'D']", 0, 1 },
	};
	struct rig rig;
	char json[128];

	for (size_t i = 0; i < COUNT(cases); i++) {
		struct cursor at;

		snprintf(json, sizeof(json), "{'speaker': {%s}}", cases[i].keys);
		rig_start(&rig, json);
		at = cursor_find(&rig.writer, "Input terminal", "bTerminalID", 1);
		assert_int_equal(cursor_get(&at, "wChannelConfig"), cases[i].positions);
		assert_int_equal(rig.model.streams[SPEAKER].setting_count, cases[i].settings);
	}
}

static void a_jack_is_a_connector_with_an_interrupt(void **state)
{
	const struct control *jack;
	struct rig rig;

	rig_start(&rig, "{'class': 'uac2', 'speaker': {'jack': 'J'}}");
	assert_int_equal(rig_ask(&rig, CUR, (struct address){ 3, 2 }), 6);
	assert_memory_equal(rig.reply, "\2\3\0\0\0\0", 6);
	jack = set(&rig, "speaker.jack", "off");
	assert_int_equal(rig_ask(&rig, CUR, (struct address){ 3, 2 }), 6);
	assert_memory_equal(rig.reply, "\0\0\0\0\0\0", 6);
	assert_interrupt(&rig, jack, "\0\1\0\2\0\3", 6);

	rig_start(&rig, "{'class': 'uac3', 'microphone': {'jack': 'J'}}");
	assert_int_equal(rig.model.category, 0x25);
	jack = set(&rig, "microphone.jack", "off");
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 3, 1 }, 2), 0x0101);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 4, 1 }, 2), 0x0001);
	assert_interrupt(&rig, jack, "\0\1\0\1\0\4", 6);

	rig_start(&rig, "{'speaker': {'jack': 'J'}}");
	assert_interrupt(&rig, set(&rig, "speaker.jack", "off"), "", 0);
}

static void the_selector_chooses_slots_and_is_silent_meanwhile(void **state)
{
	struct error error;
	struct rig rig;
	int32_t value;

	rig_start(&rig, "{'microphone': {" INPUTS "}}");
	assert_int_equal(rig_get(&rig, GET_MAX, (struct address){ 23 }, 1), 2);
	assert_interrupt(&rig, set(&rig, "microphone.input", "line"), "\x80\x17", 2);
	assert_int_equal(rig_get(&rig, GET_CUR, (struct address){ 23 }, 1), 2);
	rig_set(&rig, (struct address){ 23 }, 1, 0);
	assert_int_equal(rig_get(&rig, GET_CUR, (struct address){ 23 }, 1), 1);
	assert_int_equal(mix_of(&rig, 1).input_slots.items[0], 1);
	assert_true(mix_of(&rig, -1).input_is_changing);
	assert_false(control_from_text(set(&rig, "microphone.input", "Boom"), "1", &value, &error));
	assert_contains(error.text, "one of \"Boom\", \"Line\"");

	rig_start(&rig, "{'class': 'uac2', 'microphone': {" INPUTS "}}");
	assert_interrupt(&rig, set(&rig, "microphone.input", "Line"), "\0\1\0\1\0\x17", 6);
}

static void a_clock_can_be_invalid(void **state)
{
	const struct control *valid;
	struct rig rig;

	rig_start(&rig, "{'class': 'uac2'}");
	valid = control_find(rig.values.table, UNIT_MICROPHONE, FEATURE_CLOCK_VALID, 0);
	values_set(&rig.values, valid, ALL_CHANNELS, false, ORIGIN_CODEC);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 9, 2 }, 1), 1);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 12, 2 }, 1), 0);
	assert_interrupt(&rig, valid, "\0\1\0\2\0\x0c", 6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_hosts_microphone_slider_ends_a_little_above_the_default),
		cmocka_unit_test(a_level_above_the_slider_outlasts_the_hosts_probing),
		cmocka_unit_test(get_stat_is_acknowledged_for_each_entity),
		cmocka_unit_test(the_lowest_number_is_silence),
		cmocka_unit_test(each_channel_has_a_volume_and_a_button_keeps_the_balance),
		cmocka_unit_test(class_2_tells_its_latency),
		cmocka_unit_test(the_serial_follows_the_machine_and_not_the_latency),
		cmocka_unit_test(a_headset_that_cancels_echo_is_still_a_headset),
		cmocka_unit_test(surround_has_positions_and_a_stereo_setting),
		cmocka_unit_test(a_jack_is_a_connector_with_an_interrupt),
		cmocka_unit_test(the_selector_chooses_slots_and_is_silent_meanwhile),
		cmocka_unit_test(a_clock_can_be_invalid),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
