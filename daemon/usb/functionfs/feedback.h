/* SPDX-License-Identifier: MIT */
/*
 * The value that tells a host how fast to send. At high speed it counts frames a microframe, as
 * the standard says, or with `feedback_per_packet` frames a packet, as some hosts expect. A host
 * that reads the second form as the first sends all that it can, and is then given the first.
 */
#ifndef USB_FEEDBACK_H
#define USB_FEEDBACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct feedback_form {
	bool host_is_standard; /* It outlasts a stream. Clear it for another host. */

	/* These are feedback_start's. */
	bool is_full_speed, prefers_packets;
	unsigned int packets_per_ms;
	double nominal_frames;
	bool has_backlog; /* The host still sends what the wrong form made it owe. */
	double surplus_frames; /* Of the packets in a row that were larger than asked. */
	unsigned int short_packets; /* In a row. */
};

void feedback_start(struct feedback_form *feedback, bool is_full_speed, bool per_packet,
		    unsigned int packets_per_ms, unsigned int rate_hz);

/* A packet has come with `frames`, while `asked_frames` a packet are wanted. */
void feedback_observe(struct feedback_form *feedback, size_t frames, double asked_frames);

/* As 10.14 at full speed, and as 16.16 at high speed. */
uint32_t feedback_value(const struct feedback_form *feedback, double asked_frames);

#endif
