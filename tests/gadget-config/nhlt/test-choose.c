// SPDX-License-Identifier: MIT
/* The endpoints that an import takes, on tables with the shapes of laptops'. */
#include "tests/gadget-config/nhlt/tables.h"

#define SPEAKER_OF(result) ((result).config.streams[SPEAKER])
#define MICROPHONE_OF(result) ((result).config.streams[MICROPHONE])

static const uint8_t four_in_line[] = { 0, 1, 0xc };
static const struct endpoint_fields to_radio = { SSP, TABLE_RENDER, 2,
						 .formats = { { 16000, 1, 16 }, { 48000, 2, 24 } },
						 .bluetooth = true };
static const struct endpoint_fields from_radio = { SSP, TABLE_CAPTURE, 2,
						   .formats = { { 16000, 1, 16 } },
						   .bluetooth = true };
static const struct endpoint_fields array = {
	PDM, TABLE_CAPTURE, 0, { four_in_line, sizeof(four_in_line) }, { { 48000, 4, 16 } }
};
static const struct endpoint_fields codec = { SSP, TABLE_RENDER, .formats = { { 44100, 2, 16 } } };

static void the_array_is_taken_wherever_bluetooth_stands(void **state)
{
	struct imported first, last;
	struct table table;

	TABLE(&table, array, to_radio, from_radio);
	table_import(&first, &table, NHLT_AUTO, NHLT_AUTO);
	TABLE(&table, to_radio, from_radio, array);
	table_import(&last, &table, NHLT_AUTO, NHLT_AUTO);
	assert_string_equal(first.json, last.json);
	assert_false(SPEAKER_OF(last).present);
	assert_int_equal(MICROPHONE_OF(last).channels, 4);
	assert_true(MICROPHONE_OF(last).array.present);
	assert_int_equal(last.config.codec.rate_hz, 48000);
	assert_string_equal(last.warnings, "");
	assert_contains(last.notes, "there is no speaker");
	assert_contains(last.notes, "the microphone is endpoint 2: capture, PDM");
	assert_contains(last.notes, "(Bluetooth), virtual slot 0; --speaker 0 takes it");
	assert_contains(last.notes, "(Bluetooth), virtual slot 0; --microphone 1 takes it");
}

static void a_codec_is_taken_before_bluetooth(void **state)
{
	static const int microphones[] = { NHLT_AUTO, NHLT_NONE, 3 };
	struct imported result;
	struct table table;

	TABLE(&table, to_radio, from_radio, codec, array);
	for (size_t i = 0; i < ARRAY_SIZE(microphones); i++) {
		table_import(&result, &table, NHLT_AUTO, microphones[i]);
		assert_list(SPEAKER_OF(result).rates, 44100);
	}
}

static void nothing_is_said_if_there_was_no_choice(void **state)
{
	struct imported result;
	struct table table;

	TABLE(&table, codec, array);
	table_import(&result, &table, NHLT_AUTO, NHLT_AUTO);
	assert_string_equal(result.notes, "");
}

static void bluetooth_alone_is_taken_with_a_word(void **state)
{
	struct imported result;
	struct table table;

	TABLE(&table, to_radio, from_radio);
	table_import(&result, &table, NHLT_AUTO, NHLT_AUTO);
	assert_true(SPEAKER_OF(result).present && MICROPHONE_OF(result).present);
	assert_contains(result.notes, "the link to a radio");
	assert_contains(result.warnings, "dulls the speaker at 48000 Hz; --microphone none");

	table_import(&result, &table, NHLT_AUTO, NHLT_NONE);
	assert_int_equal(result.config.codec.rate_hz, 48000);
	assert_string_equal(result.warnings, "");
}

static void a_named_endpoint_is_obeyed_and_gets_a_partner(void **state)
{
	static const struct {
		int speaker, microphone;
		unsigned int microphone_channels;
	} cases[] = { { 0, 1, 1 },
		      { 0, NHLT_AUTO, 1 },
		      { NHLT_AUTO, 1, 1 },
		      { 0, 2, 4 },
		      { NHLT_AUTO, 2, 4 } };
	struct imported result;
	struct table table;

	TABLE(&table, to_radio, from_radio, array);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		table_import(&result, &table, cases[i].speaker, cases[i].microphone);
		assert_list(SPEAKER_OF(result).rates, 16000, 48000);
		assert_int_equal(MICROPHONE_OF(result).channels, cases[i].microphone_channels);
		assert_int_equal(!result.notes[0],
				 cases[i].speaker >= 0 && cases[i].microphone >= 0);
	}
}

static void a_table_without_endpoints_is_not_damaged(void **state)
{
	struct imported result;
	struct table table;

	table_build(&table, &(struct endpoint_fields){ 0 });
	assert_false(import_table(&result, table.bytes, table.length, NHLT_AUTO, NHLT_AUTO));
	assert_contains(result.error.text, "This computer describes no I2S or PDM audio.");
	assert_null(strstr(result.error.text, "offset"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_array_is_taken_wherever_bluetooth_stands),
		cmocka_unit_test(a_codec_is_taken_before_bluetooth),
		cmocka_unit_test(nothing_is_said_if_there_was_no_choice),
		cmocka_unit_test(bluetooth_alone_is_taken_with_a_word),
		cmocka_unit_test(a_named_endpoint_is_obeyed_and_gets_a_partner),
		cmocka_unit_test(a_table_without_endpoints_is_not_damaged),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
