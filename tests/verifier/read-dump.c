// SPDX-License-Identifier: MIT
/* Prints the bytes that uac-verify makes of its standard input, a line of hex for each device. */
#include <stdio.h>
#include <stdlib.h>

#include "verifier/input/input.h"

int main(void)
{
	struct input input;
	bool ok = input_read(&input, "-");

	fputs(input.error, stderr);
	for (unsigned i = 0; ok && i < input.count; i++) {
		fputs(input.dumps[i].error, stderr);
		for (size_t at = 0; at < input.dumps[i].size; at++)
			printf("%02x", input.dumps[i].bytes[at]);
		putchar('\n');
	}
	input_release(&input);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
