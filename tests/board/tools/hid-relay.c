// SPDX-License-Identifier: MIT
/*
 * hid-relay REQUESTS REPLIES: reads and writes feature reports for vboard/webhid.py, through two
 * FIFOs. It stays, since starting a program for each of 40 reports a second would cost too much.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/hidraw.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* A request and its reply are alike, and small enough to pass a FIFO in one piece. */
struct message {
	int32_t node; /* The number in /dev/hidrawN. */
	int32_t writes;
	int32_t length; /* In a reply, it may be a negative errno. */
	uint8_t report[1024];
};

static int32_t carry_out(struct message *message)
{
	char path[32];
	int fd, result;

	snprintf(path, sizeof(path), "/dev/hidraw%d", message->node);
	fd = open(path, O_RDWR);
	if (fd < 0)
		return -errno;
	result = ioctl(fd,
		       message->writes ? HIDIOCSFEATURE(message->length) :
					 HIDIOCGFEATURE(message->length),
		       message->report);
	if (result < 0)
		result = -errno;
	close(fd);
	return result;
}

int main(int argc, char **argv)
{
	struct message message;
	int requests, replies;

	if (argc != 3)
		errx(2, "usage: hid-relay REQUESTS REPLIES");
	/* Open at both ends, a FIFO never reads as ended. */
	requests = open(argv[1], O_RDWR);
	replies = open(argv[2], O_RDWR);
	if (requests < 0 || replies < 0)
		err(1, "cannot open the FIFOs");
	while (read(requests, &message, sizeof(message)) == sizeof(message)) {
		message.length = carry_out(&message);
		if (write(replies, &message, sizeof(message)) != sizeof(message))
			break;
	}
	err(1, "cannot reach the harness");
}
