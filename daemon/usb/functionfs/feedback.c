// SPDX-License-Identifier: MIT
#include "daemon/usb/functionfs/feedback.h"

#include "support/macros.h"

#define MICROFRAMES_PER_MS 8

/* A host that follows the feedback is never a whole frame ahead of it for long. */
#define SURPLUS_FRAMES 12

/* Longer than a host takes to hear that its backlog is gone. */
#define SHORT_MS 100

/*
 * Microsoft's open driver remembers every frame that did not fit in a packet, and would take
 * seconds to send them. So while it has some left, it is asked for only this share.
 */
#define BACKLOG_SHARE 0.75

void feedback_start(struct feedback_form *feedback, bool is_full_speed, bool per_packet,
		    unsigned int packets_per_ms, unsigned int rate_hz)
{
	*feedback = (struct feedback_form){
		.host_is_standard = feedback->host_is_standard,
		.is_full_speed = is_full_speed,
		/* With a packet in each microframe, the two forms are the same. */
		.prefers_packets =
			per_packet && !is_full_speed && packets_per_ms < MICROFRAMES_PER_MS,
		.packets_per_ms = packets_per_ms,
		.nominal_frames = rate_hz / (1000.0 * packets_per_ms),
	};
}

/* A host that ignores feedback keeps to the nominal rate, and so is neither over nor under. */
void feedback_observe(struct feedback_form *feedback, size_t frames, double asked_frames)
{
	double over = (double)frames - MAX(asked_frames, feedback->nominal_frames);
	double under = MIN(asked_frames, feedback->nominal_frames) - (double)frames;

	feedback->surplus_frames = over > 0 ? feedback->surplus_frames + over : 0;
	feedback->short_packets = frames && under >= 1 ? feedback->short_packets + 1 : 0;
	feedback->has_backlog &= over > 0;
	if (!feedback->host_is_standard && feedback->surplus_frames >= SURPLUS_FRAMES)
		feedback->host_is_standard = feedback->has_backlog = true;
	/* It was only catching up, and does count in packets. */
	else if (feedback->short_packets >= SHORT_MS * feedback->packets_per_ms)
		feedback->host_is_standard = false;
}

uint32_t feedback_value(const struct feedback_form *feedback, double asked_frames)
{
	double frames = feedback->has_backlog ? asked_frames * BACKLOG_SHARE : asked_frames;

	if (feedback->is_full_speed)
		return (uint32_t)(frames * 0x1p14 + 0.5);
	if (!feedback->prefers_packets || feedback->host_is_standard)
		frames *= (double)feedback->packets_per_ms / MICROFRAMES_PER_MS;
	return (uint32_t)(frames * 0x1p16 + 0.5);
}
