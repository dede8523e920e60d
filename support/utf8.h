/* SPDX-License-Identifier: MIT */
/* The one place where a user's bytes become text. All text in the program is UTF-8. */
#ifndef SUPPORT_UTF8_H
#define SUPPORT_UTF8_H

#include <stdbool.h>
#include <stddef.h>

#define UTF8_UNDECODABLE "cannot be decoded as text; save it as UTF-8"

/* Whether the bytes begin with the byte order mark of UTF-16, as Notepad and PowerShell write. */
bool utf8_has_utf16_mark(const void *bytes, size_t length);

/*
 * A file's text, to be freed, with a NUL after it. It has no byte order mark, and its lines end in
 * '\n'. Unless it was UTF-16, its other bytes are as they were, valid or not. `length` is the
 * file's, and becomes the text's. NULL means that it is damaged UTF-16, or that memory ran out.
 */
char *utf8_decode(const void *bytes, size_t *length);

/*
 * Text copied from a web page has spaces and minus signs that only look like ASCII's, and a
 * terminal's has colour codes. This replaces the first, drops the second, and returns the length.
 */
size_t utf8_undo_pasting(char *text, size_t length);

/* Like strspn: the bytes up to the end, a control character, or anything that is not UTF-8. */
size_t utf8_printable_span(const char *text);

#endif
