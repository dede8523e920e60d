// SPDX-License-Identifier: MIT
/* on-terminal PROGRAM [ARGUMENT...]: runs it on a pseudo-terminal, and passes on what it prints. */
#include <pty.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	char bytes[4096];
	ssize_t length;
	int terminal;
	pid_t child = argc > 1 ? forkpty(&terminal, NULL, NULL, NULL) : -1;

	if (!child)
		execvp(argv[1], argv + 1);
	if (child <= 0)
		return EXIT_FAILURE;
	while ((length = read(terminal, bytes, sizeof(bytes))) > 0 &&
	       write(STDOUT_FILENO, bytes, length) == length)
		continue;
	return EXIT_SUCCESS;
}
