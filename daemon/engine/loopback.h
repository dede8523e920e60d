/* SPDX-License-Identifier: MIT */
/*
 * What passes between the codec's two directions, and so exists only while both are open: the
 * monitors from capture to playback, and the echo canceller's reference the other way. But for
 * loopback_new, each function takes NULL and does nothing.
 */
#ifndef ENGINE_LOOPBACK_H
#define ENGINE_LOOPBACK_H

#include "daemon/control/mix.h"
#include "daemon/dsp/resampler.h"
#include "daemon/engine/device-clock.h"

struct loopback;

/* NULL if memory is short. */
struct loopback *loopback_new(const struct config *config, const struct device_clock *playback,
			      const struct device_clock *capture);
void loopback_free(struct loopback *loopback);

/* Takes over from one for the same devices, with no gap. */
void loopback_adopt(struct loopback *loopback, struct loopback *old);
void loopback_set_mix(struct loopback *loopback, const struct mix *mix, double ramp_s);

/* Whether a monitor is on. */
bool loopback_is_audible(const struct loopback *loopback);

/* For capture: the frames that it has just read. */
void loopback_feed(struct loopback *loopback, enum monitor_kind kind, const float *samples,
		   size_t frames, unsigned int channels);
void loopback_recall(struct loopback *loopback, float *reference, size_t frames);

/* The most frames that the monitors have ready for loopback_mix. */
size_t loopback_ready_frames(struct loopback *loopback, double target_s);

/* For playback: the frames that it is about to write, which end at most `target_s` ahead. */
void loopback_mix(struct loopback *loopback, float *samples, size_t frames, unsigned int channels,
		  double target_s);
void loopback_record(struct loopback *loopback, const float *samples, size_t frames,
		     unsigned int channels, float gain);

/* The playback has run dry. */
void loopback_restart(struct loopback *loopback);

#endif
