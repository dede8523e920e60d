/* SPDX-License-Identifier: MIT */
/* Reads the files that hold filters. An error starts with the path. */
#ifndef RESPONSES_FILES_H
#define RESPONSES_FILES_H

#include "daemon/dsp/convolution/head.h"

#define FILTER_MAX_TAPS 65536
#define KEMAR_PATH "/usr/share/libmysofa/default.sofa"

/* At the file's own rate. It starts as zeros, and is to be released after a failure too. */
struct filter_file {
	unsigned int count;
	struct taps *channels[HEAD_PATHS];
	bool is_measured_head; /* And not one that was made ready for headphones. */
};

/* A sound file of one or two channels. */
bool filter_file_read(struct filter_file *file, const char *path, struct error *error);

/* A SOFA or HeSuVi file, in the order of head.h. The subwoofer's two are NULL. */
bool filter_file_read_head(struct filter_file *file, const char *path, struct error *error);

bool filter_file_resample(struct filter_file *file, unsigned int rate_hz, const char *path,
			  struct error *error);
void filter_file_release(struct filter_file *file);

#endif
