/* SPDX-License-Identifier: MIT */
/*
 * The packets queued on one isochronous endpoint, as a ring. Only some of them signal the eventfd,
 * which is how several come to share one wake-up. Those also share one request, in which each
 * packet is a record: its length, and then its bytes.
 */
#ifndef USB_PIPE_H
#define USB_PIPE_H

#include <libaio.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct pipe_slot {
	struct iocb request; /* A request lies in the slot of its last packet. */
	unsigned int request_packets;
	unsigned int reported; /* How many of them were taken before it ended. */
	long result;
	bool done, wakes;
};

struct pipe {
	bool to_host, running, halted;
	int fd;
	unsigned int depth; /* Packets to keep queued. */
	unsigned int wake_every, since_wake; /* In packets; 0 for never. */

	struct pipe_slot *slots;
	uint8_t *buffers;
	size_t record_bytes;
	unsigned int capacity, head, queued;
	unsigned int gathered; /* The last packets queued, which are in no request yet. */
	unsigned int max_request_packets;
	unsigned int inherited; /* Of those queued, how many are from before the last start. */
	unsigned int missed; /* The latest packets in a row that the controller let pass. */
	double quiet_s; /* Since a packet was last taken. The owner adds to it. */
	bool has_moved; /* Any packet, since the endpoint was started. */
	bool woke; /* A packet that signals the eventfd was taken. The owner clears it. */
};

/* Requests that wait for one io_submit. */
struct batch {
	int event_fd;
	struct iocb **requests;
	unsigned int count;
};

bool pipe_init(struct pipe *pipe, bool to_host, unsigned int capacity, size_t packet_bytes);
void pipe_release(struct pipe *pipe);

/* Tells the module the size of this pipe's records. */
void pipe_set_record_size(const struct pipe *pipe, int fd);

/* Whatever has completed so far is forgotten. */
void pipe_start(struct pipe *pipe, int fd, unsigned int depth, unsigned int wake_every);

/*
 * Has the kernel enable the endpoint afresh, which ends the queued requests. It does not block, and
 * fails if the host has just closed the stream or suspended the bus.
 */
bool pipe_restart_endpoint(struct pipe *pipe);

/*
 * Takes the oldest packet that has had its turn on the bus, or returns NULL. If it was lost,
 * its result is negative.
 */
const struct pipe_slot *pipe_take(struct pipe *pipe);

static inline bool pipe_has_room(const struct pipe *pipe)
{
	return pipe->running && !pipe->halted && pipe->queued < pipe->depth;
}

uint8_t *pipe_buffer(const struct pipe *pipe, const struct pipe_slot *slot);

/* Whether there is a packet to take. */
static inline bool pipe_has_news(const struct pipe *pipe)
{
	return pipe->queued && pipe->slots[pipe->head].done;
}

/* Asks how far the oldest unfinished request has come. Returns whether there is more to take. */
bool pipe_peek(struct pipe *pipe);

/* Puts the packets that are in no request yet into one. */
void pipe_flush(struct pipe *pipe, struct batch *batch);

/* Adds a packet, and returns its buffer. */
uint8_t *pipe_add(struct pipe *pipe, struct batch *batch, size_t length);

/* Makes the packet last added a waking one, and counts the next from it. */
void pipe_wake_at_last(struct pipe *pipe, struct batch *batch);

/* Brings the wake-ups one packet forward. The last one added must not have been submitted. */
void pipe_wake_sooner(struct pipe *pipe, struct batch *batch);

void pipe_complete(struct iocb *request, long result);

#endif
