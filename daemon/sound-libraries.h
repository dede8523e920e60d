/* SPDX-License-Identifier: MIT */
/*
 * The libraries that read and write sound files. With their decoders they would add a seventh to
 * the daemon's memory, so they are loaded only by whatever opens such a file.
 */
#ifndef DAEMON_SOUND_LIBRARIES_H
#define DAEMON_SOUND_LIBRARIES_H

#include <mpg123.h>
#include <sndfile.h>

#include "support/library.h"

struct sndfile_functions {
	void *library; /* For dlclose. */
	LIBRARY_MEMBER(sf_, open);
	LIBRARY_MEMBER(sf_, open_fd);
	LIBRARY_MEMBER(sf_, open_virtual);
	LIBRARY_MEMBER(sf_, close);
	LIBRARY_MEMBER(sf_, command);
	LIBRARY_MEMBER(sf_, readf_float);
	LIBRARY_MEMBER(sf_, writef_int);
	LIBRARY_MEMBER(sf_, error);
	LIBRARY_MEMBER(sf_, strerror);
};

struct mpg123_functions {
	LIBRARY_MEMBER(mpg123_, new);
	LIBRARY_MEMBER(mpg123_, delete);
	LIBRARY_MEMBER(mpg123_, param);
	LIBRARY_MEMBER(mpg123_, open_fd);
	LIBRARY_MEMBER(mpg123_, getformat);
	LIBRARY_MEMBER(mpg123_, format_none);
	LIBRARY_MEMBER(mpg123_, format);
	LIBRARY_MEMBER(mpg123_, read);
	LIBRARY_MEMBER(mpg123_, strerror);
};

bool sndfile_functions_load(struct sndfile_functions *functions, struct error *error);
bool mpg123_functions_load(struct mpg123_functions *functions, struct error *error);

#endif
