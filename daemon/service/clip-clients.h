/* SPDX-License-Identifier: MIT */
/*
 * The connections of `play` and `record`. Their bytes pass through a ring to the engine, so a
 * client that is slow, or gone, holds up nothing but its own sound.
 */
#ifndef SERVICE_CLIP_CLIENTS_H
#define SERVICE_CLIP_CLIENTS_H

#include "daemon/context.h"

/* Where the clips sound. */
struct clip_sink {
	/* NULL takes it away. False if memory is short. */
	bool (*set_clip)(struct clip_sink *sink, unsigned int slot, struct clip *clip);

	/* From the engine's mixer to the ear, or to the host. */
	double (*delay_s)(struct clip_sink *sink, enum direction direction);
};

struct clip_clients;

/* NULL if memory is short. */
struct clip_clients *clip_clients_new(const struct context *context, struct clip_sink *sink);
void clip_clients_free(struct clip_clients *clients);

/* See protocol_host. */
bool clip_clients_admit(const struct clip_clients *clients, struct clip_format *format,
			struct json_object *reply, struct error *error);
void clip_clients_begin(struct clip_clients *clients, const struct clip_format *format, int fd,
			const char *bytes, size_t length);

#endif
