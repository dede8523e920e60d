// SPDX-License-Identifier: MIT
/* The command line. */
#pragma once

#include "verifier/bus.h"
#include "verifier/run.h"

#define EXIT_USAGE 2

struct options {
	const char *device, *file; /* with neither, devices are listed */
	const char *pick; /* one of the file's devices */
	struct target target;
	const char *junit, *only;
	enum host hosts;
	enum speed speed;
	bool json, graph, quiet, all;
};

/* Returns -1 to go on, or the status to exit with. */
int options_parse(struct options *options, int argc, char **argv);
/* Prints a message that quotes the user's text, and returns EXIT_USAGE. */
int usage_error(const char *before, const char *text, const char *after);
