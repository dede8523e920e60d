// SPDX-License-Identifier: MIT
#include "tests/kernel/traffic.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
	REQUESTS = 4,
	RECORDS = 2,
	URBS = 2,
	URB_PACKETS = 16,
	MAX_FLOWS = 3,
	UNTOUCHED = INT32_MIN
};

struct packet {
	uint32_t number;
	uint8_t filling[FLOW_PACKET_BYTES - sizeof(uint32_t)];
};

static struct packet numbered_packet(uint32_t number)
{
	struct packet packet = { .number = number };

	for (size_t i = 0; i < sizeof(packet.filling); i++)
		packet.filling[i] = number + 3 * i;
	return packet;
}

/* A packet may be lost. It may not be damaged, come twice or overtake another. */
static void receive(struct flow *flow, const struct packet *packet, long length)
{
	struct packet expected = numbered_packet(packet->number);

	assert_int_equal(length, sizeof(*packet));
	assert_memory_equal(packet, &expected, sizeof(expected));
	assert_in_range(packet->number, flow->last_received + 1ULL, UINT32_MAX);
	flow->last_received = packet->number;
	flow->arrivals++;
}

static bool goes_to_host(const struct flow *flow)
{
	return flow->address & USB_DIR_IN;
}

struct request {
	struct iocb iocb;
	bool pending;
	struct {
		int32_t length;
		struct packet packet;
	} records[RECORDS];
};

/* The requests are a ring, in the order of their submission. */
struct queue {
	struct flow *flow;
	io_context_t context;
	struct request requests[REQUESTS];
	unsigned int oldest;
};

static void submit(struct queue *queue, struct request *request)
{
	struct flow *flow = queue->flow;

	for (int i = 0; i < RECORDS; i++) {
		request->records[i].length = goes_to_host(flow) ? FLOW_PACKET_BYTES : UNTOUCHED;
		if (goes_to_host(flow))
			request->records[i].packet = numbered_packet(++flow->last_sent);
	}
	(goes_to_host(flow) ? io_prep_pwrite :
			      io_prep_pread)(&request->iocb, flow->file, request->records,
					     sizeof(request->records), request - queue->requests);
	request->iocb.data = request;
	request->pending = true;
	assert_int_equal(io_submit(queue->context, 1, (struct iocb *[]){ &request->iocb }), 1);
	flow->tally->requests++;
}

static void open_context(struct queue *queue)
{
	queue->context = NULL;
	queue->oldest = 0;
	assert_int_equal(io_setup(REQUESTS, &queue->context), 0);
	for (int i = 0; i < REQUESTS; i++)
		submit(queue, &queue->requests[i]);
	queue->flow->tally->contexts++;
}

static void check_result(struct flow *flow, struct request *request, long result)
{
	if (result < 0) {
		assert_true(result == -EAGAIN || result == -ESHUTDOWN || result == -ECONNRESET);
		/* Nothing of it is taken, and a closed endpoint must not make this thread spin. */
		memset(request->records, 0, sizeof(request->records));
		usleep(result == -EAGAIN ? 1000 : 0);
		return;
	}
	assert_in_range(result, 0, (1 << RECORDS) - 1);
	for (int i = 0; !goes_to_host(flow) && i < RECORDS; i++)
		assert_int_equal(request->records[i].length == -ENODATA, result >> i & 1);
	flow->turns += RECORDS;
}

/* Requests may end out of order, when one core gives some back while the other completes one. */
static void reap(struct queue *queue)
{
	struct timespec timeout = { .tv_nsec = 5000000 };
	struct io_event event;
	struct request *request;

	if (io_getevents(queue->context, 1, 1, &event, &timeout) != 1)
		return;
	request = event.data;
	assert_true(request->pending);
	request->pending = false;
	check_result(queue->flow, request, (long)event.res);

	while (!(request = &queue->requests[queue->oldest])->pending) {
		for (int i = 0; !goes_to_host(queue->flow) && i < RECORDS; i++)
			if (request->records[i].length > 0)
				receive(queue->flow, &request->records[i].packet,
					request->records[i].length);
		submit(queue, request);
		queue->oldest = (queue->oldest + 1) % REQUESTS;
	}
}

static void query(struct queue *queue, const struct request *request)
{
	struct progress progress = { .offset = request - queue->requests };

	queue->flow->tally->queries++;
	if (ioctl(queue->flow->file, ENDPOINT_PROGRESS, &progress)) {
		assert_int_equal(errno, ENOENT);
		return;
	}
	assert_true(request->pending);
	assert_in_range(progress.done, 0, (1 << RECORDS) - 2);
	assert_int_equal(progress.missed & ~progress.done, 0);
	for (int i = 0; i < RECORDS; i++)
		if (progress.done >> i & 1)
			assert_int_not_equal(request->records[i].length, UNTOUCHED);
}

/* This follows a completion, so the other core is likely to be in the controller's handler. */
static void disturb(struct queue *queue)
{
	struct flow *flow = queue->flow;
	struct request *request = &queue->requests[rand_r(&flow->seed) % REQUESTS];
	int choice = rand_r(&flow->seed) % 200;

	if (choice == 0) {
		assert_int_equal(io_destroy(queue->context), 0);
		open_context(queue);
	} else if (choice < 10) {
		int result = io_cancel(queue->context, &request->iocb, &(struct io_event){ 0 });

		assert_true(result == -EINPROGRESS || result == -EINVAL);
		flow->tally->cancels += result == -EINPROGRESS;
	} else if (choice < 40 && flow->isochronous) {
		int result = ioctl(flow->file, ENDPOINT_RESTART);

		assert_true(!result || errno == EAGAIN);
		flow->tally->restarts += !result;
	} else {
		query(queue, request);
	}
}

static void *run_function(void *flow)
{
	struct queue queue = { .flow = flow };

	assert_return_code(
		ioctl(queue.flow->file, ENDPOINT_RECORDS, sizeof(queue.requests->records[0])),
		errno);
	open_context(&queue);
	while (!queue.flow->ending) {
		reap(&queue);
		if (queue.flow->stormy)
			disturb(&queue);
	}
	assert_int_equal(io_destroy(queue.context), 0);
	return NULL;
}

void flow_start(struct flow *flow)
{
	assert_int_equal(pthread_create(&flow->function_thread, NULL, run_function, flow), 0);
}

void flow_stop(struct flow *flow)
{
	flow->ending = true;
	assert_int_equal(pthread_join(flow->function_thread, NULL), 0);
}

/* Returns false if the interface's setting lacks the endpoint, or the device has gone. */
static bool submit_urb(int device, struct flow *flow)
{
	int count = flow->isochronous ? URB_PACKETS : 1;
	struct usbdevfs_urb *urb = host_urb_new(count, sizeof(struct packet));
	struct packet *packets = urb->buffer;

	urb->type = flow->isochronous ? USBDEVFS_URB_TYPE_ISO : USBDEVFS_URB_TYPE_INTERRUPT;
	urb->endpoint = flow->address;
	urb->buffer_length = count * (int)sizeof(*packets);
	urb->number_of_packets = flow->isochronous ? count : 0;
	urb->usercontext = flow;
	for (int i = 0; i < count; i++) {
		urb->iso_frame_desc[i].length = sizeof(*packets);
		if (!goes_to_host(flow))
			packets[i] = numbered_packet(++flow->last_sent);
	}
	if (!ioctl(device, USBDEVFS_SUBMITURB, urb))
		return true;
	host_urb_free(urb);
	return false;
}

static void finish_urb(struct usbdevfs_urb *urb)
{
	struct flow *flow = urb->usercontext;
	const struct packet *packets = urb->buffer;

	if (!flow->isochronous && urb->actual_length)
		receive(flow, packets, urb->actual_length);
	for (int i = 0; goes_to_host(flow) && i < urb->number_of_packets; i++)
		if (urb->iso_frame_desc[i].actual_length)
			receive(flow, &packets[i], urb->iso_frame_desc[i].actual_length);
	host_urb_free(urb);
}

static void *run_host(void *argument)
{
	struct flow_host *host = argument;
	int submitted[MAX_FLOWS] = { 0 };
	struct usbdevfs_urb *urb;

	assert_in_range(host->flow_count, 1, MAX_FLOWS);
	do {
		for (size_t i = 0; i < host->flow_count; i++)
			while (submitted[i] < URBS && submit_urb(host->device, &host->flows[i]))
				submitted[i]++;
		poll(&(struct pollfd){ .fd = host->device, .events = POLLOUT }, 1, 5);
		while (!ioctl(host->device, USBDEVFS_REAPURBNDELAY, &urb)) {
			submitted[(struct flow *)urb->usercontext - host->flows]--;
			finish_urb(urb);
		}
	} while (errno == EAGAIN);
	assert_int_equal(errno, ENODEV);
	return NULL;
}

void flow_host_start(struct flow_host *host)
{
	assert_int_equal(pthread_create(&host->thread, NULL, run_host, host), 0);
}

void flow_host_wait(struct flow_host *host)
{
	assert_int_equal(pthread_join(host->thread, NULL), 0);
}
