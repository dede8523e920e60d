// SPDX-License-Identifier: MIT
#include "daemon/usb/functionfs/pipe.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "support/macros.h"

#define BUFFER_ALIGNMENT 16
#define FFS_ENDPOINT_RESTART _IO('g', 160) /* From the patch in kernel/. */

bool pipe_init(struct pipe *pipe, bool to_host, unsigned int capacity, size_t packet_bytes)
{
	*pipe = (struct pipe){
		.to_host = to_host,
		.capacity = capacity,
		.buffer_bytes = roundup(MAX(packet_bytes, 1), BUFFER_ALIGNMENT),
		.slots = calloc(capacity, sizeof(*pipe->slots)),
	};
	pipe->buffers = calloc(capacity, pipe->buffer_bytes);
	return pipe->slots && pipe->buffers;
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

/* As opposed to a packet that was missed, damaged or too long, which spoils only itself. */
static bool endpoint_refused(long result)
{
	return result == -ESHUTDOWN || result == -EAGAIN || result == -EINVAL ||
	       result == -ENODEV || result == -ECONNRESET || result == -EBADF ||
	       result == -EFAULT || result == -ENOMEM;
}

const struct pipe_slot *pipe_take(struct pipe *pipe)
{
	const struct pipe_slot *slot;

	while ((slot = pop(pipe))) {
		bool inherited = pipe->inherited;

		pipe->inherited -= inherited;
		if (!endpoint_refused(slot->result)) {
			pipe->missed = slot->result == -ENODATA ? pipe->missed + 1 : 0;
			pipe->has_moved |= slot->result >= 0;
			pipe->woke |= slot->wakes;
			return slot;
		}
		/* The host has changed something, and the control thread is about to hear what. */
		pipe->halted |= !inherited;
	}
	return NULL;
}

uint8_t *pipe_add(struct pipe *pipe, struct batch *batch, size_t length)
{
	unsigned int index = slot_index(pipe, pipe->queued++);
	struct pipe_slot *slot = &pipe->slots[index];
	uint8_t *buffer = pipe->buffers + index * pipe->buffer_bytes;

	if (pipe->to_host)
		io_prep_pwrite(&slot->request, pipe->fd, buffer, length, 0);
	else
		io_prep_pread(&slot->request, pipe->fd, buffer, length, 0);
	slot->request.data = slot;
	slot->done = slot->wakes = false;
	batch->requests[batch->count++] = &slot->request;
	pipe_wake_sooner(pipe, batch);
	return buffer;
}

void pipe_wake_sooner(struct pipe *pipe, struct batch *batch)
{
	if (pipe->wake_every && ++pipe->since_wake >= pipe->wake_every)
		pipe_wake_at_last(pipe, batch);
}

void pipe_wake_at_last(struct pipe *pipe, struct batch *batch)
{
	struct pipe_slot *slot = &pipe->slots[slot_index(pipe, pipe->queued - 1)];

	io_set_eventfd(&slot->request, batch->event_fd);
	slot->wakes = true;
	pipe->since_wake = 0;
}
