/* SPDX-License-Identifier: MIT */
/* Reads a sound file to its very end, or says why not. "-" is standard input. */
#ifndef CLI_SOUND_INPUT_H
#define CLI_SOUND_INPUT_H

#include "daemon/cli/sound-file.h"
#include "daemon/cli/sound-stream.h"

/* It starts as zeros, and is to be closed after a failure too. */
struct sound_input {
	struct sound_file file;
	struct sound_stream stream;
	struct mpg123_functions mpg123;
	mpg123_handle *mpeg; /* NULL unless it is an MP3 file. */
	bool is_pipe, is_ogg;
	sf_count_t frames_left; /* Of those that the header claims. */
	int map[SOUND_MAX_MAPPED]; /* Each channel's SF_CHANNEL_MAP_ position. */
};

bool sound_input_open(struct sound_input *input, const char *path, struct error *error);

/* Returns the frames read: 0 at the end, and less than that after a fault. */
long sound_input_read(struct sound_input *input, float *samples, size_t frames,
		      struct error *error);

/* In place. More than two channels become two, each on its own side, and low enough to fit. */
void sound_input_mix_down(const struct sound_input *input, float *samples, size_t frames);
void sound_input_close(struct sound_input *input);

#endif
