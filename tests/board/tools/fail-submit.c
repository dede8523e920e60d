// SPDX-License-Identifier: MIT
/* Preloaded, it makes io_submit fail once /tmp/fail-submit appears: "ERRNO COUNT" says how. */
#include <dlfcn.h>
#include <libaio.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define ORDER "/tmp/fail-submit"

int io_submit(io_context_t context, long count, struct iocb *requests[])
{
	static int (*real)(io_context_t, long, struct iocb **);
	static long cause, failures_left;
	FILE *order = fopen(ORDER, "re");
	char line[32], *rest;

	if (order && fgets(line, sizeof(line), order)) {
		cause = strtol(line, &rest, 10);
		failures_left = strtol(rest, NULL, 10);
		unlink(ORDER);
	}
	if (order)
		fclose(order);
	if (failures_left > 0) {
		failures_left--;
		return (int)-cause;
	}
	if (!real)
		real = dlsym(RTLD_NEXT, "io_submit");
	return real(context, count, requests);
}
