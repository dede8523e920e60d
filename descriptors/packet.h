/* SPDX-License-Identifier: MIT */
/* How much of the bus a format takes. */
#ifndef DESCRIPTORS_PACKET_H
#define DESCRIPTORS_PACKET_H

#include "descriptors/config.h"

/* Nine tenths of a full-speed frame, less bit stuffing and the transactions' own bytes. */
#define FULL_SPEED_PERIODIC_BYTES 1100

struct packet_plan {
	unsigned int bytes; /* wMaxPacketSize */
	unsigned int per_ms; /* 1, or at high speed 2, 4 or 8 */
};

unsigned int packet_limit_bytes(enum speed speed);

static inline bool packet_has_spare_frame(const struct config *config, enum sync sync)
{
	return sync == SYNC_ASYNCHRONOUS || (sync == SYNC_ADAPTIVE && config->device.spare_frame);
}

/*
 * The longest service interval whose packet fits. If none does, the shortest, with `bytes` above
 * the limit. With `spare_frame`, a packet has room for more than the nominal rate. Full
 * speed ignores `least_per_ms`.
 */
struct packet_plan packet_plan(enum speed speed, unsigned int rate_hz, unsigned int frame_bytes,
			       bool spare_frame, unsigned int least_per_ms);

/* bInterval of an isochronous endpoint. */
unsigned int packet_interval(enum speed speed, unsigned int per_ms);

#endif
