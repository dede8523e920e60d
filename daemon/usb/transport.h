/* SPDX-License-Identifier: MIT */
/*
 * How the audio function reaches the host: through FunctionFS, or through the kernel's own audio
 * gadget. Each gives the engine a port for every stream that the host opens.
 */
#ifndef USB_TRANSPORT_H
#define USB_TRANSPORT_H

#include "daemon/context.h"
#include "daemon/control/host-state.h"
#include "daemon/engine/port.h"
#include "gadget-config/gadget/gadget.h"

/* What a transport works with, and tells of the host's doings. It outlives the transport. */
struct transport_owner {
	const struct context *context;
	int epoll_fd; /* Ports add to it what should wake the audio thread, edge-triggered. */

	void (*host_changed)(struct transport_owner *owner, enum host_state state);

	/* NULL closes the stream. On return the port has been started, or stopped. */
	void (*port_changed)(struct transport_owner *owner, enum stream_id id, struct port *port);

	/* While it is suspended, the audio thread calls none of the transport's operations. */
	void (*suspend_audio)(struct transport_owner *owner, bool suspended);

	/* The gadget may have lost its controller. */
	void (*unbound)(struct transport_owner *owner);
};

struct transport;

struct transport_ops {
	const char *name;

	/*
	 * The gadget is bound. False if it is not ready yet, and should be told again. May be NULL.
	 */
	bool (*bound)(struct transport *transport, struct error *error);

	/* Something on the board has changed a control: tell the host. */
	void (*announce)(struct transport *transport, const struct control *control);

	/*
	 * The engine's status has changed. Applies the pitches that the ports cannot. May be NULL.
	 */
	void (*tune)(struct transport *transport, const double pitches[STREAMS]);

	/* The latency has changed: opens its streams afresh. The host does not notice. */
	bool (*retime)(struct transport *transport, struct error *error);

	/* Closes its streams, through the owner, and frees it. */
	void (*free)(struct transport *transport);

	/*
	 * The rest run on the audio thread. Before each of the engine's runs, `collect` learns what
	 * the host has sent and taken. After it, `flush`, which may be NULL, hands the new packets
	 * over.
	 */
	void (*collect)(struct transport *transport);
	void (*flush)(struct transport *transport);

	/* After `collect`: true if a wake-up at an odd time finds more. May be NULL. */
	bool (*catch_up)(struct transport *transport, double now_s);

	/* Whether a stream has met an error that only a new gadget can clear. May be NULL. */
	bool (*is_stuck)(struct transport *transport);
};

struct transport {
	const struct transport_ops *ops;
	enum audio_class audio_class; /* Of the configuration that the host has chosen. */
};

/*
 * Each adds its function to the gadget. `unpatched` tells that it failed because the kernel's audio
 * patch is missing or outdated. The error then says which, and the remedy.
 */
struct transport *functionfs_transport_new(struct transport_owner *owner, struct gadget *gadget,
					   bool *unpatched, struct error *error);
struct transport *kernel_transport_new(struct transport_owner *owner, struct gadget *gadget,
				       struct error *error);

#endif
