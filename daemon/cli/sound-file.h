/* SPDX-License-Identifier: MIT */
/* Sound files, through libsndfile. "-" is standard input or output. */
#ifndef CLI_SOUND_FILE_H
#define CLI_SOUND_FILE_H

#include <sndfile.h>

#include "support/error.h"

/* It starts as zeros, and is to be closed after a failure too. */
struct sound_file {
	const char *name;
	unsigned int rate_hz, channels, sample_bytes;
	SNDFILE *handle;
	int fd;
	bool is_stream; /* What was written cannot be written over, as in a pipe. */
	uint64_t written_bytes;
};

bool sound_file_open(struct sound_file *file, const char *path, struct error *error);

/* Returns the frames read: 0 at the end, and less than that after a fault. */
long sound_file_read(struct sound_file *file, float *samples, size_t frames, struct error *error);

/*
 * Writes WAV at the rate, channels and sample size that the caller has set. The file is whole after
 * every write.
 */
bool sound_file_create(struct sound_file *file, const char *path, struct error *error);
bool sound_file_write(struct sound_file *file, const int32_t *samples, size_t frames,
		      struct error *error);

void sound_file_close(struct sound_file *file);

#endif
