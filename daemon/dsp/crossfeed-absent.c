/* SPDX-License-Identifier: MIT */
/* Takes crossfeed.c's place in a build without libbs2b, where no crossfeed can be made. */
#include "daemon/dsp/crossfeed.h"

bool crossfeed_is_built_in(void)
{
	return false;
}

struct crossfeed *crossfeed_new(unsigned int rate_hz)
{
	(void)rate_hz;
	return NULL;
}

void crossfeed_free(struct crossfeed *crossfeed)
{
	(void)crossfeed;
}

void crossfeed_set(struct crossfeed *crossfeed, bool on)
{
	(void)crossfeed;
	(void)on;
}

void crossfeed_reset(struct crossfeed *crossfeed)
{
	(void)crossfeed;
}

bool crossfeed_active(const struct crossfeed *crossfeed)
{
	(void)crossfeed;
	return false;
}

void crossfeed_process(struct crossfeed *crossfeed, float *samples, size_t frames)
{
	(void)crossfeed;
	(void)samples;
	(void)frames;
}
