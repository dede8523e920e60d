/* SPDX-License-Identifier: MIT */
/* The wire of the FunctionFS transport: isochronous packets through libaio. */
#ifndef USB_ISO_H
#define USB_ISO_H

#include <ev.h>

#include "daemon/usb/wire.h"
#include "descriptors/packet.h"
#include "support/error.h"

struct iso_stream {
	int fd, feedback_fd; /* The second is -1 if there is none. */
	enum speed speed;
	bool feedback_per_packet;
	struct packet_plan packet;
	struct stream_format format;
};

struct iso;

/* `largest` bounds the packets of every setting at every speed. */
struct iso *iso_new(struct latency latency, const struct packet_plan largest[DIRECTIONS],
		    struct error *error);
void iso_free(struct iso *iso);
struct wire *iso_wire(struct iso *iso);

/* What became of an endpoint that missed every packet. */
enum iso_trouble {
	ISO_RESTARTED = 1,
	ISO_STUCK = 2, /* The module cannot restart it. */
};

/* Before any start: names who is signalled when there are troubles to take. */
void iso_watch(struct iso *iso, struct ev_loop *loop, ev_async *troubled);
unsigned int iso_take_troubles(struct iso *iso);

/* Says what the direction's next start will carry. It must be stopped. */
void iso_prepare(struct iso *iso, enum direction direction, const struct iso_stream *stream);

#endif
