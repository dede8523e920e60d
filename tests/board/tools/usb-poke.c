// SPDX-License-Identifier: MIT
/* A host that behaves as snd-usb-audio never would, toward the virtual board's own gadget. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stddef.h> /* linux/usb/audio.h forgets it. */
#include <linux/usb/audio.h>
#include <linux/usbdevice_fs.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/board/tools/usbfs.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MAX_CONTROL_BYTES 4096
#define URBS 4
#define PACKETS_PER_URB 8
#define CLASS_INTERFACE (USB_TYPE_CLASS | USB_RECIP_INTERFACE)
#define CLASS_ENDPOINT (USB_TYPE_CLASS | USB_RECIP_ENDPOINT)

static unsigned int number(const char *text)
{
	char *end;
	unsigned long value = strtoul(text, &end, 0);

	if (end == text || *end)
		errx(2, "'%s' is not a number", text);
	return value;
}

/* SIGTERM is blocked and polled, so that the host's drivers always get their interfaces back. */
static bool told_to_stop(void)
{
	sigset_t pending;

	sigpending(&pending);
	return sigismember(&pending, SIGTERM);
}

static int do_control(struct usbfs *usb, char **args)
{
	struct usb_ctrlrequest setup = { number(args[0]), number(args[1]), number(args[2]),
					 number(args[3]) };
	bool in = setup.bRequestType & USB_DIR_IN;
	size_t bytes = in ? number(args[4]) : strlen(args[4]) / 2;
	uint8_t data[MAX_CONTROL_BYTES];
	int length;

	if (bytes > sizeof(data))
		errx(2, "a request carries %zu bytes at most", sizeof(data));
	for (size_t i = 0; !in && i < bytes; i++)
		if (sscanf(args[4] + 2 * i, "%2hhx", &data[i]) != 1)
			errx(2, "'%s' is not hexadecimal", args[4]);
	setup.wLength = bytes;
	/* usbfs lets vendor requests through, but class requests only to interfaces we hold. */
	if ((setup.bRequestType & USB_RECIP_MASK) != USB_RECIP_DEVICE)
		usbfs_claim_all(usb);
	length = usbfs_control(usb, setup, data);
	if (length < 0 && length != -EPIPE) {
		warnx("%s", strerror(-length));
		return 1;
	}
	for (int i = 0; in && i < length; i++)
		printf("%02x", data[i]);
	puts(length < 0 ? "stall" : "");
	return 0;
}

/* Mostly a small number, which is likely to name something; now and then any byte. */
static uint8_t random_field(unsigned int plausible)
{
	return random() % (random() % 8 ? plausible : 256);
}

static struct usb_ctrlrequest random_request(unsigned int interfaces)
{
	static const uint16_t lengths[] = {
		0, 1, 1, 2, 2, 2, 3, 4, 8, 14, 64, 65, 255, 1024, 4096
	};
	struct usb_ctrlrequest setup = { .bRequestType = random() % 2 ? USB_DIR_IN : USB_DIR_OUT };

	setup.bRequest = random_field(random() % 2 ? 3 : 12);
	if (random() % 2)
		setup.bRequest |= setup.bRequestType; /* Class 1 repeats the direction here. */
	setup.wValue = random_field(random() % 2 ? 3 : 12) << 8;
	setup.wValue |= random() % 2 ? 0 : random_field(4);
	setup.wLength = lengths[random() % ARRAY_SIZE(lengths)];
	if (random() % 4) {
		setup.bRequestType |= CLASS_INTERFACE;
		setup.wIndex = random_field(13) << 8;
		setup.wIndex |= random() % 2 ? 0 : random() % interfaces;
	} else {
		setup.bRequestType |= CLASS_ENDPOINT;
		setup.wIndex = 1 + random() % 7;
		setup.wIndex |= random() % 2 ? USB_DIR_IN : 0;
	}
	/* Blind chance seldom finds a control, so a third are aimed at a feature unit's. */
	if (random() % 3 == 0) {
		static const uint8_t units[] = { 2, 5, 7 };

		setup.bRequestType = (setup.bRequestType & USB_DIR_IN) | CLASS_INTERFACE;
		setup.bRequest = (random() % 2 ? setup.bRequestType & USB_DIR_IN : 0) | UAC__CUR;
		setup.wValue = (1 + random() % 8) << 8 | random() % 4 / 3;
		setup.wIndex = units[random() % ARRAY_SIZE(units)] << 8;
		setup.wLength = lengths[1 + random() % 9];
	}
	return setup;
}

static int do_flood(struct usbfs *usb, char **args)
{
	const struct usb_config_descriptor *config = (void *)usb->config;
	unsigned int count = number(args[1]), answered = 0, stalled = 0, failed = 0;
	uint8_t data[MAX_CONTROL_BYTES] = {};

	srandom(number(args[0]));
	usbfs_claim_all(usb);
	while (answered + stalled + failed < count && failed < 10) {
		struct usb_ctrlrequest setup = random_request(config->bNumInterfaces);
		int length;

		for (int i = 0; i < 16; i++)
			data[i] = random();
		length = usbfs_control(usb, setup, data);
		if (length == -ENOENT)
			continue; /* usbfs knows of no such endpoint, and sent nothing. */
		answered += length >= 0;
		stalled += length == -EPIPE;
		if (length < 0 && length != -EPIPE) {
			failed++;
			warnx("%02x %02x %04x %04x length %u: %s", setup.bRequestType,
			      setup.bRequest, setup.wValue, setup.wIndex, setup.wLength,
			      strerror(-length));
		}
	}
	printf("{\"answered\": %u, \"stalled\": %u, \"failed\": %u}\n", answered, stalled, failed);
	return failed > 0;
}

static int do_reset(struct usbfs *usb, char **args)
{
	(void)args;
	if (ioctl(usb->fd, USBDEVFS_RESET))
		err(1, "reset");
	return 0;
}

static int do_select(struct usbfs *usb, char **args)
{
	usbfs_claim_all(usb);
	usbfs_select(usb, number(args[0]), number(args[1]));
	puts("selected");
	while (!told_to_stop())
		usleep(50000);
	return 0;
}

struct feed {
	uint8_t feedback_address; /* If given, it is polled, and every packet is full. */
	const uint8_t *sound; /* NULL: packets of any length, filled at random. */
	size_t bytes, position;
	unsigned int rate, frame_bytes, remainder;
};

static unsigned int next_packet(struct feed *feed, const struct usbfs_stream *stream, uint8_t *to)
{
	unsigned int bytes;

	if (feed->sound) {
		feed->remainder += feed->rate;
		bytes = feed->remainder / stream->packets_per_s * feed->frame_bytes;
		feed->remainder %= stream->packets_per_s;
	} else if (feed->feedback_address) {
		bytes = stream->max_packet_bytes;
	} else {
		bytes = random() % (stream->max_packet_bytes + 1);
	}
	if (bytes > stream->max_packet_bytes)
		errx(1, "%u bytes do not fit a packet of %u", bytes, stream->max_packet_bytes);
	for (unsigned int i = 0; i < bytes; i++)
		to[i] = feed->sound ? feed->sound[feed->position++ % feed->bytes] : random();
	return bytes;
}

static void submit(struct usbfs *usb, struct usbdevfs_urb *urb, const struct usbfs_stream *stream,
		   struct feed *feed)
{
	urb->buffer_length = 0;
	for (int i = 0; i < urb->number_of_packets; i++) {
		uint8_t *packet = (uint8_t *)urb->buffer + urb->buffer_length;

		urb->iso_frame_desc[i].length =
			urb->endpoint & USB_DIR_IN ? 4 : next_packet(feed, stream, packet);
		urb->buffer_length += urb->iso_frame_desc[i].length;
	}
	if (ioctl(usb->fd, USBDEVFS_SUBMITURB, urb))
		err(1, "submitting packets");
}

/* A device with one fixed rate may stall this, which does no harm. */
static void set_rate(struct usbfs *usb, const struct usbfs_stream *stream, uint32_t rate)
{
	struct usb_ctrlrequest setup = { CLASS_ENDPOINT, UAC_SET_CUR,
					 UAC_EP_CS_ATTR_SAMPLE_RATE << 8, stream->address, 3 };

	if (stream->protocol == UAC_VERSION_2) {
		setup.bRequestType = CLASS_INTERFACE;
		setup.wIndex = stream->clock_id << 8 | stream->control_interface;
		setup.wLength = 4;
	}
	usbfs_control(usb, setup, &rate);
}

static int stream_out(struct usbfs *usb, char **args, struct feed *feed)
{
	struct usbfs_stream stream = usbfs_find_stream(usb, number(args[0]), number(args[1]));
	int urbs = feed->feedback_address ? 2 * URBS : URBS;
	struct usbdevfs_urb *urb;
	size_t urb_bytes = sizeof(*urb) + PACKETS_PER_URB * sizeof(urb->iso_frame_desc[0]);

	usbfs_claim_all(usb);
	usbfs_select(usb, number(args[0]), number(args[1]));
	if (feed->rate)
		set_rate(usb, &stream, feed->rate);
	for (int i = 0; i < urbs; i++) {
		urb = calloc(1, urb_bytes + PACKETS_PER_URB * stream.max_packet_bytes);
		if (!urb)
			err(1, "calloc");
		urb->type = USBDEVFS_URB_TYPE_ISO;
		urb->flags = USBDEVFS_URB_ISO_ASAP;
		urb->endpoint = i < URBS ? stream.address : feed->feedback_address;
		urb->number_of_packets = PACKETS_PER_URB;
		urb->buffer = (uint8_t *)urb + urb_bytes;
		submit(usb, urb, &stream, feed);
	}
	puts("selected");
	for (int pending = urbs; pending;) {
		if (ioctl(usb->fd, USBDEVFS_REAPURB, &urb))
			err(1, "reaping packets");
		if (told_to_stop()) {
			free(urb);
			pending--;
		} else {
			submit(usb, urb, &stream, feed);
		}
	}
	return 0;
}

static int do_play(struct usbfs *usb, char **args)
{
	struct feed feed = { .rate = number(args[2]), .frame_bytes = number(args[3]) };
	int fd = open(args[4], O_RDONLY);

	feed.bytes = lseek(fd, 0, SEEK_END);
	feed.sound = mmap(NULL, feed.bytes, PROT_READ, MAP_PRIVATE, fd, 0);
	if (feed.sound == MAP_FAILED)
		errx(1, "%s is missing or empty", args[4]);
	close(fd);
	return stream_out(usb, args, &feed);
}

static int do_garbage(struct usbfs *usb, char **args)
{
	srandom(number(args[2]));
	return stream_out(usb, args, &(struct feed){});
}

static int do_fill(struct usbfs *usb, char **args)
{
	return stream_out(usb, args, &(struct feed){ .feedback_address = number(args[2]) });
}

static int do_fetch(struct usbfs *usb, char **args)
{
	uint8_t data[64];
	struct usbdevfs_bulktransfer transfer = { number(args[1]), sizeof(data), 20, data };
	int length;

	usbfs_claim(usb, number(args[0]));
	while ((length = ioctl(usb->fd, USBDEVFS_BULK, &transfer)) > 0)
		for (int i = 0; i < length; i++)
			printf("%02x%s", data[i], i + 1 < length ? "" : "\n");
	return length < 0 && errno != ETIMEDOUT;
}

static const struct command {
	const char *name;
	int arguments;
	int (*run)(struct usbfs *usb, char **args);
	const char *help;
} commands[] = {
	{ "control", 5, do_control, "TYPE REQUEST VALUE INDEX LENGTH|HEX: prints data or 'stall'" },
	{ "flood", 2, do_flood, "SEED COUNT: random class requests; each must end in time" },
	{ "fetch", 2, do_fetch, "INTERFACE ENDPOINT: prints the interrupt reports that wait" },
	{ "reset", 0, do_reset, "resets the bus" },
	{ "select", 2, do_select, "INTERFACE SETTING: holds it, silent, until SIGTERM" },
	{ "play", 5, do_play, "INTERFACE SETTING RATE FRAME_BYTES FILE: ignores feedback" },
	{ "garbage", 3, do_garbage, "INTERFACE SETTING SEED: OUT packets of random lengths" },
	{ "fill", 3, do_fill, "INTERFACE SETTING FEEDBACK_ENDPOINT: OUT packets at their largest" },
};

int main(int argc, char **argv)
{
	sigset_t term;

	sigemptyset(&term);
	sigaddset(&term, SIGTERM);
	sigprocmask(SIG_BLOCK, &term, NULL);
	setlinebuf(stdout);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		struct usbfs usb;
		int status;

		if (argc != 2 + commands[i].arguments || strcmp(argv[1], commands[i].name) != 0)
			continue;
		usbfs_open(&usb);
		status = commands[i].run(&usb, argv + 2);
		usbfs_close(&usb);
		return status;
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(stderr, "usb-poke %s %s\n", commands[i].name, commands[i].help);
	return 2;
}
