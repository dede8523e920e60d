// SPDX-License-Identifier: MIT
/* iconv does the decoding. Unlike mbrtowc it needs no locale, which a small board may lack. */
#include "support/utf8.h"

#include <ctype.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "support/macros.h"

#define ESCAPE 0x1b
#define BYTE_ORDER_MARK "\ufeff"

/* Converts as much as is valid and fits, and takes that off both counts. True if that was all. */
static bool convert(const char *to_code, const char *from_code, const void *from, size_t *left,
		    void *to, size_t *room)
{
	iconv_t converter = iconv_open(to_code, from_code);

	if ((intptr_t)converter == -1)
		return false;
	iconv(converter, &(char *){ (char *)from }, left, &(char *){ to }, room);
	iconv_close(converter);
	return !*left;
}

bool utf8_has_utf16_mark(const void *bytes, size_t length)
{
	return length >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2));
}

/* Drops a byte order mark, and makes each line end in '\n'. Returns the new length. */
static size_t even_out(char *text, size_t length)
{
	size_t mark = strlen(BYTE_ORDER_MARK), kept = 0;

	for (size_t i = strncmp(text, BYTE_ORDER_MARK, mark) ? 0 : mark; i < length; i++)
		if (text[i] != '\r' || text[i + 1] != '\n')
			text[kept++] = (char)(text[i] == '\r' ? '\n' : text[i]);
	text[kept] = '\0';
	return kept;
}

char *utf8_decode(const void *bytes, size_t *length)
{
	/* Two bytes of UTF-16 become three at most. An odd one at the end is no character. */
	size_t size = *length / 2 * 3 + 1, room = size, left = *length / 2 * 2;
	char *text = calloc(size + 1, 1);

	if (!text)
		return NULL;
	if (!utf8_has_utf16_mark(bytes, *length)) {
		*length = even_out(memcpy(text, bytes, *length), *length);
	} else if (convert("UTF-8", "UTF-16", bytes, &left, text, &room)) {
		*length = even_out(text, size - room);
	} else {
		free(text);
		return NULL;
	}
	return text;
}

static size_t printable_character_bytes(const char *text)
{
	size_t length, left, room = sizeof(wchar_t);
	wchar_t code = 0;

	if (!(*text & 0x80))
		return *text >= ' ' && *text <= '~';
	left = length = strnlen(text, 4);
	convert("WCHAR_T", "UTF-8", text, &left, &code, &room);
	/* Those below U+00A0 are controls. */
	return code >= 0xa0 && code <= 0x10ffff ? length - left : 0;
}

size_t utf8_printable_span(const char *text)
{
	size_t span = 0, length;

	while ((length = printable_character_bytes(text + span)))
		span += length;
	return span;
}

size_t utf8_undo_pasting(char *text, size_t length)
{
	/* The last is the no-break space of Latin-1, as older programs on Windows save it. */
	static const char *const folds[][2] = {
		{ "\u00a0", " " }, { "\u202f", " " }, { BYTE_ORDER_MARK, " " },
		{ "\u2212", "-" }, { "\u2013", "-" }, { "\xa0", " " },
	};
	char *to = text;

	for (const char *from = text; from < text + length;) {
		size_t bytes = printable_character_bytes(from), i = 0;

		if (*from == ESCAPE) {
			from += 1 + strspn(from + 1, "[(?;:0123456789");
			from += isalpha((unsigned char)*from) != 0;
			continue;
		}
		bytes += !bytes;
		while (i < ARRAY_SIZE(folds) && strncmp(from, folds[i][0], bytes) != 0)
			i++;
		if (i < ARRAY_SIZE(folds) && !folds[i][0][bytes])
			*to++ = *folds[i][1];
		else
			to = (char *)memmove(to, from, bytes) + bytes;
		from += bytes;
	}
	*to = '\0';
	return to - text;
}
