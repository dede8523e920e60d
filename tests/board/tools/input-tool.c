// SPDX-License-Identifier: MIT
/*
 * Both ends of a button press: a uinput device for the board, and a watcher for the host's evdev
 * and hidraw nodes. Times are CLOCK_MONOTONIC, like the tap's.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/uinput.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

/* The device lasts as long as this process. Whatever is written to its node is an event. */
static int create(const char *name)
{
	struct uinput_setup setup = { .id.bustype = BUS_HOST };
	int fd = open("/dev/uinput", O_RDWR);
	char sysname[32];

	if (fd < 0)
		err(1, "/dev/uinput");
	snprintf(setup.name, sizeof(setup.name), "%s", name);
	ioctl(fd, UI_SET_EVBIT, EV_KEY);
	ioctl(fd, UI_SET_EVBIT, EV_REL);
	ioctl(fd, UI_SET_EVBIT, EV_SW);
	ioctl(fd, UI_SET_SWBIT, SW_MUTE_DEVICE);
	for (int code = 1; code < KEY_MAX; code++)
		ioctl(fd, UI_SET_KEYBIT, code);
	for (int code = 0; code < REL_MAX; code++)
		ioctl(fd, UI_SET_RELBIT, code);
	if (ioctl(fd, UI_DEV_SETUP, &setup) || ioctl(fd, UI_DEV_CREATE) ||
	    ioctl(fd, UI_GET_SYSNAME(sizeof(sysname)), sysname) < 0)
		err(1, "creating %s", name);
	printf("ready %s\n", sysname);
	pause();
	return 0;
}

/* Prints "TIME TYPE CODE VALUE" for evdev and "TIME HEX" for hidraw, until the device goes. */
static int watch(const char *path)
{
	int fd = open(path, O_RDONLY), clock = CLOCK_MONOTONIC;
	struct input_event event;
	unsigned char report[64];
	ssize_t length;

	if (fd < 0)
		err(1, "%s", path);
	puts("ready");
	if (ioctl(fd, EVIOCSCLOCKID, &clock) == 0) {
		while (read(fd, &event, sizeof(event)) > 0)
			printf("%ld.%06ld %u %u %d\n", (long)event.input_event_sec,
			       (long)event.input_event_usec, event.type, event.code, event.value);
		return 0;
	}
	while ((length = read(fd, report, sizeof(report))) > 0) {
		struct timespec now;

		clock_gettime(CLOCK_MONOTONIC, &now);
		printf("%ld.%06ld ", (long)now.tv_sec, (long)now.tv_nsec / 1000);
		for (ssize_t i = 0; i < length; i++)
			printf("%02x", report[i]);
		putchar('\n');
	}
	return 0;
}

int main(int argc, char **argv)
{
	setlinebuf(stdout);
	if (argc == 3 && strcmp(argv[1], "create") == 0)
		return create(argv[2]);
	if (argc == 3 && strcmp(argv[1], "watch") == 0)
		return watch(argv[2]);
	errx(2, "usage: input-tool create NAME | watch NODE");
}
