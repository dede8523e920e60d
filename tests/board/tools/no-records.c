// SPDX-License-Identifier: MIT
/* Preloaded, it makes the kernel's module look like one whose patch has no records. */
#include <errno.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "daemon/ffs/patch.h"

int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;
	void *argument;

	va_start(arguments, request);
	argument = va_arg(arguments, void *);
	va_end(arguments);
	if (request != FFS_ENDPOINT_RECORDS)
		return (int)syscall(SYS_ioctl, fd, request, argument);
	/* FunctionFS says this to any ioctl of its own while the endpoint is not enabled. */
	errno = EAGAIN;
	return -1;
}
