/* SPDX-License-Identifier: MIT */
/*
 * The codec's playback side: the mixer, the speaker's stages, their guard, the volume and the
 * limiter, written into the device's ring. That ring is the only buffer on the way, and
 * its level is the delay. The chat has a FIFO, stages and a volume of its own, and joins just
 * before the limiter.
 */
#ifndef ENGINE_PLAYBACK_H
#define ENGINE_PLAYBACK_H

#include "daemon/dsp/meter.h"
#include "daemon/engine/clips.h"
#include "daemon/engine/fifo.h"
#include "daemon/stages/stage.h"
#include "daemon/engine/duplex.h"

struct playback;

/*
 * It borrows the clock and the clips. `old` is one that it will adopt, or NULL.
 * NULL if memory is short.
 */
struct playback *playback_new(const struct config *config, const struct device_clock *clock,
			      const struct clips *clips, const struct stage_host *host,
			      const struct playback *old);
void playback_free(struct playback *playback);

/* Takes over from one for the same device, with no gap. Its mix is to be set again. */
void playback_adopt(struct playback *playback, struct playback *old);
void playback_set_mix(struct playback *playback, const struct mix *mix, double ramp_s);

/* Borrows it. NULL while there is no capture. */
void playback_set_duplex(struct playback *playback, struct duplex *duplex);

/* The chat's is of that alone, and the speaker's of all that is heard. */
struct meter *playback_meter(struct playback *playback, enum stream_id id);
float playback_limiter_gain(const struct playback *playback);

/* What the stream's stages add to its delay. */
double playback_delay_s(const struct playback *playback, enum stream_id id);

/* Whether it must be kept playing while the host sends nothing, if only to end a change. */
bool playback_has_local_sound(const struct playback *playback);

/* The audio that is written and not yet played. */
double playback_level_s(const struct playback *playback);
bool playback_is_dry(const struct playback *playback);

/* How late a write may be. */
double playback_slack_s(const struct playback *playback);

/* The level just after a punctual write. */
double playback_target_s(const struct playback *playback);
void playback_set_target(struct playback *playback, double target_s);

/* Plays what the FIFO can give. `exact` may hold the same `frames` as 32-bit integers. */
void playback_play(struct playback *playback, const struct fifo *source, unsigned int channels,
		   const int32_t *exact, size_t frames);

/* From now on, reads the chat from this FIFO, until that runs dry. NULL lets the chat decay. */
void playback_join(struct playback *playback, struct resampler *chat);
bool playback_is_joined(const struct playback *playback);

/* Keeps the fade that ends the last sound, which the next block would overwrite. */
void playback_finish_decay(struct playback *playback);

/* Plays on without the host's audio, until the level is at least this. */
void playback_fill(struct playback *playback, double level_s);

#endif
