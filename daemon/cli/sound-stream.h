/* SPDX-License-Identifier: MIT */
/*
 * Lets libsndfile read what it would refuse or cut short: FLAC from a pipe, and WAV whose header
 * was written before its length was known. It also finds a second file that is joined to the first.
 */
#ifndef CLI_SOUND_STREAM_H
#define CLI_SOUND_STREAM_H

#include <stdint.h>

#include "daemon/sound-libraries.h"

#define SOUND_MAX_MAPPED 32

/* It starts as zeros, but for the library and the descriptor. */
struct sound_stream {
	const struct sndfile_functions *sf;
	int fd;
	uint8_t *head; /* The first bytes are kept, so that they can be read again. */
	size_t head_bytes;
	int64_t taken; /* From the descriptor. */
	int64_t origin, position, end; /* Of what libsndfile sees. */
	int64_t claimed_end; /* Of a WAV file's samples, while they may turn out to go on. */
	uint8_t ahead[4]; /* What follows that. */
	size_t ahead_bytes;
	bool is_flac;
	uint64_t latest; /* The last eight bytes, to find the start of a second FLAC file. */
	const char *fault; /* Why it has ended early; or NULL. */
};

/* These give NULL on failure. The map gets each channel's position if the file has one. */
SNDFILE *sound_stream_open_flac(struct sound_stream *stream, SF_INFO *info);
SNDFILE *sound_stream_open_wav(struct sound_stream *stream, SF_INFO *info,
			       int map[SOUND_MAX_MAPPED]);

/* After the last frame: why that was not the end of the file; or NULL. */
const char *sound_stream_fault(struct sound_stream *stream);
void sound_stream_release(struct sound_stream *stream);

#endif
