// SPDX-License-Identifier: MIT
/*
 * A table that came as text. acpidump, the "Raw Table Data" that ends iasl's .dsl, and xxd all
 * print rows of an offset, a colon, up to 16 bytes, and those bytes again as characters.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "gadget-config/nhlt/table.h"
#include "support/bytes.h"
#include "support/utf8.h"

#define ROW_BYTES 16
#define MAX_LINE 128
#define BLANKS " \t"
#define REMEDY "`sudo cat " NHLT_SYSFS_PATH " > nhlt.bin`"

struct lines {
	const char *at, *end;
	char text[MAX_LINE];
};

struct row {
	unsigned long long offset;
	unsigned int count;
	uint8_t bytes[ROW_BYTES];
};

/* Any table has a zero in its header: the highest byte of its length. */
bool nhlt_is_text(const uint8_t *bytes, size_t length)
{
	return length >= NHLT_LENGTH_OFFSET + 4 &&
	       (utf8_has_utf16_mark(bytes, length) ||
		!memchr(bytes, 0, MIN(length, NHLT_HEADER_BYTES)));
}

/* Keeps only printable ASCII. */
static bool next_line(struct lines *lines)
{
	size_t length = 0;
	uint8_t byte = 0;

	while (lines->at < lines->end && byte != '\n') {
		byte = (uint8_t)*lines->at++;
		if ((byte == '\t' || (byte >= ' ' && byte <= '~')) && length < MAX_LINE - 1)
			lines->text[length++] = (char)byte;
	}
	lines->text[length] = '\0';
	return length || lines->at < lines->end;
}

static bool parse_row(struct row *row, const char *text)
{
	char *at;

	text += strspn(text, BLANKS ">");
	*row = (struct row){ .offset = strtoull(text, &at, 16) };
	if (!isxdigit((unsigned char)*text) || *at++ != ':')
		return false;
	for (at += strspn(at, BLANKS); row->count < ROW_BYTES; at += at[2] == ' ' ? 3 : 2) {
		if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
			break;
		row->bytes[row->count++] = strtoul((const char[]){ at[0], at[1], '\0' }, NULL, 16);
	}
	return row->count;
}

static bool next_row(struct lines *lines, struct row *row)
{
	while (next_line(lines))
		if (parse_row(row, lines->text))
			return true;
	return false;
}

/* acpidump prints all of a computer's tables, unless it is asked for one. */
static bool find_first_row(struct lines *lines, struct row *row, struct error *error)
{
	bool other_tables = false;

	while (next_row(lines, row)) {
		if (!row->offset && row->count >= NHLT_LENGTH_OFFSET + 4 &&
		    !memcmp(row->bytes, "NHLT", 4))
			return true;
		other_tables |= !row->offset;
	}
	if (other_tables)
		return fail(error, "no NHLT is among the tables in this text; only some Intel "
				   "computers have one, and " REMEDY " gives it");
	return fail(error, "this text has no table's bytes; give the output of acpidump or xxd, a "
			   ".dsl file with its \"Raw Table Data\", or the binary from " REMEDY);
}

size_t nhlt_parse_text(uint8_t *table, const char *text, size_t length, struct error *error)
{
	struct lines lines = { .at = text, .end = text + length };
	size_t size = 0, stated;
	struct row row;

	if (!find_first_row(&lines, &row, error))
		return 0;
	stated = le_get(row.bytes + NHLT_LENGTH_OFFSET, 4);
	do {
		memcpy(table + size, row.bytes, row.count);
		size += row.count;
	} while (size < stated && next_row(&lines, &row) && row.offset == size);
	if (size >= stated)
		return size;
	error_set(error,
		  "the text breaks off or is mistyped at offset %zu (0x%zx) of the table's %zu "
		  "bytes; give all of it, or the binary from " REMEDY,
		  size, size, stated);
	return 0;
}
