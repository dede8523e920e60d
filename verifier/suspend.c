// SPDX-License-Identifier: MIT
/* Lets the kernel suspend a device that we hold open, waits until it has, and wakes it again. */
#include "verifier/suspend.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/usbdevice_fs.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define POLL_US 10000
#define MAX_POLLS 100

struct attribute {
	char text[32];
};

static int open_attribute(const char *folder, const char *name, int flags)
{
	char path[160];

	snprintf(path, sizeof(path), "%s/power/%s", folder, name);
	return open(path, flags | O_CLOEXEC);
}

static struct attribute get(const char *folder, const char *name)
{
	struct attribute value = { .text = "" };
	int fd = open_attribute(folder, name, O_RDONLY);

	if (fd >= 0) {
		if (read(fd, value.text, sizeof(value.text) - 1) < 0)
			value.text[0] = '\0';
		close(fd);
	}
	return value;
}

static bool set(const char *folder, const char *name, const char *text)
{
	int fd = open_attribute(folder, name, O_WRONLY);
	bool written = fd >= 0 && write(fd, text, strlen(text)) > 0;

	if (fd >= 0)
		close(fd);
	return written;
}

int suspend_and_resume(int fd, const char *folder)
{
	struct attribute control = get(folder, "control"),
			 delay = get(folder, "autosuspend_delay_ms");
	int status = -ENOTSUP;

	if (set(folder, "autosuspend_delay_ms", "0") && set(folder, "control", "auto") &&
	    !ioctl(fd, USBDEVFS_ALLOW_SUSPEND)) {
		for (unsigned i = 0; status && i < MAX_POLLS; i++) {
			usleep(POLL_US);
			if (!strcmp(get(folder, "runtime_status").text, "suspended\n"))
				status = 0;
		}
		if (ioctl(fd, USBDEVFS_FORBID_SUSPEND))
			status = -errno;
	}
	set(folder, "control", control.text);
	set(folder, "autosuspend_delay_ms", delay.text);
	return status;
}
