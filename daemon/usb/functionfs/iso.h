/* SPDX-License-Identifier: MIT */
/* The ports of the FunctionFS transport: isochronous packets through libaio. */
#ifndef USB_ISO_H
#define USB_ISO_H

#include "daemon/usb/transport.h"
#include "descriptors/packet.h"

struct iso_stream {
	int fd, feedback_fd; /* The second is -1 if there is none. */
	enum speed speed;
	bool is_on_dwc2; /* Its remedies would only disturb another controller. */
	bool feedback_per_packet;
	struct packet_plan packet;
	struct port_format format; /* iso_prepare adds `block_s` and `hidden_s`. */
};

enum iso_trouble {
	ISO_RESTARTED = 1, /* Its endpoint missed every packet, and was enabled again. */
	ISO_HALTED = 2, /* The kernel refused a request. The stream must be opened again. */
};

struct iso;

/*
 * `largest` bounds the packets of every setting at every speed. `troubled` is signalled when a
 * stream has a new trouble.
 */
struct iso *iso_new(const struct transport_owner *owner, const struct packet_plan largest[STREAMS],
		    ev_async *troubled, struct error *error);
void iso_free(struct iso *iso);

/* Says what the stream's port will carry when it is next started. It must be stopped. */
struct port *iso_prepare(struct iso *iso, enum stream_id id, const struct iso_stream *stream);

/* The next host may read feedback in another way. Every port must be stopped. */
void iso_forget_host(struct iso *iso);

/* A bit for each that the stream has had since it was prepared. */
unsigned int iso_troubles(const struct iso *iso, enum stream_id id);

/* For the audio thread: see transport_ops. */
void iso_collect(struct iso *iso);
bool iso_catch_up(struct iso *iso, double now_s);
void iso_flush(struct iso *iso);

#endif
