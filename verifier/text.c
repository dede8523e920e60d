// SPDX-License-Identifier: MIT
/* A terminal, JSON and XML all take valid UTF-8 without control characters. */
#include "verifier/text.h"

#include <string.h>

#include "support/utf8.h"
#include "verifier/memory.h"

char *text_printable(const char *text)
{
	char *copy = must(strdup(text)), *at;

	for (at = copy; *(at += utf8_printable_span(at));)
		*at = '?';
	/* XML also forbids U+FFFE and U+FFFF. */
	while ((at = strstr(copy, "\xef\xbf\xbe")) || (at = strstr(copy, "\xef\xbf\xbf")))
		memset(at, '?', 3);
	return copy;
}
