// SPDX-License-Identifier: MIT
#include "daemon/usb/functionfs/pipe.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/ffs/patch.h"
#include "support/macros.h"

#define RECORD_ALIGNMENT 16
#define LENGTH_BYTES sizeof(int32_t)
/* A request cannot wrap around the ring's end. A longer ring splits fewer requests. */
#define SPARE_SLOTS 60

bool pipe_init(struct pipe *pipe, bool to_host, unsigned int capacity, size_t packet_bytes)
{
	*pipe = (struct pipe){
		.to_host = to_host,
		.capacity = capacity + SPARE_SLOTS,
		.record_bytes = roundup(LENGTH_BYTES + packet_bytes, RECORD_ALIGNMENT),
	};
	pipe->max_request_packets =
		MIN(FFS_RECORDS_MAX, FFS_RECORDS_MAX_BYTES / pipe->record_bytes);
	pipe->slots = calloc(pipe->capacity, sizeof(*pipe->slots));
	pipe->buffers = calloc(pipe->capacity, pipe->record_bytes);
	return pipe->slots && pipe->buffers;
}

void pipe_set_record_size(const struct pipe *pipe, int fd)
{
	ioctl(fd, FFS_ENDPOINT_RECORDS, (unsigned long)pipe->record_bytes);
}

void pipe_release(struct pipe *pipe)
{
	free(pipe->slots);
	free(pipe->buffers);
}

static unsigned int slot_index(const struct pipe *pipe, unsigned int from_head)
{
	unsigned int index = pipe->head + from_head;

	return index < pipe->capacity ? index : index - pipe->capacity;
}

static const struct pipe_slot *pop(struct pipe *pipe)
{
	const struct pipe_slot *slot = &pipe->slots[pipe->head];

	if (!pipe->queued || !slot->done)
		return NULL;
	pipe->head = slot_index(pipe, 1);
	pipe->queued--;
	return slot;
}

void pipe_start(struct pipe *pipe, int fd, unsigned int depth, unsigned int wake_every)
{
	while (pop(pipe))
		continue;
	/* A change of rate leaves the endpoint running, so these may yet carry the new stream. */
	pipe->inherited = pipe->queued;
	pipe->fd = fd;
	pipe->depth = MIN(depth, pipe->capacity);
	pipe->wake_every = wake_every;
	pipe->running = true;
	pipe->halted = pipe->has_moved = false;
	pipe->missed = 0;
}

bool pipe_restart_endpoint(struct pipe *pipe)
{
	if (ioctl(pipe->fd, FFS_ENDPOINT_RESTART))
		return false;
	pipe->inherited = pipe->queued;
	pipe->has_moved = false;
	pipe->missed = 0;
	return true;
}

/*
 * Whether the whole endpoint has stopped. A missed, damaged or overlong packet spoils only itself.
 */
static bool endpoint_refused(long result)
{
	return result == -ESHUTDOWN || result == -EAGAIN || result == -EINVAL ||
	       result == -ENODEV || result == -ECONNRESET || result == -EBADF ||
	       result == -EFAULT || result == -ENOMEM || result == -ENOBUFS;
}

/* A damaged or overlong packet did come in its frame. Only the host can tell that of a write. */
static bool was_missed(const struct pipe *pipe, long result)
{
	return pipe->to_host ? result < 0 : result == -ENODATA;
}

const struct pipe_slot *pipe_take(struct pipe *pipe)
{
	const struct pipe_slot *slot;

	while ((slot = pop(pipe))) {
		bool inherited = pipe->inherited;

		pipe->inherited -= inherited;
		pipe->quiet_s = 0;
		if (!endpoint_refused(slot->result)) {
			pipe->missed = was_missed(pipe, slot->result) ? pipe->missed + 1 : 0;
			pipe->has_moved |= slot->result >= 0;
			pipe->woke |= slot->wakes;
			return slot;
		}
		/* The host has changed something, and the control thread is about to hear what. */
		pipe->halted |= !inherited;
	}
	return NULL;
}

static int32_t *record_of(const struct pipe *pipe, const struct pipe_slot *slot)
{
	return (int32_t *)(pipe->buffers + (size_t)(slot - pipe->slots) * pipe->record_bytes);
}

uint8_t *pipe_buffer(const struct pipe *pipe, const struct pipe_slot *slot)
{
	return (uint8_t *)(record_of(pipe, slot) + 1);
}

static struct pipe_slot *newest(const struct pipe *pipe)
{
	return &pipe->slots[slot_index(pipe, pipe->queued - 1)];
}

/* Gives the first `count` packets of a request their results. `result` is as the module's. */
static void report(struct pipe *pipe, struct pipe_slot *last, unsigned int count, long result)
{
	for (; last->reported < count; last->reported++) {
		struct pipe_slot *slot = last + 1 - last->request_packets + last->reported;

		if (result < 0)
			slot->result = result;
		else if (pipe->to_host && result >> last->reported & 1)
			slot->result = -EIO; /* The module does not say why a write failed. */
		else
			slot->result = *record_of(pipe, slot);
		slot->done = true;
	}
}

void pipe_complete(struct iocb *request, long result)
{
	struct pipe_slot *last = container_of(request, struct pipe_slot, request);

	report(request->data, last, last->request_packets, result);
}

bool pipe_peek(struct pipe *pipe)
{
	for (unsigned int i = 0; i < pipe->queued; i++) {
		struct pipe_slot *last = &pipe->slots[slot_index(pipe, i)];
		struct ffs_progress progress = { .offset = last - pipe->slots };
		unsigned int before = last->reported;

		if (last->done || !last->request_packets)
			continue;
		if (before + 1 == last->request_packets ||
		    ioctl(pipe->fd, FFS_ENDPOINT_PROGRESS, &progress))
			return false;
		/* The last packet holds the request, so it stays until that has ended. */
		report(pipe, last,
		       MIN((unsigned int)__builtin_ctz(~progress.done), last->request_packets - 1),
		       progress.missed);
		return last->reported > before;
	}
	return false;
}

void pipe_flush(struct pipe *pipe, struct batch *batch)
{
	struct pipe_slot *last;
	void *start;
	size_t bytes;

	if (!pipe->gathered)
		return;
	last = newest(pipe);
	start = record_of(pipe, last + 1 - pipe->gathered);
	bytes = pipe->gathered * pipe->record_bytes;
	if (pipe->to_host)
		io_prep_pwrite(&last->request, pipe->fd, start, bytes, last - pipe->slots);
	else
		io_prep_pread(&last->request, pipe->fd, start, bytes, last - pipe->slots);
	last->request.data = pipe;
	last->request_packets = pipe->gathered;
	pipe->gathered = 0;
	batch->requests[batch->count++] = &last->request;
}

uint8_t *pipe_add(struct pipe *pipe, struct batch *batch, size_t length)
{
	unsigned int index = slot_index(pipe, pipe->queued++);
	struct pipe_slot *slot = &pipe->slots[index];

	slot->request_packets = slot->reported = 0;
	slot->done = slot->wakes = false;
	/* With some caches, writing beside a read that is under way could undo its packet. */
	if (pipe->to_host)
		*record_of(pipe, slot) = (int32_t)length;
	if (++pipe->gathered == pipe->max_request_packets || index + 1 == pipe->capacity)
		pipe_flush(pipe, batch);
	pipe_wake_sooner(pipe, batch);
	return pipe_buffer(pipe, slot);
}

void pipe_wake_sooner(struct pipe *pipe, struct batch *batch)
{
	if (pipe->wake_every && ++pipe->since_wake >= pipe->wake_every)
		pipe_wake_at_last(pipe, batch);
}

void pipe_wake_at_last(struct pipe *pipe, struct batch *batch)
{
	struct pipe_slot *slot = newest(pipe);

	pipe_flush(pipe, batch);
	io_set_eventfd(&slot->request, batch->event_fd);
	slot->wakes = true;
	pipe->since_wake = 0;
}
