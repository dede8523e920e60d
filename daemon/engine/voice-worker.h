/* SPDX-License-Identifier: MIT */
/*
 * Voice processing on a thread of its own. It does up to 10 ms of work at once, which on a small
 * board takes longer than a packet can wait. The real-time thread hands frames over without
 * waiting, and takes them back a fixed time later.
 *
 * If the worker falls behind, it steps aside: the voice passes unprocessed, with the same delay,
 * and the worker rests, for longer each time. It is heard again once it has kept up for a while.
 */
#ifndef ENGINE_VOICE_WORKER_H
#define ENGINE_VOICE_WORKER_H

#include "daemon/dsp/voice/voice.h"
#include "descriptors/config.h"

struct voice_worker;

/* Frames come about once a block, and never more than `capacity_frames` at once. */
struct voice_worker *voice_worker_new(const struct voice_params *params, struct latency latency,
				      size_t capacity_frames);
void voice_worker_free(struct voice_worker *worker);

/* Of enum voice_job. None are done at first. */
void voice_worker_set_jobs(struct voice_worker *worker, unsigned int jobs);

/* For a start in mid-stream: until it has frames to give back, it leaves them as they are. */
void voice_worker_warm_up(struct voice_worker *worker);

/*
 * Swaps the frames for those that went in voice_worker_delay_frames ago. Returns whether they are
 * the first after warming up or discarding, and so do not join the last.
 */
bool voice_worker_exchange(struct voice_worker *worker, float *samples, const float *reference,
			   size_t frames);

/* What is still on its way will come out as silence. The canceller keeps what it has learnt. */
void voice_worker_discard(struct voice_worker *worker);

bool voice_worker_is_bypassed(const struct voice_worker *worker);
size_t voice_worker_delay_frames(const struct voice_worker *worker);

#endif
