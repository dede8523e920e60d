/* SPDX-License-Identifier: MIT */
/* The audio thread's state, and the one pass that it makes at each wake-up. */
#ifndef ENGINE_CYCLE_H
#define ENGINE_CYCLE_H

#include "daemon/engine/engine.h"
#include "daemon/engine/stream.h"

/* What is replaced from outside. Any may be NULL. */
struct parts {
	struct playback *playback;
	struct capture *capture;
	struct loopback *loopback;
	struct stream *streams[STREAMS];
};

struct cycle {
	struct parts parts;
	struct stream_history histories[STREAMS];
	double codec_trim, tuned_s, metered_s;
	unsigned int summary; /* Of what `status_changed` is about. */
};

struct device_clock *parts_clock(const struct parts *parts, enum direction direction);
struct meter *parts_meter(const struct parts *parts, enum direction direction);

struct engine_outcome cycle_run(struct cycle *cycle, double now_s, bool woken_by_packets);

#endif
