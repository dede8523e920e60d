/* SPDX-License-Identifier: MIT */
/* A host and a controller, with a queue of requests like the FunctionFS transport's. */
#ifndef TESTS_FAKE_PORT_H
#define TESTS_FAKE_PORT_H

#include "daemon/engine/port.h"
#include "tests/daemon/engine/probe.h"

#define FAKE_MAX_DEPTH 32
#define FAKE_MAX_PACKET_FRAMES 100

/* What the controller says of lost packets. */
enum reporting {
	REPORTS_EACH,
	REPORTS_NONE, /* The kernel's audio gadget, or a host that skips a frame. */
	REPORTS_ONE,
	REPORTS_TOO_MANY,
	REPORTINGS
};

struct fake_port {
	struct port port;
	enum direction direction;
	struct probe *probe; /* The host's source, or its recording. */
	enum reporting reporting;
	bool ignores_pitch;
	const struct fake_port
		*follows; /* Whose pitch the host takes instead: implicit feedback. */
	unsigned int to_lose;

	bool running, was_losing;
	double pitch, owed_frames;
	/* Counts of requests. They are queued, then done, then taken and queued again. */
	unsigned int depth, block, done, taken, since_wake;
	struct request {
		int32_t samples[2 * FAKE_MAX_PACKET_FRAMES];
		size_t frames;
		bool lost;
	} requests[FAKE_MAX_DEPTH];
};

/* With 32 bits. The settings before `running` are kept. */
void fake_port_prepare(struct fake_port *fake, unsigned int rate_hz, unsigned int channels,
		       bool has_pitch, struct latency latency);

/* One USB frame. Returns whether that wakes the audio thread. */
bool fake_port_run(struct fake_port *fake, double now_s);

#endif
