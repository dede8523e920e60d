/* SPDX-License-Identifier: MIT */
/*
 * The clips, each converted between its own rate and the codec's. They run by the codec's clock, so
 * there is no drift to follow. One whose frames are late fades out, and holds up nothing else.
 */
#ifndef ENGINE_CLIPS_H
#define ENGINE_CLIPS_H

#include "daemon/control/clip.h"
#include "daemon/control/mix.h"
#include "daemon/engine/device-clock.h"

struct clip_stream;

struct clips {
	struct clip_stream *items[MAX_CLIPS];
	bool any[DIRECTIONS];
	unsigned int playing[DIRECTIONS];
};

/* Some frames of one stream. */
struct block {
	float *samples;
	unsigned int channels;
};

/* NULL if memory is short. */
struct clip_stream *clip_stream_new(const struct config *config, struct clip *clip,
				    const struct device_clock *clock, const struct mix *mix);
void clip_stream_free(struct clip_stream *stream);

/* After a change of the items. */
void clips_count(struct clips *clips);
void clips_set_mix(const struct clips *clips, const struct mix *mix, double ramp_s);

/* Adds those that play on this side. */
void clips_play(const struct clips *clips, enum direction direction, struct block to,
		size_t frames);

/*
 * Gives the frames to those that record this side, after silence for any time that the codec has
 * missed. `chat` may have no samples.
 */
void clips_record(const struct clips *clips, enum direction direction, struct block from,
		  struct block chat, size_t frames);

#endif
