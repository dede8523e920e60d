// SPDX-License-Identifier: MIT
/* What the text, JSON and JUnit reports have in common. */
#pragma once

#include <stdio.h>

#include "verifier/run.h"

/* The word for a test's result, and the word for one finding's level. */
const char *verdict_name(enum verdict verdict);
const char *level_name(enum verdict level);
/* The finding's line in lsusb's text, or 0 if it has none. */
unsigned finding_line(const struct model *model, const struct finding *finding);
/* One finding a line. Each message goes through `put`, which may escape it. */
void print_findings(FILE *out, const struct run *run, const struct result *result,
		    const char *indent, int (*put)(const char *, FILE *));
