// SPDX-License-Identifier: MIT
/* Any text is refused in printable words, or gives filters that can run and that print back. */
#include <math.h>

#include "daemon/dsp/filter/parametric.h"
#include "gadget-config/file/eq-text.h"
#include "support/utf8.h"
#include "tests/fuzz/fuzz.h"

static char *print(const struct eq_config *eq)
{
	size_t length;
	char *text;
	FILE *stream = open_memstream(&text, &length);

	eq_text_write(eq, stream);
	fclose(stream);
	return text;
}

static void check_stable(const struct eq_filter *design, unsigned int rate_hz)
{
	struct filter filter = filter_design(design, rate_hz);

	assert(filter.tangent > 0 && filter.damping > 0);
	assert(isfinite(filter.tangent + filter.damping + filter.direct + filter.band +
			filter.low));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct eq_config eq, again;
	char *text, *text_again;
	struct error error;
	bool reads_back;

	if (!eq_text_read(&eq, (const char *)data, size, &error)) {
		assert(*error.text && !error.text[utf8_printable_span(error.text)]);
		return 0;
	}
	for (unsigned int i = 0; i < eq.count; i++) {
		check_stable(&eq.filters[i], 8000);
		check_stable(&eq.filters[i], 192000);
	}
	text = print(&eq);
	reads_back = eq_text_read(&again, text, strlen(text), &error);
	assert(reads_back || !*text);
	text_again = print(&again);
	assert(!strcmp(text, text_again));
	free(text);
	free(text_again);
	return 0;
}
