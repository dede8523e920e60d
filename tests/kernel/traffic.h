/* SPDX-License-Identifier: MIT */
/*
 * Numbered packets that flow between a function and its host, with a thread at each end. Both
 * ends check all that they receive, and abort if it is wrong.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "tests/kernel/harness.h"

enum {
	FLOW_PACKET_BYTES = 64
};

struct tally {
	atomic_ulong requests, restarts, cancels, queries, contexts;
};

struct flow {
	const char *name;
	int file; /* The function's. */
	uint8_t address; /* The host's. */
	bool isochronous;
	struct tally *tally;

	/* While this is set, the function's thread restarts, cancels and queries at random. */
	atomic_bool stormy;
	atomic_ulong turns; /* Packets that the controller has dealt with, well or not. */
	atomic_ulong arrivals; /* Packets that reached the other end. */

	unsigned int seed;
	atomic_bool ending;
	pthread_t function_thread;
	uint32_t last_sent, last_received;
};

void flow_start(struct flow *flow);
/* The function's thread ends its AIO context with requests still queued. */
void flow_stop(struct flow *flow);

struct flow_host {
	int device;
	struct flow *flows;
	size_t flow_count;
	pthread_t thread;
};

void flow_host_start(struct flow_host *host);
/* Its thread ends when the device has gone. */
void flow_host_wait(struct flow_host *host);
