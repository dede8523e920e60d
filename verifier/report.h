// SPDX-License-Identifier: MIT
/* Writes a run's results for people, for programs and for CI. */
#pragma once

#include <stdio.h>

#include "verifier/run.h"

enum detail {
	DETAIL_BRIEF, /* a verdict, then the tests that found something, the gravest first */
	DETAIL_QUIET, /* only failures and warnings */
	DETAIL_ALL
};

/* `subject` names the device or the file. */
void report_text(FILE *out, const struct run *run, const char *subject, enum detail detail);
void report_json(FILE *out, const struct run *run, const char *subject);
/* Call report_junit() once for each device, after _begin() and before _end(). */
void report_junit_begin(FILE *out);
void report_junit(FILE *out, const struct run *run, const char *subject);
void report_junit_end(FILE *out);
/* The topology of every function, for Graphviz. */
void report_graph(FILE *out, const struct model *model);
