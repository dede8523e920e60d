/* SPDX-License-Identifier: MIT */
/* A port of the kernel transport: one PCM of the gadget's sound card. */
#ifndef USB_CARD_PORT_H
#define USB_CARD_PORT_H

#include "daemon/alsa/pcm.h"
#include "daemon/engine/port.h"

/* All zeros is closed. */
struct card_port {
	struct port port;
	struct pcm pcm;
	int epoll_fd;
	bool running;
	size_t mapped_frames;
	size_t queue_frames; /* Kept written ahead of a host that records. */
};

struct card_port_params {
	int card, epoll_fd;
	enum direction direction; /* The stream's. The card's is the other. */
	struct port_format format; /* Without its times. */
	struct latency latency;
};

bool card_port_open(struct card_port *port, const struct card_port_params *params,
		    struct error *error);
void card_port_close(struct card_port *port);

/* For the audio thread: see transport_ops. */
void card_port_collect(struct card_port *port);
bool card_port_is_stuck(const struct card_port *port);

#endif
