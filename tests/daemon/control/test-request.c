// SPDX-License-Identifier: MIT
/* What the class's requests mean: units on the wire, clamping, rates, power and interrupts. */
#include <endian.h>

#include "support/bytes.h"
#include "tests/lib/rig.h"

static const struct address speaker_volume = { 2, VOLUME };

static void a_volume_is_clamped_and_snapped(void **state)
{
	static const int32_t cases[][2] = {
		{ -20 * 256, -20 }, { -20 * 256 - 129, -21 }, { 0x7fff, 0 }, { -0x8000, -60 }
	};
	struct rig rig;

	(void)state;
	rig_start(&rig, "{}");
	assert_int_equal(rig_get(&rig, GET_CUR, speaker_volume, 2), -12 * 256);
	assert_int_equal(rig_get(&rig, GET_RES, speaker_volume, 2), 256);
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_int_equal(rig_set(&rig, speaker_volume, 2, cases[i][0]),
				 1u << control_named(rig.values.table, "speaker.volume")->id);
		assert_int_equal(rig_set(&rig, speaker_volume, 2, cases[i][0]), 0);
		assert_near(rig_value(&rig, "speaker.volume"), cases[i][1], 0);
	}
	assert_near(rig_value(&rig, "sidetone.volume"), -20, 0);
}

static void a_finer_step_is_accepted_and_changes_nothing(void **state)
{
	struct usb_ctrlrequest setup = rig_setup(false, SET_RES, speaker_volume, 2);
	struct rig rig;

	rig_start(&rig, "{}");
	assert_true(request_accepts(&rig.function, &setup));
	request_set(&rig.function, &setup, (const uint8_t[]){ 0x80, 0 });
	assert_int_equal(rig_get(&rig, GET_RES, speaker_volume, 2), 256);
	assert_int_equal(rig_get(&rig, GET_CUR, speaker_volume, 2), -12 * 256);
}

static void effects_have_the_units_of_the_class(void **state)
{
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'speaker': {'effects': ['bass', 'delay']}}");
	rig_set(&rig, (struct address){ 2, BASS }, 1, -6 * 4);
	assert_near(rig_value(&rig, "speaker.bass"), -6, 0);
	rig_set(&rig, (struct address){ 2, DELAY }, 2, 100 * 64);
	assert_near(rig_value(&rig, "speaker.delay"), 100, 0);
	rig_set(&rig, (struct address){ 2, DELAY }, 2, 0xffff);
	assert_near(rig_value(&rig, "speaker.delay"), 250, 0);
}

static void the_equalizer_takes_the_bands_that_it_has(void **state)
{
	/* Bit 0 is band 14. These are 25 Hz, which we lack, 31.5 Hz, 1 kHz and, cut off, 16 kHz. */
	const uint32_t marked = 1u << 0 | 1u << 1 | 1u << 16 | 1u << 28;
	const struct address at = { 2, EQUALIZER };
	uint8_t data[7] = { [4] = 40, 3 * 4, (uint8_t)(-5 * 4) };
	struct usb_ctrlrequest setup = rig_setup(false, SET_CUR, at, sizeof(data));
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'speaker': {'effects': 'equalizer'}}");
	le_put(data, 4, marked);
	request_set(&rig.function, &setup, data);
	assert_int_equal(__builtin_popcountll(rig.changed), 2);
	assert_near(rig_value(&rig, "speaker.equalizer.31"), 3, 0);
	assert_near(rig_value(&rig, "speaker.equalizer.1k"), -5, 0);
	assert_int_equal(rig_ask(&rig, GET_CUR, at), 14);
	assert_memory_equal(rig.reply, "\x92\x24\x49\x12\x0c\0\0\0\0\xec\0\0\0\0", 14);
}

static void class_1_sets_each_endpoints_rate(void **state)
{
	const struct address out = { 0, 1, 0, 0x01 };
	struct rig rig;

	(void)state;
	rig_start(&rig, "{}");
	rig_set(&rig, out, 3, 16000);
	assert_int_equal(rig.function.rates_hz[SPEAKER], 16000);
	assert_int_equal(rig.function.rates_hz[MICROPHONE], 48000);
	rig_set(&rig, out, 3, 47000);
	assert_int_equal(rig_get(&rig, GET_CUR, out, 3), 48000);
}

static void class_2_lists_rates_in_rising_order(void **state)
{
	static const uint32_t ranges[] = { 16000, 16000, 0, 32000, 32000, 0,
					   44100, 44100, 0, 48000, 48000, 0 };
	const struct address clock = { 9, 1 };
	struct usb_ctrlrequest count_only = rig_setup(true, RANGE, clock, 2);
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'class': 'uac2'}");
	assert_int_equal(request_get(&rig.function, &count_only, rig.reply), 2);
	assert_int_equal(le_get(rig.reply, 2), 4);
	assert_int_equal(rig_ask(&rig, RANGE, clock), 2 + sizeof(ranges));
	for (size_t i = 0; i < COUNT(ranges); i++)
		assert_int_equal(le_get(rig.reply + 2 + 4 * i, 4), ranges[i]);
	rig_set(&rig, clock, 4, 32000);
	assert_int_equal(rig.function.rates_hz[MICROPHONE], 48000);

	rig_start(&rig, "{'class': 'uac2', 'device': {'shared_clock': true}}");
	rig_set(&rig, clock, 4, 32000);
	assert_int_equal(rig.function.rates_hz[MICROPHONE], 32000);
}

static void the_mixer_joins_what_the_topology_says(void **state)
{
	static const int32_t gains[3][2] = { { 0, -0x8000 }, { -0x8000, 0 }, { 0, 0 } };
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'programmable_mixer': true}");
	for (unsigned int in = 0; in < 3; in++)
		for (unsigned int out = 0; out < 2; out++)
			assert_int_equal(
				rig_get(&rig, GET_CUR, (struct address){ 8, in + 1, out + 1 }, 2),
				gains[in][out]);
	rig_set(&rig, (struct address){ 8, 3, 2 }, 2, -6 * 256);
	assert_near(rig_value(&rig, "sidetone.mix.right"), -6, 0);
	assert_near(rig_value(&rig, "sidetone.mix.left"), 0, 0);
}

static void badd_has_a_volume_for_each_channel_and_power_domains(void **state)
{
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'class': 'uac3'}");
	rig_set(&rig, (struct address){ 2, VOLUME, 2 }, 2, -30 * 256);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 2, VOLUME, 1 }, 2), -12 * 256);
	rig_set(&rig, (struct address){ 11, 2 }, 1, 200);
	assert_int_equal(rig_get(&rig, CUR, (struct address){ 11, 2 }, 1), 2);
	assert_true(values_get_feature(&rig.values, UNIT_MICROPHONE, FEATURE_POWER));
	assert_false(values_get_feature(&rig.values, UNIT_SPEAKER, FEATURE_POWER));
	function_init(&rig.function, &rig.model, &rig.values);
	assert_false(values_get_feature(&rig.values, UNIT_MICROPHONE, FEATURE_POWER));
}

static void an_interrupt_names_what_the_host_can_see(void **state)
{
	static const struct {
		const char *json, *control;
		unsigned int channel, length;
		uint8_t message[6];
	} cases[] = {
		{ "{}", "microphone.mute", 0, 2, { 0x80, 5 } },
		{ "{'class': 'uac2'}", "speaker.volume", 0, 6, { 0, CUR, 0, VOLUME, 0, 2 } },
		{ "{'class': 'uac2'}", "speaker.volume", 1 },
		{ "{'class': 'uac3'}", "speaker.volume", 2, 6, { 0, CUR, 2, VOLUME, 0, 2 } },
		{ "{'class': 'uac3'}", "speaker.volume", 0 },
		{ "{'class': 'uac3', 'speaker': {'effects': 'bass'}}", "speaker.bass", 0 },
		{ "{'device': {'status_interrupts': false}}", "speaker.volume", 0 },
	};
	uint8_t message[6];
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		rig_start(&rig, cases[i].json);
		assert_int_equal(
			request_interrupt(&rig.function,
					  control_named(rig.values.table, cases[i].control),
					  cases[i].channel, message),
			cases[i].length);
		assert_memory_equal(message, cases[i].message, cases[i].length);
	}
}

static void only_class_requests_to_the_control_interface_are_served(void **state)
{
	struct usb_ctrlrequest setup = rig_setup(true, GET_CUR, speaker_volume, 2);
	struct rig rig;

	(void)state;
	rig_start(&rig, "{}");
	for (unsigned int type = 0; type < 256; type++) {
		setup.bRequestType = type;
		assert_int_equal(request_get(&rig.function, &setup, rig.reply),
				 type == 0xa1 ? 2 : REQUEST_STALL);
	}
	setup.bRequestType = 0xa1;
	setup.wIndex = htole16(0x0201);
	assert_int_equal(request_get(&rig.function, &setup, rig.reply), REQUEST_STALL);
}

static void random_writes_leave_every_value_in_range(void **state)
{
	struct rig rig;

	(void)state;
	for (unsigned int seed = 0; seed < 30; seed++) {
		unsigned int accepted = 0;
		uint64_t random = seed;

		unit_random_config(&rig.config, seed);
		rig_plug(&rig, model_configurations(&rig.config) - 1, SPEED_HIGH);
		for (int i = 0; i < 30000; i++) {
			struct address at = { 0 };
			struct usb_ctrlrequest setup;
			uint8_t data[16];

			at.entity = unit_random(&random, 13);
			at.selector = unit_random(&random, 11);
			at.channel = unit_random(&random, 3);
			at.endpoint = !at.entity;
			setup = rig_setup(false, SET_CUR, at, 1 + unit_random(&random, 6));
			for (size_t j = 0; j < sizeof(data); j++)
				data[j] = unit_random(&random, 256);
			accepted += request_accepts(&rig.function, &setup);
			request_set(&rig.function, &setup, data);
		}
		assert_above(accepted, 5);
		for (unsigned int id = 0; id < rig.values.table->count; id++) {
			const struct control *control = &rig.values.table->rows[id];
			int32_t value = values_get(&rig.values, control, 0);

			assert_between(value, control->min, control->max);
			assert_int_equal((value - control->min) % control->step, 0);
		}
		if (rig.model.streams[SPEAKER].present)
			assert_true(number_list_has(&rig.model.streams[SPEAKER].rates,
						    rig.function.rates_hz[SPEAKER]));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_volume_is_clamped_and_snapped),
		cmocka_unit_test(a_finer_step_is_accepted_and_changes_nothing),
		cmocka_unit_test(effects_have_the_units_of_the_class),
		cmocka_unit_test(the_equalizer_takes_the_bands_that_it_has),
		cmocka_unit_test(class_1_sets_each_endpoints_rate),
		cmocka_unit_test(class_2_lists_rates_in_rising_order),
		cmocka_unit_test(the_mixer_joins_what_the_topology_says),
		cmocka_unit_test(badd_has_a_volume_for_each_channel_and_power_domains),
		cmocka_unit_test(an_interrupt_names_what_the_host_can_see),
		cmocka_unit_test(only_class_requests_to_the_control_interface_are_served),
		cmocka_unit_test(random_writes_leave_every_value_in_range),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
