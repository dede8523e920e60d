/* SPDX-License-Identifier: MIT */
/* Turns one wake-up's packets from the host into one block of floats, with lost ones concealed. */
#ifndef ENGINE_RECEIVER_H
#define ENGINE_RECEIVER_H

#include "daemon/engine/port.h"

struct received {
	float *samples; /* The caller may change them. */
	const int32_t *exact; /* The same frames of a 32-bit stream as they came, or NULL. */
	size_t frames;
	bool any_lost; /* So says the controller. */
};

struct receiver;

/* NULL if memory is short. */
struct receiver *receiver_new(struct port *port, size_t capacity_frames);
void receiver_free(struct receiver *receiver);

/* Reads all that the port has. The result is valid until the next read. */
struct received *receiver_read(struct receiver *receiver);

/*
 * Fills the gaps in that block, of which the elapsed time says that it is `missing_s` short, if our
 * wake-up was punctual. Returns the packets that have proved lost, now that the stream goes on.
 */
unsigned int receiver_conceal(struct receiver *receiver, double missing_s);

/* Has the next blocks make up for a lasting step in the level. False if it is too large. */
bool receiver_mend_step(struct receiver *receiver, double step_s);

/* Whether a gap has lasted too long to conceal. */
bool receiver_has_given_up(const struct receiver *receiver);

/* The stream starts afresh. Returns the packets that were lost while it had stopped. */
unsigned int receiver_restart(struct receiver *receiver);

#endif
