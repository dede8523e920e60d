// SPDX-License-Identifier: MIT
/* A table's text gives what its bytes give, and other text is told what would do. */
#include <stdlib.h>

#include "tests/gadget-config/nhlt/tables.h"

#define DUMP_BYTES 4096
#define OTHER_TABLE "APIC @ 0x0000000000000000\n    0000: 41 50 49 43 08 00 00 00  APIC....\n\n"

struct form {
	const char *heading;
	int offset_digits;
	bool in_pairs;
	const char *before_characters, *line_end;
};

static const struct form acpidump = { OTHER_TABLE "NHLT @ 0x0000000000000000\n", 4, false, "  ",
				      "\n" };

static void build(struct table *table)
{
	/* The last row's characters look like more bytes. */
	TABLE(table, { PDM,
		       TABLE_CAPTURE,
		       0,
		       BYTES(0, 1, 0xa),
		       { { 48000, 2, 16 } },
		       BYTES(0, 0, 0, 0, '1', '2', ' ', 'a', 'b') });
}

static size_t print(char text[DUMP_BYTES], const struct table *table, const struct form *form)
{
	FILE *to = fmemopen(text, DUMP_BYTES, "w");

	fputs(form->heading, to);
	for (size_t row = 0; row < table->length; row += 16) {
		size_t end = MIN(row + 16, table->length);

		fprintf(to, "    %0*zX:", form->offset_digits, row);
		for (size_t at = row; at < end; at++)
			fprintf(to, "%s%02X", form->in_pairs && at % 2 ? "" : " ",
				table->bytes[at]);
		fputs(form->before_characters, to);
		for (size_t at = row; at < end; at++)
			fputc(table->bytes[at] >= ' ' && table->bytes[at] <= '~' ?
				      table->bytes[at] :
				      '.',
			      to);
		fputs(form->line_end, to);
	}
	fputs("\n" OTHER_TABLE, to);
	fclose(to);
	return strlen(text);
}

/* From the heap and of the exact size, so that a sanitiser sees any read beyond the end. */
static bool import_text(struct imported *result, const void *text, size_t length)
{
	uint8_t *copy = memcpy(malloc(length), text, length);
	bool ok = import_table(result, copy, length, NHLT_AUTO, NHLT_AUTO);

	free(copy);
	return ok;
}

static void assert_same_as_binary(const struct table *table, const void *text, size_t length)
{
	struct imported wanted, result;

	table_import(&wanted, table, NHLT_AUTO, NHLT_AUTO);
	if (!import_text(&result, text, length))
		fail_msg("%s", result.error.text);
	assert_string_equal(result.json, wanted.json);
}

static void each_tools_text_is_read(void **state)
{
	const struct form forms[] = {
		acpidump,
		{ "[000h 0000   4]  Signature : \"NHLT\"\n\nRaw Table Data:\n\n", 4, false, "  // ",
		  "\r\n" },
		{ "\xef\xbb\xbf", 8, true, "  \033[1;32m", "\033[0m\n\033[0m" },
	};
	char text[DUMP_BYTES];
	struct table table;

	build(&table);
	for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
		assert_same_as_binary(&table, text, print(text, &table, &forms[i]));
}

static void utf16_from_powershell_is_read(void **state)
{
	uint8_t wide[2 + 2 * DUMP_BYTES] = { 0xff, 0xfe };
	char text[DUMP_BYTES];
	struct table table;
	size_t length;

	build(&table);
	length = print(text, &table, &acpidump);
	for (size_t i = 0; i < length; i++)
		wide[2 + 2 * i] = text[i];
	assert_same_as_binary(&table, wide, 2 + 2 * length);
}

static void damage_is_placed(void **state)
{
	char text[DUMP_BYTES], *row;
	struct imported result;
	struct table table;
	size_t length;

	build(&table);
	length = print(text, &table, &acpidump);
	row = strstr(text, "0030:");
	assert_false(import_text(&result, text, row - text));
	assert_contains(result.error.text, "breaks off or is mistyped at offset 48 (0x30)");
	row[9] = 'O';
	assert_false(import_text(&result, text, length));
	assert_contains(result.error.text, "at offset 49 (0x31)");
	row[9] = '7';
	assert_false(import_text(&result, text, length));
	assert_contains(result.error.text, "Checksum");
}

static void other_text_is_told_what_would_do(void **state)
{
	static const char fields_alone[] = "[000h 0000   4]  Signature : \"NHLT\"\n";
	struct imported result;

	assert_false(import_text(&result, OTHER_TABLE, strlen(OTHER_TABLE)));
	assert_contains(result.error.text, "no NHLT is among the tables");
	assert_false(import_text(&result, fields_alone, strlen(fields_alone)));
	assert_contains(result.error.text, "sudo cat /sys/firmware/acpi/tables/NHLT > nhlt.bin");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_tools_text_is_read),
		cmocka_unit_test(utf16_from_powershell_is_read),
		cmocka_unit_test(damage_is_placed),
		cmocka_unit_test(other_text_is_told_what_would_do),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
