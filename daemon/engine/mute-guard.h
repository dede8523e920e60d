/* SPDX-License-Identifier: MIT */
/*
 * The microphone's mute, which comes after all its stages. They go on working while it is closed,
 * so that the echo canceller still learns. Before it opens again, it lets the codec's buffer run
 * out of what was captured meanwhile, and has the stages forget that.
 */
#ifndef ENGINE_MUTE_GUARD_H
#define ENGINE_MUTE_GUARD_H

#include "daemon/dsp/gain.h"
#include "daemon/engine/device-clock.h"

/* All zeros is closed. */
struct mute_guard {
	enum {
		MUTE_CLOSED,
		MUTE_RELEASED, /* The codec's position has not been read since. */
		MUTE_DRAINING,
		MUTE_OPEN
	} state;
	int64_t first_frame; /* That may be sent. */
	unsigned int ramp_frames;
	struct gain gain; /* For the caller to apply. */
};

void mute_guard_set(struct mute_guard *guard, bool muted, unsigned int ramp_frames);

/* Call it when the codec's position has been read, unless it is open. */
void mute_guard_note_position(struct mute_guard *guard, const struct device_clock *clock);

/*
 * Whether it opens with these frames, of which the first has the number `frame`. If so, those that
 * were captured too early are overwritten, and the stages must be reset before they get the block.
 */
bool mute_guard_try_to_open(struct mute_guard *guard, int64_t frame, float *samples, size_t frames,
			    unsigned int channels);

#endif
