// SPDX-License-Identifier: MIT
/* Bytes with no offsets: 1201..., 12 01, 12:01, 0x12, 0x01 or \x12\x01, among captions. */
#include <ctype.h>
#include <string.h>

#include "verifier/input/reader.h"

#define SEPARATORS " ,;:-\"'"

struct scan {
	const char *at, *end;
	size_t digits; /* left in this word */
};

enum {
	LINE_END = -1,
	NOT_HEX = -2
};

static struct scan scan_line(const struct line *line)
{
	return (struct scan){ .at = line->text, .end = line->text + line->length };
}

static int next_byte(struct scan *scan)
{
	if (!scan->digits) {
		bool prefixed;

		scan->at += strspn(scan->at, SEPARATORS);
		if (scan->at >= scan->end)
			return LINE_END;
		prefixed = (*scan->at == '0' || *scan->at == '\\') &&
			   tolower((unsigned char)scan->at[1]) == 'x';
		scan->at += prefixed ? 2 : 0;
		scan->digits = strspn(scan->at, HEX_DIGITS);
		if (prefixed && scan->digits == 1) {
			scan->digits = 0;
			return (int)hex_pair((const char[]){ '0', *scan->at++ });
		}
		/* A wider number after 0x might have either byte order. */
		if (!scan->digits || scan->digits % 2 || (prefixed && scan->digits > 2))
			return NOT_HEX;
	}
	scan->digits -= 2;
	scan->at += 2;
	return (int)hex_pair(scan->at - 2);
}

static bool is_bytes(const struct line *line)
{
	struct scan scan = scan_line(line);
	int byte;

	while ((byte = next_byte(&scan)) >= 0)
		;
	return byte == LINE_END;
}

/* A line that is mostly digits holds mistyped bytes, and must not be passed over. */
static bool is_caption(const struct line *line)
{
	size_t digits = 0, others = 0;

	for (size_t i = 0; i < line->length; i++) {
		unsigned char character = line->text[i];

		digits += isdigit(character) != 0;
		others += isalpha(character) && !isxdigit(character) && tolower(character) != 'x';
	}
	return digits <= others;
}

/* Looks past the line's end, as there may be one byte a line. */
static bool begins_descriptors(struct line line)
{
	struct scan scan = scan_line(&line);
	int length = next_byte(&scan), type = length < 0 ? NOT_HEX : next_byte(&scan);

	if (type == LINE_END && line_next(&line)) {
		scan = scan_line(&line);
		type = next_byte(&scan);
	}
	return type >= 0 && starts_dump(length, type);
}

bool read_bare_hex(struct input *input, const char *text)
{
	struct line line = { .next = text };

	do {
		if (!line_next(&line))
			return false;
	} while (!begins_descriptors(line));
	input_add_dump(input);
	do {
		struct scan scan = scan_line(&line);

		if (is_bytes(&line))
			for (int byte; (byte = next_byte(&scan)) >= 0;)
				input_add_byte(input, byte, 0);
		else if (!input->dumps->size || !is_caption(&line))
			input_fail(input,
				   "line %u: expected only bytes of two hexadecimal digits, found "
				   "\"%.*s\"",
				   line.number, line.length < 60 ? (int)line.length : 60,
				   line.text);
	} while (!input->error[0] && line_next(&line));
	return true;
}
