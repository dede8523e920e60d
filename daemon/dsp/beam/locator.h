/* SPDX-License-Identifier: MIT */
/* Finds the direction of the talker, from how alike an array's microphones sound at each delay. */
#ifndef DSP_BEAM_LOCATOR_H
#define DSP_BEAM_LOCATOR_H

#include "daemon/dsp/beam/bearings.h"

struct locator;

struct locator *locator_new(const struct array_config *array, unsigned int rate_hz);
void locator_free(struct locator *locator);

/* How many earlier frames locator_hear reads before each microphone's new ones. */
size_t locator_past_frames(const struct locator *locator);

/* `reference` is what the loudspeaker plays, which is no talker; or NULL. */
void locator_hear(struct locator *locator, float *const *microphones, const float *reference,
		  size_t frames);

/* It stays where it was while nobody talks, and begins straight ahead. */
const struct bearing *locator_bearing(const struct locator *locator);

#endif
