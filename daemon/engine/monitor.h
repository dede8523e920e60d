/* SPDX-License-Identifier: MIT */
/* Carries the sidetone or the auxiliary input from capture to playback, at a fixed, short delay. */
#ifndef ENGINE_MONITOR_H
#define ENGINE_MONITOR_H

#include "daemon/engine/device-clock.h"
#include "descriptors/config.h"

struct monitor;

/* With one channel it is heard in both ears. NULL if memory is short. */
struct monitor *monitor_new(const struct device_clock *playback, const struct device_clock *capture,
			    unsigned int channels, struct latency latency);
void monitor_free(struct monitor *monitor);
void monitor_set_gain(struct monitor *monitor, const float gain[2], unsigned int ramp_frames);

/* NULL is off. */
bool monitor_is_on(const struct monitor *monitor);

/* A mono monitor takes the first of any number of channels. */
void monitor_feed(struct monitor *monitor, const float *samples, size_t frames,
		  unsigned int channels);

/* `target_s` is the furthest ahead that any block of the playback is meant to end. */
void monitor_mix(struct monitor *monitor, float *samples, size_t frames, unsigned int channels,
		 double target_s);

/* How many frames it could mix just now, or SIZE_MAX if that is no concern. */
size_t monitor_ready_frames(struct monitor *monitor, double target_s);

/* Drops what it holds, and fades in again. */
void monitor_restart(struct monitor *monitor);

#endif
