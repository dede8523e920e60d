/* SPDX-License-Identifier: MIT */
/*
 * What passes between the codec's two directions, and so exists only while both are open: the
 * monitors from capture to playback, and the echo canceller's reference the other way. Given NULL
 * for the duplex, each function does nothing.
 */
#ifndef ENGINE_DUPLEX_H
#define ENGINE_DUPLEX_H

#include "daemon/control/mix.h"
#include "daemon/dsp/resampler/resampler.h"
#include "daemon/engine/device-clock.h"

struct duplex;

/* NULL if memory is short. */
struct duplex *duplex_new(const struct config *config, const struct device_clock *playback,
			  const struct device_clock *capture);
void duplex_free(struct duplex *duplex);

/* Takes over from one for the same devices, with no gap. */
void duplex_adopt(struct duplex *duplex, struct duplex *old);
void duplex_set_gains(struct duplex *duplex, const float gains[MONITORS][2],
		      unsigned int ramp_frames);

/* Whether a monitor is on. */
bool duplex_is_audible(const struct duplex *duplex);

/* For capture: the frames that it has just read. */
void duplex_feed(struct duplex *duplex, enum monitor_kind kind, const float *samples, size_t frames,
		 unsigned int channels);
void duplex_recall(struct duplex *duplex, float *reference, size_t frames);

/* The most frames that the monitors have ready for duplex_mix. */
size_t duplex_ready_frames(struct duplex *duplex, double target_s);

/* For playback: the frames that it is about to write, which end at most `target_s` ahead. */
void duplex_mix(struct duplex *duplex, float *samples, size_t frames, unsigned int channels,
		double target_s);
void duplex_record(struct duplex *duplex, const float *samples, size_t frames,
		   unsigned int channels, float gain);

/* The playback has run dry. */
void duplex_restart(struct duplex *duplex);

#endif
