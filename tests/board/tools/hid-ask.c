// SPDX-License-Identifier: MIT
/*
 * hid-ask HIDRAW COUNT PER_SECOND REQUEST...: sends the requests in turn through the feature
 * report, COUNT in all, and prints each reply after the milliseconds that it took. It needs no
 * library, so it runs on every board.
 */
#include <fcntl.h>
#include <linux/hidraw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "descriptors/remote-frame.h"
#include "support/clock.h"

#define POLL_US 2000

static struct frame ours;
static char reply[1 << 16];

static bool exchange(int fd, struct frame *answer)
{
	uint8_t report[HID_REMOTE_BYTES];

	frame_encode(&ours, report);
	return ioctl(fd, HIDIOCSFEATURE(sizeof(report)), report) == sizeof(report) &&
	       ioctl(fd, HIDIOCGFEATURE(sizeof(report)), report) == sizeof(report) &&
	       frame_decode(answer, report, sizeof(report));
}

static bool ask(int fd, const char *line)
{
	struct frame answer;

	for (size_t length = 0; !length || reply[length - 1] != '\n';) {
		ours.length = MIN(strlen(line), FRAME_DATA_BYTES);
		memcpy(ours.data, line, ours.length);
		if (!exchange(fd, &answer))
			return false;
		if (answer.client != ours.client) {
			usleep(POLL_US);
			continue;
		}
		if (answer.closed || length + answer.length >= sizeof(reply))
			return false;
		line += answer.received - ours.position;
		ours.position = answer.received;
		ours.received += answer.length;
		memcpy(reply + length, answer.data, answer.length);
		reply[length += answer.length] = '\0';
		if (!*line && !answer.length)
			usleep(POLL_US);
	}
	return true;
}

int main(int argc, char **argv)
{
	const int fd = argc > 4 ? open(argv[1], O_RDWR) : -1;
	const double start_s = clock_now_s();

	ours.client = getpid();
	for (long i = 0; fd >= 0 && i < strtol(argv[2], NULL, 10); i++) {
		double asked_s = start_s + (double)i / strtod(argv[3], NULL);
		char line[4096];

		usleep((useconds_t)MAX(1e6 * (asked_s - clock_now_s()), 0));
		asked_s = clock_now_s();
		snprintf(line, sizeof(line), "%s\n", argv[4 + i % (argc - 4)]);
		if (!ask(fd, line))
			return EXIT_FAILURE;
		printf("%.1f %s", 1e3 * (clock_now_s() - asked_s), reply);
		fflush(stdout);
	}
	return fd >= 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
