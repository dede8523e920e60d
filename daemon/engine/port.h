/* SPDX-License-Identifier: MIT */
/*
 * The host's end of one stream: it gives the packets that the host has sent, or takes those that
 * the host has made room for. Its operations run on the audio thread, and none blocks or allocates.
 */
#ifndef ENGINE_PORT_H
#define ENGINE_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct port_format {
	unsigned int rate_hz, channels, sample_bytes;
	double packet_s;
	double block_s; /* Between wake-ups: the configured block, or more if it must be. */
	double hidden_s; /* Queued in the kernel, beyond the block and the slack. */
	bool has_pitch; /* The stream's rate can be trimmed: by feedback, or by packet sizes. */
	bool follows_capture; /* Implicit feedback; with has_pitch, as the host chooses. */
};

/* One packet, or several that lie together. It is valid until the port is asked again. */
struct packet {
	uint8_t *data;
	size_t frames;
	unsigned int lost; /* Packets just before it that the controller says it has missed. */
};

struct port;

struct port_ops {
	void (*start)(struct port *port);
	void (*stop)(struct port *port);

	/* Playback: the next to read. Capture: the next to fill. False when there is no more. */
	bool (*next)(struct port *port, struct packet *packet);

	/* Asks for this multiple of the nominal rate. If NULL, the engine's status asks instead. */
	void (*set_pitch)(struct port *port, double pitch);
};

struct port {
	const struct port_ops *ops;
	struct port_format format;
};

#endif
