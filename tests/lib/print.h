/* SPDX-License-Identifier: MIT */
/* For the unit tests and the fuzzers alike. */
#ifndef TESTS_PRINT_H
#define TESTS_PRINT_H

#include <stdio.h>

#include "gadget-config/file/config-file.h"

/* What `check` prints, to be freed. */
static inline char *unit_print(const struct config *config)
{
	size_t length;
	char *text;
	FILE *stream = open_memstream(&text, &length);

	config_print(config, stream);
	fclose(stream);
	return text;
}

#endif
