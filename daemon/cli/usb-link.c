// SPDX-License-Identifier: MIT
#include "daemon/cli/usb-link.h"

#include <math.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

#include "support/clock.h"

#define BUSY_US 2000
#define IDLE_US 50000
#define BUSY_S 0.2 /* For so long after data has moved, more is expected. */
#define REPLUG_S 10.0
#define REPLUG_POLL_US 200000
#define GREETING_MS 5000
#define TRIES 8

enum answer {
	ANSWER_OURS,
	ANSWER_OTHERS, /* Another program came between the write and the read. */
	ANSWER_CLOSED,
	ANSWER_NONE /* The device has gone. */
};

static uint32_t draw(void)
{
	uint32_t number = 0;

	while (getrandom(&number, sizeof(number), 0) != sizeof(number) || !number)
		continue;
	return number;
}

static bool write_frame(struct usb_link *link, bool closed)
{
	struct frame frame = {
		.closed = closed,
		.client = link->client,
		.position = link->sent,
		.received = link->received,
		.length = closed ? 0 : MIN(link->unsent_length, FRAME_DATA_BYTES),
	};
	uint8_t report[HID_REMOTE_BYTES];

	if (frame.length)
		memcpy(frame.data, link->unsent, frame.length);
	frame_encode(&frame, report);
	return link->device && usb_headset_write(link->devices, link->device, report);
}

static enum answer exchange(struct usb_link *link)
{
	uint8_t report[HID_REMOTE_BYTES];
	struct frame frame;
	uint32_t taken;
	int bytes;

	if (!write_frame(link, false) ||
	    (bytes = usb_headset_read(link->devices, link->device, report)) < 0)
		return ANSWER_NONE;
	if (!frame_decode(&frame, report, bytes))
		return ANSWER_CLOSED;
	if (frame.client != link->client)
		return ANSWER_OTHERS;
	taken = frame.received - link->sent;
	if (frame.closed || taken > link->unsent_length || frame.position != link->received)
		return ANSWER_CLOSED;
	link->sent += taken;
	link->unsent_length -= taken;
	if (taken)
		memmove(link->unsent, link->unsent + taken, link->unsent_length);
	link->received += frame.length;
	link->last = frame;
	link->handed = 0;
	return ANSWER_OURS;
}

static enum answer exchange_in_turn(struct usb_link *link)
{
	enum answer answer = exchange(link);

	for (int i = 0; answer == ANSWER_OTHERS && i < TRIES; i++) {
		usleep(draw() % (2 * BUSY_US));
		answer = exchange(link);
	}
	return answer;
}

static void close_device(struct usb_link *link)
{
	usb_headset_close(link->devices, link->device);
	link->device = NULL;
}

/* After a replug its serial number may be another, so it is found by knowing our connection. */
static enum answer find_again(struct usb_link *link)
{
	struct usb_found found[USB_MAX_FOUND];
	const size_t count = usb_devices_find(link->devices, found);
	struct error unused;

	close_device(link);
	for (size_t i = 0; i < count; i++) {
		const bool is_same = !strcmp(found[i].serial, link->found_serial);
		enum answer answer;

		/* With nothing counted yet, another headset would take us for a new client. */
		if (!is_same && !link->sent && !link->received)
			continue;
		link->device = usb_headset_open(link->devices, &found[i], &unused);
		answer = exchange_in_turn(link);
		if (answer == ANSWER_OURS || (answer == ANSWER_CLOSED && is_same)) {
			memcpy(link->found_serial, found[i].serial, TEXT_BYTES);
			return answer;
		}
		close_device(link);
	}
	return ANSWER_NONE;
}

static ssize_t read_stream(void *cookie, char *bytes, size_t room)
{
	struct usb_link *link = cookie;
	double moved_s = clock_now_s(), answered_s = moved_s;
	const double deadline_s =
		link->timeout_ms < 0 ? INFINITY : moved_s + link->timeout_ms / 1e3;
	size_t count;

	while (link->handed == link->last.length) {
		const uint32_t sent = link->sent;
		enum answer answer = exchange_in_turn(link);
		double now_s;

		if (answer == ANSWER_NONE)
			answer = find_again(link);
		now_s = clock_now_s();
		if (answer == ANSWER_CLOSED || now_s > deadline_s || now_s > answered_s + REPLUG_S)
			return 0;
		if (answer != ANSWER_NONE)
			answered_s = now_s;
		if (link->sent != sent)
			moved_s = now_s;
		else if (link->handed == link->last.length)
			usleep(answer == ANSWER_NONE				 ? REPLUG_POLL_US :
			       now_s < moved_s + BUSY_S && link->timeout_ms >= 0 ? BUSY_US :
										   IDLE_US);
	}
	count = MIN(room, link->last.length - link->handed);
	memcpy(bytes, link->last.data + link->handed, count);
	link->handed += count;
	return (ssize_t)count;
}

static int close_stream(void *cookie)
{
	struct usb_link *link = cookie;

	write_frame(link, true);
	free(link->unsent);
	link->unsent = NULL;
	link->unsent_length = 0;
	return 0;
}

void usb_link_send(struct usb_link *link, const char *text)
{
	const size_t length = strlen(text);
	char *longer = realloc(link->unsent, link->unsent_length + length + 1);

	if (!longer)
		return;
	memcpy(longer + link->unsent_length, text, length + 1);
	link->unsent = longer;
	link->unsent_length += length;
}

static void list_serials(const struct usb_found *found, size_t count, struct error *error)
{
	for (size_t i = 0; i < count; i++)
		error_append(error, "%s --usb=%s (%s)", i ? "," : "", found[i].serial,
			     found[i].product);
}

static bool open_device(struct usb_link *link, struct error *error)
{
	struct usb_found found[USB_MAX_FOUND];
	const size_t count = usb_devices_find(link->devices, found);
	const struct usb_found *chosen = NULL;
	unsigned int matches = 0;

	for (size_t i = 0; i < count; i++) {
		if (*link->serial && strcasecmp(link->serial, found[i].serial) != 0)
			continue;
		chosen = &found[i];
		matches++;
	}
	link->is_hopeless = matches > 1;
	if (!count)
		return fail(error, "no headset is plugged in; or it has \"remote\": false, or a "
				   "release before 0.3.0");
	if (matches != 1) {
		error_set(error, "%s; choose one of",
			  matches ? "several headsets are plugged in" :
				    "no headset has that serial number");
		list_serials(found, count, error);
		return false;
	}
	memcpy(link->found_serial, chosen->serial, TEXT_BYTES);
	link->device = usb_headset_open(link->devices, chosen, error);
	/* udev grants the access a moment after the device appears. */
	for (int i = 0; !link->device && i < 3; i++) {
		usleep(REPLUG_POLL_US);
		link->device = usb_headset_open(link->devices, chosen, error);
	}
	link->is_hopeless = !link->device && !access(chosen->path, F_OK);
	return link->device;
}

/* It moves both counts, so that no other headset can take a later request for its own. */
static FILE *greet(struct usb_link *link, struct error *error)
{
	FILE *stream = fopencookie(
		link, "r", (cookie_io_functions_t){ .read = read_stream, .close = close_stream });
	int c = 0;

	link->client = draw();
	link->sent = link->received = 0;
	link->handed = link->last.length = 0;
	link->timeout_ms = GREETING_MS;
	error_set(error, "the headset does not answer");
	if (!stream)
		return NULL;
	usb_link_send(link, "{\"command\":\"hello\"}\n");
	for (int count = 0; c != '\n'; count++) {
		c = getc(stream);
		if (c == EOF || count == BUFSIZ) {
			fclose(stream);
			return NULL;
		}
	}
	return stream;
}

FILE *usb_link_connect(struct usb_link *link, struct error *error)
{
	uint8_t report[HID_REMOTE_BYTES];

	if (!link->devices)
		link->devices = usb_devices_new(error);
	link->is_hopeless = !link->devices;
	if (!link->devices)
		return NULL;
	if (link->device && usb_headset_read(link->devices, link->device, report) < 0)
		close_device(link);
	if (!link->device && !open_device(link, error))
		return NULL;
	if (usb_headset_read(link->devices, link->device, report) > FRAME_AT_VERSION &&
	    report[FRAME_AT_VERSION] != FRAME_VERSION) {
		link->is_hopeless = true;
		error_set(error,
			  "the headset speaks version %u of the protocol, and this program version "
			  "%d; install the same release on both",
			  report[FRAME_AT_VERSION], FRAME_VERSION);
		return NULL;
	}
	return greet(link, error);
}
