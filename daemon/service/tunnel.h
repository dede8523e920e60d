/* SPDX-License-Identifier: MIT */
/*
 * The headset's end of the feature report. Each program on the host gets an ordinary connection to
 * the server, whose bytes the reports carry. What is sent stays in the socket until the host says
 * that it has it. The tunnel outlasts the gadget, so that an edit that replugs gets its reply.
 */
#ifndef SERVICE_TUNNEL_H
#define SERVICE_TUNNEL_H

#include <ev.h>

#include "daemon/buttons/hid-request.h"

#define TUNNEL_CONNECTIONS 4
#define TUNNEL_SILENCE_S 30.0

struct tunnel {
	struct hid_remote remote;
	struct ev_loop *loop;
	int (*connect)(struct tunnel *tunnel); /* Gives a socket that never blocks, or -1. */
	uint32_t asker; /* The client that wrote last. */
	ev_timer sweep;
	struct tunnel_connection {
		uint32_t client; /* 0 for a free place. */
		int fd;
		uint32_t received, delivered;
		size_t offered; /* The most beyond `delivered` that a report has had. */
		double heard_s;
	} connections[TUNNEL_CONNECTIONS];
};

void tunnel_init(struct tunnel *tunnel, struct ev_loop *loop,
		 int (*connect)(struct tunnel *tunnel));
void tunnel_release(struct tunnel *tunnel);

#endif
