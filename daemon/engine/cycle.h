/* SPDX-License-Identifier: MIT */
/* The audio thread's state, and the one pass that it makes at each wake-up. */
#ifndef ENGINE_CYCLE_H
#define ENGINE_CYCLE_H

#include "daemon/engine/capture.h"
#include "daemon/engine/engine.h"
#include "daemon/engine/stream.h"

/* What is replaced from outside. Any may be NULL. */
struct parts {
	struct device_clock *clocks[DIRECTIONS];
	struct playback *playback;
	struct capture *capture;
	struct duplex *duplex;
	struct stream *streams[STREAMS];
	struct clips clips;
};

struct cycle {
	struct parts parts;
	struct stream_history histories[STREAMS];
	double codec_trim, tuned_s, metered_s;
	unsigned int summary; /* Of what `status_changed` is about. */
};

struct meter *parts_meter(const struct parts *parts, enum stream_id id);

struct engine_outcome cycle_run(struct cycle *cycle, double now_s, bool woken_by_packets);

#endif
