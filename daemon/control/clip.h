/* SPDX-License-Identifier: MIT */
/* A sound that a program on the board plays, or a recording that it makes. */
#ifndef CONTROL_CLIP_H
#define CONTROL_CLIP_H

#include "descriptors/config.h"
#include "support/ring.h"

#define MAX_CLIPS 6
#define CLIP_MIN_RATE_HZ 8000
#define CLIP_MAX_RATE_HZ 192000
#define CLIP_PLAY_CHANNELS 2 /* At most. A recording has the channels of its stream. */

/* Its frames are interleaved 32-bit integers. */
struct clip_format {
	enum direction direction; /* The speaker's side, or the microphone's. */
	bool records;
	unsigned int rate_hz, channels;
};

/* It is shared with the audio thread. The ring holds a whole number of frames. */
struct clip {
	struct clip_format format;
	struct ring ring;
	atomic_bool ended; /* No more frames will come. */
	atomic_bool cancelled; /* Those in the ring are not to be played. */
	atomic_bool done; /* The engine has played it to its end, or found no room to record. */
	double recorded_s; /* The engine's own: the time at the recording's end, or 0. */
};

static inline size_t clip_frame_bytes(const struct clip_format *format)
{
	return format->channels * sizeof(int32_t);
}

#endif
