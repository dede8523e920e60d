/* SPDX-License-Identifier: MIT */
/*
 * Gives a configuration its responses: reads the filters' files, and leaves out any filter that
 * this processor cannot carry. That can take seconds on a small board.
 */
#ifndef RESPONSES_LOAD_H
#define RESPONSES_LOAD_H

#include "daemon/dsp/convolution/response.h"

struct loading {
	const struct responses *old; /* What is the same is shared with these. It may be NULL. */
	bool trusts_names; /* A file that `old` was made from is not looked at again. */
	/* A file that cannot be read is only a problem. A preset that needs it is then silent. */
	bool goes_on;
	double (*processor_s)(void); /* In place of this thread's own clock, for tests. */
};

/*
 * Sets `config->responses`, which is for responses_free. It is NULL after a failure, or if there is
 * nothing to convolve.
 */
bool responses_load(struct config *config, const struct loading *loading, struct error *error);

#endif
