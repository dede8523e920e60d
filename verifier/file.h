// SPDX-License-Identifier: MIT
/* Reads --file, and chooses which of its devices to test. */
#pragma once

#include "verifier/input/input.h"
#include "verifier/options.h"

/*
 * Returns how many of the input's first dumps to test, or 0 after saying why on standard error.
 * Release the input either way.
 */
unsigned file_load(struct input *input, const struct options *options);
