/* SPDX-License-Identifier: MIT */
/*
 * The requests queued on one isochronous endpoint, as a ring in the order of their packets. Only
 * some of them signal the eventfd, which is how several packets come to share one wake-up.
 */
#ifndef USB_PIPE_H
#define USB_PIPE_H

#include <libaio.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct pipe_slot {
	struct iocb request;
	long result;
	bool done, wakes;
};

struct pipe {
	bool to_host, running, halted;
	int fd;
	unsigned int depth; /* Requests to keep queued. */
	unsigned int wake_every, since_wake; /* In requests; 0 for never. */

	struct pipe_slot *slots;
	uint8_t *buffers;
	size_t buffer_bytes;
	unsigned int capacity, head, queued;
	unsigned int inherited; /* Of those queued, how many are from before the last start. */
	unsigned int missed; /* The latest requests in a row that the controller let pass. */
	bool has_moved; /* Any packet, since the endpoint was started. */
	bool woke; /* A waking request was taken. For the owner to clear. */
};

/* Requests that wait for one io_submit. */
struct batch {
	int event_fd;
	struct iocb **requests;
	unsigned int count;
};

bool pipe_init(struct pipe *pipe, bool to_host, unsigned int capacity, size_t packet_bytes);
void pipe_release(struct pipe *pipe);

/* Whatever has completed so far is forgotten. */
void pipe_start(struct pipe *pipe, int fd, unsigned int depth, unsigned int wake_every);

/*
 * Has the kernel enable the endpoint afresh, which ends the queued requests. Does not block. If the
 * module is too old for that, errno is ENOTTY.
 */
bool pipe_restart_endpoint(struct pipe *pipe);

/*
 * Takes the oldest request whose packet has had its turn on the bus, or returns NULL. If the packet
 * was lost, its result is negative.
 */
const struct pipe_slot *pipe_take(struct pipe *pipe);

static inline bool pipe_has_room(const struct pipe *pipe)
{
	return pipe->running && !pipe->halted && pipe->queued < pipe->depth;
}

/* Adds a request, and returns its buffer. */
uint8_t *pipe_add(struct pipe *pipe, struct batch *batch, size_t length);

/* Makes the request last added a waking one, and counts the next from it. */
void pipe_wake_at_last(struct pipe *pipe, struct batch *batch);

/* Brings the wake-ups one request forward. The request last added must still be in the batch. */
void pipe_wake_sooner(struct pipe *pipe, struct batch *batch);

static inline void pipe_complete(struct iocb *request, long result)
{
	struct pipe_slot *slot = request->data;

	slot->result = result;
	slot->done = true;
}

#endif
