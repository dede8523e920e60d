/* SPDX-License-Identifier: MIT */
/* What one response is made from, and the making of it. */
#ifndef RESPONSES_RECIPE_H
#define RESPONSES_RECIPE_H

#include "daemon/dsp/convolution/response.h"

struct recipe {
	enum {
		RECIPE_FILTER,
		RECIPE_HEAD,
		RECIPE_DOWNMIX
	} kind;
	const char *file; /* The key's. It is empty if there is none. */
	const struct eq_config *eq; /* A filter's, for its curves and its files. */
	unsigned int channels, rate_hz;
};

/* Of all that the configuration says of it; and of its files' sizes and times. */
uint64_t recipe_digest_names(const struct recipe *recipe);
uint64_t recipe_digest_files(const struct recipe *recipe);

/* To be dropped; or NULL. `file_rate_hz` becomes the rate of the last file that it has read. */
struct response *recipe_make(const struct recipe *recipe, unsigned int *file_rate_hz,
			     struct error *error);

#endif
