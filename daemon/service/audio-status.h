/* SPDX-License-Identifier: MIT */
/* The engine's status in the user's terms. docs/socket.md lists the members. */
#ifndef SERVICE_AUDIO_STATUS_H
#define SERVICE_AUDIO_STATUS_H

#include "daemon/context.h"
#include "daemon/engine/status.h"

/* For the measured rate, the nominal one, and their difference in percent. */
#define WRONG_RATE                                                                               \
	"the codec runs at %.0f Hz when it is set to %u Hz (%+.1f %%), which is too far off to " \
	"correct; check that the overlay names the codec's crystal, and which side drives the "  \
	"clock"

/* Adds a member for each stream. */
void audio_status_describe(struct json_object *object, const struct engine_status *status,
			   const struct context *context);

/* NULL for a closed stream. */
void audio_status_put_format(struct json_object *object, const struct port_format *format);

/* Raises or clears those that it shows: a wrong clock, and voice processing that cannot keep up. */
void audio_status_raise_problems(const struct engine_status *status, struct problems *problems);

#endif
