/* SPDX-License-Identifier: MIT */
/*
 * The codec's playback side: the mixer, the speaker's feature unit and the limiter, written
 * straight into the device's ring. That ring is the only buffer on the way, and its level is the
 * delay.
 */
#ifndef ENGINE_PLAYBACK_H
#define ENGINE_PLAYBACK_H

#include "daemon/dsp/meter.h"
#include "daemon/engine/loopback.h"

struct playback;

/* NULL if memory is short. */
struct playback *playback_new(const struct config *config, struct device *device);
void playback_free(struct playback *playback);
void playback_set_mix(struct playback *playback, const struct mix *mix, double ramp_s);

/* Borrows it. NULL while there is no capture. */
void playback_set_loopback(struct playback *playback, struct loopback *loopback);

struct device_clock *playback_clock(struct playback *playback);
struct meter *playback_meter(struct playback *playback);
float playback_limiter_gain(const struct playback *playback);

/* Whether it must be kept playing while the host sends nothing. */
bool playback_has_local_sound(const struct playback *playback);

/* The audio that is written and not yet played. */
double playback_level_s(const struct playback *playback);
bool playback_is_dry(const struct playback *playback);

/* How late a write may be. */
double playback_slack_s(const struct playback *playback);

/* The level just after a punctual write. */
double playback_target_s(const struct playback *playback);
void playback_set_target(struct playback *playback, double target_s);

/* Plays all that the FIFO can give. `exact` may hold the same `frames` as 32-bit integers. */
void playback_play(struct playback *playback, struct resampler *source, unsigned int channels,
		   const int32_t *exact, size_t frames);

/* Keeps the fade that ends the last sound, which the next block would overwrite. */
void playback_finish_decay(struct playback *playback);

/* Plays on without the host's audio, until the level is at least this. */
void playback_fill(struct playback *playback, double level_s);

#endif
