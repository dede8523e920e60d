/* SPDX-License-Identifier: MIT */
/* An open sound file, and the writing of one. "-" is standard input or output. */
#ifndef CLI_SOUND_FILE_H
#define CLI_SOUND_FILE_H

#include "daemon/sound-libraries.h"

/* It starts as zeros, and is to be closed after a failure too. */
struct sound_file {
	const char *name;
	unsigned int rate_hz, channels, sample_bytes;
	struct sndfile_functions sf;
	SNDFILE *handle;
	int fd;
	bool is_stream; /* What was written cannot be written over, as in a pipe. */
	uint64_t written_bytes;
};

/* Sets only the name and the descriptor, for reading or writing as open() has the flags. */
bool sound_file_open_descriptor(struct sound_file *file, const char *path, int flags,
				struct error *error);

/*
 * Writes WAV at the rate, channels and sample size that the caller has set. The file is whole after
 * every write.
 */
bool sound_file_create(struct sound_file *file, const char *path, struct error *error);
bool sound_file_write(struct sound_file *file, const int32_t *samples, size_t frames,
		      struct error *error);

void sound_file_close(struct sound_file *file);

#endif
