/* SPDX-License-Identifier: MIT */
/*
 * Lets each ear hear a little of the other channel, late and dull, as it would from loudspeakers.
 * The filter is libbs2b's. It is switched with a cross-fade, and costs nothing while it is off.
 */
#ifndef DSP_CROSSFEED_H
#define DSP_CROSSFEED_H

#include <stdbool.h>
#include <stddef.h>

struct crossfeed;

/* False in a build without the library; crossfeed_new then returns NULL. */
bool crossfeed_is_built_in(void);
struct crossfeed *crossfeed_new(unsigned int rate_hz);
void crossfeed_free(struct crossfeed *crossfeed);
void crossfeed_set(struct crossfeed *crossfeed, bool on);

/* Forgets past audio, and jumps to the setting. */
void crossfeed_reset(struct crossfeed *crossfeed);

/* False while crossfeed_process would leave every sample as it is. */
bool crossfeed_active(const struct crossfeed *crossfeed);

/* In place on stereo frames. */
void crossfeed_process(struct crossfeed *crossfeed, float *samples, size_t frames);

#endif
