/* SPDX-License-Identifier: MIT */
/*
 * One channel from an array: each microphone is delayed so that the talker's sound lines up, and
 * they are averaged. The talker stays as loud, and all else adds up less.
 */
#ifndef DSP_BEAM_BEAM_H
#define DSP_BEAM_BEAM_H

#include "descriptors/array.h"

struct beam;

/* The array's positions must be known, and not all the same. Only this allocates. */
struct beam *beam_new(const struct array_config *array, unsigned int rate_hz);
void beam_free(struct beam *beam);

/* Whether it was made from these. */
bool beam_matches(const struct beam *beam, const struct array_config *array);

/* Forgets past audio, but not the direction. */
void beam_reset(struct beam *beam);

/*
 * Replaces frames of all the microphones by as many of one channel. `reference` is what the
 * loudspeaker plays, or NULL. The beam does not turn while that sounds.
 */
void beam_process(struct beam *beam, float *samples, const float *reference, size_t frames);

size_t beam_delay_frames(const struct beam *beam);
int beam_azimuth_deg(const struct beam *beam);

#endif
