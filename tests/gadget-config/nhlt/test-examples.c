// SPDX-License-Identifier: MIT
/* The specification's worked examples and structures, and the habits of real firmware. */
#include "tests/gadget-config/nhlt/tables.h"

#define AUTO NHLT_AUTO
#define SPEAKER_OF(result) ((result).config.streams[SPEAKER])
#define MICROPHONE_OF(result) ((result).config.streams[MICROPHONE])
#define STEREO_24                    \
	{                            \
		{                    \
			48000, 2, 24 \
		}                    \
	}
#define UNUSED DWORD(0xffffffff)

static void example_3_1_microphones_on_pdm(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table,
	      { PDM, TABLE_CAPTURE, 0, BYTES(0, 1, 0xa), { { 16000, 2, 16 }, { 48000, 2, 24 } } });
	table_import(&result, &table, AUTO, AUTO);
	assert_false(SPEAKER_OF(result).present);
	assert_list(MICROPHONE_OF(result).rates, 16000, 48000);
	assert_list(MICROPHONE_OF(result).bits, 16, 24);
	assert_list(MICROPHONE_OF(result).slots, 0, 1);
	assert_int_equal(MICROPHONE_OF(result).terminal, TERMINAL_ARRAY);
	assert_int_equal(MICROPHONE_OF(result).array.type, ARRAY_LINEAR_2_SMALL);
	assert_int_equal(result.config.audio_class, CLASS_UAC1);
	assert_int_equal(result.config.codec.rate_hz, 48000);
	assert_string_equal(result.warnings, "");
}

static void example_3_2_four_streams_on_one_tdm_link(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table, { SSP, TABLE_RENDER, 1, BYTES(0, 0), STEREO_24 },
	      { SSP, TABLE_RENDER, 1, BYTES(1, 0), STEREO_24 },
	      { SSP, TABLE_CAPTURE, 1, BYTES(0, 0), STEREO_24 },
	      { SSP, TABLE_CAPTURE, 1, BYTES(1, 0), STEREO_24 });
	table_import(&result, &table, AUTO, AUTO);
	assert_list(SPEAKER_OF(result).rates, 48000);
	assert_list(SPEAKER_OF(result).bits, 24);
	assert_list(SPEAKER_OF(result).slots, 0, 1);
	assert_list(MICROPHONE_OF(result).slots, 0, 1);
	assert_string_equal(result.warnings, "");

	table_import(&result, &table, 1, 3);
	assert_list(SPEAKER_OF(result).slots, 2, 3);
	assert_list(MICROPHONE_OF(result).slots, 2, 3);
	assert_contains(result.warnings, "no map for virtual slot 1");
}

static void example_3_3_a_whole_platform(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table,
	      { PDM, TABLE_CAPTURE, 0, BYTES(0, 0), { { 16000, 2, 24 }, { 48000, 4, 24 } } },
	      { SSP, TABLE_RENDER, 0, BYTES(0, 0), STEREO_24 },
	      { SSP, TABLE_RENDER, 1, BYTES(0, 0), STEREO_24 },
	      { SSP, TABLE_CAPTURE, 1, BYTES(0, 0), STEREO_24 });
	table_import(&result, &table, AUTO, AUTO);
	assert_int_equal(SPEAKER_OF(result).channels, 2);
	assert_int_equal(MICROPHONE_OF(result).channels, 4);
	assert_list(MICROPHONE_OF(result).rates, 16000, 48000);
	assert_false(MICROPHONE_OF(result).array.present);
	assert_int_equal(result.config.audio_class, CLASS_UAC1);
	assert_contains(result.warnings, "different links");

	table_import(&result, &table, 2, 3);
	assert_int_equal(MICROPHONE_OF(result).channels, 2);
	assert_string_equal(result.warnings, "");
	table_import(&result, &table, 1, NHLT_NONE);
	assert_false(MICROPHONE_OF(result).present);
}

static void section_2_3_capture_map(void **state)
{
	const struct bytes blob =
		BYTES(DWORD(0), DWORD(0xfffffff2), DWORD(0xfffffff3), DWORD(0xffff4675),
		      DWORD(0xffffff10), UNUSED, UNUSED, UNUSED, UNUSED);
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table, { SSP, TABLE_CAPTURE, 0, BYTES(0, 0), { { 48000, 1, 16 } }, blob },
	      { SSP, TABLE_CAPTURE, 0, BYTES(1, 0), { { 48000, 1, 16 } }, blob },
	      { SSP, TABLE_CAPTURE, 0, BYTES(2, 0), { { 48000, 4, 16 } }, blob },
	      { SSP, TABLE_CAPTURE, 0, BYTES(3, 0), { { 48000, 2, 16 } }, blob });
	table_import(&result, &table, AUTO, 0);
	assert_list(MICROPHONE_OF(result).slots, 2);
	table_import(&result, &table, AUTO, 1);
	assert_list(MICROPHONE_OF(result).slots, 3);
	table_import(&result, &table, AUTO, 2);
	assert_list(MICROPHONE_OF(result).slots, 5, 7, 6, 4);
	table_import(&result, &table, AUTO, 3);
	assert_list(MICROPHONE_OF(result).slots, 0, 1);
}

static void section_2_3_render_map_in_a_versioned_blob(void **state)
{
	const struct bytes blob =
		BYTES(DWORD(0), DWORD(0xee000105), DWORD(44), DWORD(0xffffff02), DWORD(0xff764513),
		      UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, UNUSED);
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table, { SSP, TABLE_RENDER, 0, BYTES(0, 0), STEREO_24, blob },
	      { SSP, TABLE_RENDER, 0, BYTES(1, 0), { { 48000, 6, 24 } }, blob });
	table_import(&result, &table, 0, AUTO);
	assert_list(SPEAKER_OF(result).slots, 2, 0);
	table_import(&result, &table, 1, AUTO);
	assert_list(SPEAKER_OF(result).slots, 3, 1, 5, 4, 6, 7);
}

static void section_2_4_named_arrays(void **state)
{
	static const char *const names[] = { "linear-2-small", "linear-2-big", "linear-4-first",
					     "l-shaped-4", "linear-4-second" };
	struct imported result;
	struct table table;

	(void)state;
	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++) {
		TABLE(&table, { PDM,
				TABLE_CAPTURE,
				0,
				BYTES(0, 1, 0x1a + i, DWORD(0x414000), DWORD(-0x1a8000)),
				{ { 48000, 2, 16 }, { 48000, 4, 16 } } });
		table_import(&result, &table, AUTO, AUTO);
		assert_contains(result.json, names[i]);
		assert_contains(result.json, "\"snr_db\": 65.25,");
		assert_contains(result.json, "\"sensitivity_dbfs\": -26.5\n");
		assert_int_equal(MICROPHONE_OF(result).channels, i < 2 ? 2 : 4);
	}
}

static void section_2_4_vendor_array(void **state)
{
	const struct bytes capabilities = BYTES(
		0, 1, 0x1f, 2,
		/*
		 * Type, panel, position, band, direction, elevation, vertical and horizontal work.
		 */
		2, 4, WORD(5), WORD(-33), WORD(7), 20, 16, WORD(-10), WORD(15), WORD(-60), WORD(40),
		WORD(-50), WORD(20), 7, 5, WORD(0), WORD(25), WORD(-8), 10, 14, WORD(180), WORD(0),
		WORD(-20), WORD(40), WORD(-20), WORD(70), DWORD(64 << 16), DWORD(-26 * 65536));
	const struct array_microphone wanted[] = {
		{ 5, -33, 7, -10, 15, PATTERN_CARDIOID, PANEL_FRONT },
		{ 0, 25, -8, 180, 0, PATTERN_OTHER, PANEL_REAR },
	};
	struct imported result;
	const struct array_config *array = &MICROPHONE_OF(result).array;
	struct table table;

	(void)state;
	TABLE(&table, { PDM, TABLE_CAPTURE, 0, capabilities, STEREO_24 });
	table_import(&result, &table, AUTO, AUTO);
	assert_int_equal(array->microphones.count, 2);
	assert_memory_equal(array->microphones.items, wanted, sizeof(wanted));
	assert_true(array->min_elevation_deg == -60 && array->max_elevation_deg == 40);
	assert_true(array->min_azimuth_deg == -50 && array->max_azimuth_deg == 70);
	assert_true(array->min_hz == 50 && array->max_hz == 8000);
	assert_true(array->snr_db == 64 && array->sensitivity_dbfs == -26);
}

/* The specification has directions for feedback. Real firmware uses the plain ones. */
static void section_2_6_feedback_becomes_the_reference(void **state)
{
	const struct bytes blob = BYTES(DWORD(0), DWORD(0xffffff10), UNUSED, DWORD(0xffffff76),
					UNUSED, UNUSED, UNUSED, UNUSED, UNUSED);
	struct imported result;
	struct table table;

	(void)state;
	for (unsigned int special = 0; special <= 2; special += 2) {
		TABLE(&table,
		      { SSP, TABLE_RENDER + special, 0, BYTES(0, 3, 2, WORD(2), WORD(24)),
			STEREO_24, blob },
		      { SSP, TABLE_CAPTURE + special, 0, BYTES(2, 3, 0, WORD(2), WORD(24)),
			STEREO_24, blob },
		      { SSP, TABLE_CAPTURE, 0, BYTES(0, 0), STEREO_24, blob },
		      { PDM, TABLE_CAPTURE, 0, BYTES(0, 0), STEREO_24 });
		table_import(&result, &table, AUTO, AUTO);
		assert_list(MICROPHONE_OF(result).slots, 0, 1);
		assert_int_equal(MICROPHONE_OF(result).reference_slot, 6);
		assert_false(MICROPHONE_OF(result).echo_cancellation);

		table_import(&result, &table, AUTO, 3);
		assert_int_equal(MICROPHONE_OF(result).reference_slot, UNSET);
		assert_contains(result.warnings, "feedback is left out");
	}
}

static void the_class_and_speed_fit(void **state)
{
	static const struct {
		struct format_fields render, capture;
		enum audio_class audio_class;
	} cases[] = {
		{ { 96000, 2, 24 }, { 48000, 2, 16 }, CLASS_UAC1 },
		{ { 96000, 2, 24 }, { 96000, 2, 24 }, CLASS_UAC2 }, /* Each fits, but not both. */
		{ { 48000, 8, 24 }, { 8000, 1, 16 }, CLASS_UAC2 },
		{ { 192000, 1, 16 }, { 8000, 1, 16 }, CLASS_UAC2 },
	};
	struct imported result;
	struct table table;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		TABLE(&table, { SSP, TABLE_RENDER, 0, BYTES(0, 0), { cases[i].render } },
		      { SSP, TABLE_CAPTURE, 0, BYTES(0, 0), { cases[i].capture } });
		table_import(&result, &table, AUTO, AUTO);
		assert_int_equal(result.config.audio_class, cases[i].audio_class);
		assert_int_equal(config_speed(&result.config),
				 cases[i].audio_class == CLASS_UAC1 ? SPEED_FULL : SPEED_HIGH);
	}
}

static void what_cannot_be_kept_is_named(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table, { PDM,
			TABLE_CAPTURE,
			0,
			BYTES(0, 1, 0xa),
			{ { 384000, 2, 16 }, { 192000, 16, 32 }, { 48000, 16, 20 } } });
	table_import(&result, &table, AUTO, AUTO);
	assert_list(MICROPHONE_OF(result).rates, 48000);
	assert_list(MICROPHONE_OF(result).bits, 24);
	assert_contains(result.warnings, "format 0 (384000 Hz");
	assert_contains(result.warnings, "format 1 (192000 Hz");
	assert_contains(result.warnings, "the array is left out");
}

static void firmware_may_shorten_the_capabilities(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	TABLE(&table, { SSP, TABLE_RENDER, 2, BYTES(0), { { 16000, 1, 16 }, { 48000, 2, 16 } } },
	      { SSP, TABLE_CAPTURE, 2, { 0 }, { { 8000, 1, 16 }, { 16000, 1, 16 } } });
	table_import(&result, &table, AUTO, AUTO);
	assert_int_equal(SPEAKER_OF(result).channels, 2);
	assert_int_equal(MICROPHONE_OF(result).channels, 1);
	assert_int_equal(result.config.codec.rate_hz, 16000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(example_3_1_microphones_on_pdm),
		cmocka_unit_test(example_3_2_four_streams_on_one_tdm_link),
		cmocka_unit_test(example_3_3_a_whole_platform),
		cmocka_unit_test(section_2_3_capture_map),
		cmocka_unit_test(section_2_3_render_map_in_a_versioned_blob),
		cmocka_unit_test(section_2_4_named_arrays),
		cmocka_unit_test(section_2_4_vendor_array),
		cmocka_unit_test(section_2_6_feedback_becomes_the_reference),
		cmocka_unit_test(the_class_and_speed_fit),
		cmocka_unit_test(what_cannot_be_kept_is_named),
		cmocka_unit_test(firmware_may_shorten_the_capabilities),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
