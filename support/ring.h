/* SPDX-License-Identifier: MIT */
/* A queue of bytes from one thread to one other. Neither ever waits. */
#ifndef SUPPORT_RING_H
#define SUPPORT_RING_H

#include <stdatomic.h>

#include "support/macros.h"

/* The counts wrap at twice the size, so that full differs from empty. */
struct ring {
	uint8_t *bytes;
	size_t size;
	atomic_size_t written, read;
};

static inline size_t ring_fill(struct ring *ring)
{
	return (atomic_load(&ring->written) + 2 * ring->size - atomic_load(&ring->read)) %
	       (2 * ring->size);
}

/* Both return how many bytes lie in one piece at `area`. */
static inline size_t ring_readable(struct ring *ring, uint8_t **area)
{
	size_t at = atomic_load(&ring->read) % ring->size, fill = ring_fill(ring);

	*area = ring->bytes + at;
	return MIN(fill, ring->size - at);
}

static inline size_t ring_writable(struct ring *ring, uint8_t **area)
{
	size_t at = atomic_load(&ring->written) % ring->size, fill = ring_fill(ring);

	*area = ring->bytes + at;
	return ring->size - MAX(fill, at);
}

static inline void ring_consume(struct ring *ring, size_t bytes)
{
	atomic_store(&ring->read, (atomic_load(&ring->read) + bytes) % (2 * ring->size));
}

static inline void ring_produce(struct ring *ring, size_t bytes)
{
	atomic_store(&ring->written, (atomic_load(&ring->written) + bytes) % (2 * ring->size));
}

#endif
