// SPDX-License-Identifier: MIT
#include "daemon/usb/functionfs/dwc2.h"

/* The end of a pause fails all that was queued. Only more misses than that mean something. */
#define MISSES_BEYOND_QUEUE 8

/* Longer than any host leaves between two packets of a stream that it has not paused. */
#define STALL_S 0.02

/* The host asks for feedback in every eighth frame, so eight tries cover every phase. */
#define FEEDBACK_TRIES 8

bool dwc2_is_out_of_step(const struct pipe *pipe)
{
	return pipe->running && pipe->missed >= pipe->depth + MISSES_BEYOND_QUEUE;
}

bool dwc2_is_paused(const struct pipe *pipe)
{
	/* Something else woke us, and still nothing has followed the one miss. */
	return pipe->running && pipe->has_moved && pipe->missed == 1 && !pipe->woke;
}

bool dwc2_is_stalled(const struct pipe *pipe)
{
	bool has_begun = pipe->has_moved || pipe->missed;

	return pipe->running && has_begun && pipe->quiet_s > STALL_S && pipe->queued &&
	       !pipe_has_news(pipe);
}

void dwc2_aim_feedback(struct pipe *feedback, struct pipe *speaker, struct batch *batch)
{
	/* Moving the wake-ups has no effect until those already queued have passed. */
	unsigned int tries = FEEDBACK_TRIES + speaker->depth / speaker->wake_every;

	if (feedback->missed || !feedback->depth)
		feedback->depth = 1;
	if (feedback->missed < tries)
		return;
	feedback->missed = 0;
	/* A try takes two frames. If we wake in each, sitting one out has the same effect. */
	if (speaker->wake_every == 1)
		feedback->depth = 0;
	else
		pipe_wake_sooner(speaker, batch);
}
