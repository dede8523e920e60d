// SPDX-License-Identifier: MIT
/* Prints a simulated device's descriptors, for the tests of the command line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/verifier/sim.h"

int main(int argc, char **argv)
{
	struct sim *sim = sim_create(argc > 1 && !strcmp(argv[1], "class3") ? class3_device :
									      application_note);
	size_t written = fwrite(sim->dump, sim->dump_size, 1, stdout);

	free(sim);
	return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
