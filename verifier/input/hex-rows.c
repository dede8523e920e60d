// SPDX-License-Identifier: MIT
/* Rows that begin with an offset: xxd, hexdump with or without -C, od and Wireshark. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "verifier/input/reader.h"

#define MAX_ROW_BYTES 256
#define MIN_OFFSET_DIGITS 4
#define MAX_OFFSET_DIGITS 16

/* The bases that a row's offset may be in: od uses octal or decimal, other tools hexadecimal. */
static const int radixes[] = { 16, 8, 10 };

struct row {
	const char *offset; /* NULL if the line is no row */
	bool colon, damaged;
	unsigned group_digits, count;
	uint8_t bytes[MAX_ROW_BYTES];
};

struct rows {
	struct input *input;
	unsigned long long start; /* the first row's offset */
	size_t base; /* the bytes before the latest row with that offset */
	bool ruled_out[ARRAY_SIZE(radixes)];
	unsigned last_count;
	bool words, repeating;
};

static bool ends_word(char character)
{
	return character == ' ' || character == '\n' || !character;
}

/* Two spaces come before xxd's column of characters, but also in the middle of other rows. */
static bool is_column_gap(const struct row *row, size_t spaces)
{
	return row->count &&
	       (spaces > 2 || (spaces == 2 && (row->group_digits > 2 || row->count != 8)));
}

static void parse_row(struct row *row, const struct line *line)
{
	const char *at = line->text + (line_starts(line, "0x") ? 2 : 0);
	const char *end = line->text + line->length;
	size_t digits = strspn(at, HEX_DIGITS);

	*row = (struct row){ .colon = at[digits] == ':' };
	if (digits < MIN_OFFSET_DIGITS || digits > MAX_OFFSET_DIGITS ||
	    !ends_word(at[digits + row->colon]))
		return;
	row->offset = at;
	for (at += digits + row->colon; at < end; at += digits) {
		size_t spaces = strspn(at, " ");

		at += spaces;
		digits = strspn(at, HEX_DIGITS);
		if (is_column_gap(row, spaces) || !digits || digits % 2 || !ends_word(at[digits]) ||
		    (row->count && digits > row->group_digits) ||
		    row->count + digits / 2 > MAX_ROW_BYTES)
			break;
		if (!row->count)
			row->group_digits = digits;
		for (size_t i = 0; i < digits; i += 2)
			row->bytes[row->count++] = hex_pair(at + i);
	}
	/* What is left must be the characters, one for each byte, and the marks around them. */
	row->damaged = end - at > (ptrdiff_t)row->count + 3;
}

/* Descriptors never begin with zeros, so bare hex is not taken for an offset. */
static bool is_first_row(const struct row *row)
{
	return row->offset && row->count >= 2 &&
	       (row->colon || ends_word(row->offset[strspn(row->offset, "0")]));
}

/* The dump's length before this row, in the first radix that has fitted every row so far. */
static unsigned long long size_before(struct rows *rows, const struct row *row)
{
	size_t size = rows->input->dumps->size;
	unsigned long long result = ULLONG_MAX;

	for (size_t i = ARRAY_SIZE(radixes); i--;) {
		unsigned long long said =
			strtoull(row->offset, NULL, radixes[i]) - rows->start + rows->base;
		/* A dump in words is padded, and closes with its true length. */
		bool padded = rows->words && !row->count && said + 1 == size;

		rows->ruled_out[i] |= rows->repeating ? said < size : said != size && !padded;
		if (!rows->ruled_out[i])
			result = said;
	}
	return result;
}

/* Brings the dump to the length that a row's offset says. */
static bool reach_offset(struct rows *rows, const struct row *row, unsigned line)
{
	struct dump *dump = rows->input->dumps;
	unsigned long long size = size_before(rows, row);

	if (size == ULLONG_MAX)
		return input_fail(
			rows->input,
			"line %u: its offset does not follow the %zu bytes before it; is a "
			"line missing?",
			line, dump->size - rows->base);
	while (dump->size < size)
		if (!input_add_byte(rows->input, dump->bytes[dump->size - rows->last_count], 0))
			return false;
	dump->size = size;
	rows->repeating = false;
	return true;
}

static void add_row(struct rows *rows, const struct row *row, unsigned line)
{
	if (row->damaged || (rows->words && row->count % 2))
		input_fail(rows->input, "line %u: expected hexadecimal bytes, found other text",
			   line);
	if (rows->input->dumps->size && !reach_offset(rows, row, line))
		return;
	for (unsigned i = 0; i < row->count; i++)
		input_add_byte(rows->input, row->bytes[i ^ rows->words], 0);
	rows->last_count = row->count;
}

/* The device descriptor and each configuration may have been dumped one by one. */
static void start_again(struct rows *rows, const struct row *row, unsigned line)
{
	rows->base = rows->input->dumps->size;
	rows->repeating = false;
	if (row->bytes[!rows->words] != USB_DT_CONFIG)
		input_fail(rows->input,
			   "line %u: a second dump begins here; keep only one device's", line);
	add_row(rows, row, line);
}

bool read_hex_rows(struct input *input, const char *text)
{
	struct line line = { .next = text };
	struct rows rows = { .input = input };
	struct row row;

	do {
		if (!line_next(&line))
			return false;
		parse_row(&row, &line);
	} while (!is_first_row(&row));
	input_add_dump(input);
	rows.start = strtoull(row.offset, NULL, 16);
	/* Plain hexdump and `od -x` print little-endian words. */
	rows.words = row.group_digits == 4 && starts_dump(row.bytes[1], row.bytes[0]);
	if (!rows.words && !starts_dump(row.bytes[0], row.bytes[1]))
		return true;
	add_row(&rows, &row, line.number);
	while (!input->error[0] && line_next(&line)) {
		parse_row(&row, &line);
		if (row.count >= 2 && strtoull(row.offset, NULL, 16) == rows.start)
			start_again(&rows, &row, line.number);
		else if (row.offset && rows.last_count)
			add_row(&rows, &row, line.number);
		else if (line.length == 1 && line.text[0] == '*')
			rows.repeating = true;
	}
	return true;
}
