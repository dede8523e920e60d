// SPDX-License-Identifier: MIT
/* A damaged table is refused with the offset of the damage. */
#include <stdlib.h>

#include "support/bytes.h"
#include "tests/gadget-config/nhlt/tables.h"

/* In the sample: the first endpoint, its capabilities, its one microphone and its format. */
enum {
	ENDPOINT = 37,
	CAPABILITIES = ENDPOINT + 23,
	MICROPHONE_0 = CAPABILITIES + 4,
	FORMAT = MICROPHONE_0 + 22 + 1,
	SECOND_ENDPOINT = FORMAT + 44
};

static void build_sample(struct table *table)
{
	TABLE(table,
	      { PDM,
		TABLE_CAPTURE,
		0,
		BYTES(0, 1, 0xf, 1, 0, 4, WORD(0), WORD(0), WORD(0), 20, 16, WORD(0), WORD(0),
		      WORD(-50), WORD(50), WORD(-50), WORD(50)),
		{ { 48000, 1, 16 } } },
	      { SSP, TABLE_RENDER, 0, BYTES(0, 0), { { 48000, 2, 24 } }, BYTES(1, 2, 3) });
	assert_int_equal(table->endpoint_offsets[1], SECOND_ENDPOINT);
}

/* On the heap and of the exact size, so that a sanitiser sees any read beyond the end. */
static bool import_copy(struct imported *result, const struct table *table, size_t length)
{
	uint8_t *copy = malloc(MAX(length, 1));
	bool ok;

	memcpy(copy, table->bytes, length);
	ok = import_table(result, copy, length, NHLT_AUTO, NHLT_AUTO);
	free(copy);
	return ok;
}

static void each_fault_has_its_offset(void **state)
{
	static const struct {
		size_t offset, size;
		uint32_t value;
		const char *message;
	} faults[] = {
		{ 0, 1, 'X', "offset 0 (0x0): the signature" },
		{ 4, 4, 20, "offset 4 (0x4): Length is 20" },
		{ 4, 4, 4000, "offset 4 (0x4): Length is 4000, but the file is cut short" },
		{ 36, 1, 3, "offset 204 (0xcc): EndpointDescriptorLength is 0" },
		{ ENDPOINT, 4, 0, "offset 37 (0x25): EndpointDescriptorLength is 0" },
		{ ENDPOINT, 4, UINT32_MAX, "offset 37 (0x25): EndpointDescriptorLength" },
		{ ENDPOINT, 4, 10, "offset 47 (0x2f): RevisionId needs 2 bytes" },
		{ ENDPOINT + 17, 1, 4, "offset 54 (0x36): Direction is 4" },
		{ ENDPOINT + 19, 4, 500, "offset 56 (0x38): CapabilitiesSize is 500" },
		{ CAPABILITIES, 1, 8, "offset 60 (0x3c): VirtualSlot is 8" },
		{ CAPABILITIES + 2, 1, 0x1f, "offset 86 (0x56): SNR needs 4 bytes" },
		{ CAPABILITIES + 3, 1, 2, "offset 86 (0x56): a microphone's Type needs" },
		{ CAPABILITIES + 3, 1, 17, "offset 63 (0x3f): NumberOfMicrophones is 17" },
		{ MICROPHONE_0 + 1, 1, 6, "offset 65 (0x41): Panel is 6" },
		{ MICROPHONE_0 + 10, 2, 181, "offset 74 (0x4a): DirectionAngle is 181" },
		{ FORMAT - 1, 1, 2, "offset 131 (0x83): wFormatTag needs 2 bytes" },
		{ FORMAT - 1, 1, 0, "offset 37 (0x25): endpoint 0 has no PCM format" },
		{ FORMAT, 2, 1, "offset 87 (0x57): wFormatTag is 0x0001" },
		{ FORMAT + 2, 2, 0, "offset 89 (0x59): nChannels is 0" },
		{ FORMAT + 18, 2, 24, "offset 105 (0x69): wValidBitsPerSample is 24" },
		{ FORMAT + 24, 4, 3, "offset 37 (0x25): endpoint 0 has no PCM format" },
		{ FORMAT + 40, 4, 1, "offset 127 (0x7f): a format's CapabilitiesSize is 1" },
		{ SECOND_ENDPOINT + 17, 1, 9, "(endpoint 1 of 0 to 1)" },
		{ 204, 4, 1, "offset 204 (0xcc): the closing CapabilitiesSize is 1" },
	};
	struct imported result;
	struct table table;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		build_sample(&table);
		le_put(table.bytes + faults[i].offset, faults[i].size, faults[i].value);
		fix_checksum(table.bytes, table.length);
		assert_false(import_copy(&result, &table, table.length));
		assert_contains(result.error.text, faults[i].message);
	}
	build_sample(&table);
	table.bytes[20]++;
	assert_false(import_copy(&result, &table, table.length));
	assert_contains(result.error.text, "offset 9 (0x9): Checksum");
}

static void every_truncation_is_refused(void **state)
{
	struct imported result;
	struct table table;

	(void)state;
	build_sample(&table);
	for (size_t whole = table.length, length = 0; length < whole; length++) {
		build_sample(&table);
		assert_false(import_copy(&result, &table, length));
		assert_contains(result.error.text, "offset ");

		/* With a header to match, only the closing configuration may be missing. */
		le_put(table.bytes + 4, 4, length);
		fix_checksum(table.bytes, length);
		assert_int_equal(import_copy(&result, &table, length), length == whole - 4);
	}
}

static void any_changed_byte_is_refused_or_gives_valid_json(void **state)
{
	static const uint8_t values[] = { 0, 1, 2, 3, 7, 0x10, 0x80, 0xff };
	struct imported result;
	struct table table;

	(void)state;
	build_sample(&table);
	for (size_t at = 0; at < table.length; at++) {
		for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
			struct table changed = table;

			changed.bytes[at] = values[i];
			fix_checksum(changed.bytes, changed.length);
			if (import_copy(&result, &changed, changed.length))
				require_round_trip(&result);
			else
				assert_contains(result.error.text, changed.bytes[ENDPOINT - 1] ?
									   "offset " :
									   "no endpoints");
		}
	}
}

static void a_wrong_choice_is_explained(void **state)
{
	static const struct {
		int speaker, microphone;
		const char *message;
	} choices[] = {
		{ 2, 0, "no endpoint 2 for the speaker" },
		{ 0, 0, "endpoint 0 is for capture" },
		{ 1, 1, "endpoint 1 is for render" },
		{ NHLT_NONE, NHLT_NONE, "neither" },
	};
	struct imported result;
	struct table table;

	(void)state;
	build_sample(&table);
	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		assert_false(import_table(&result, table.bytes, table.length, choices[i].speaker,
					  choices[i].microphone));
		assert_contains(result.error.text, choices[i].message);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_fault_has_its_offset),
		cmocka_unit_test(every_truncation_is_refused),
		cmocka_unit_test(any_changed_byte_is_refused_or_gives_valid_json),
		cmocka_unit_test(a_wrong_choice_is_explained),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
