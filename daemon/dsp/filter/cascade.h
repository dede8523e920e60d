/* SPDX-License-Identifier: MIT */
/* Steady filters in series, vectorised, in place on interleaved floats. It adds no delay. */
#ifndef DSP_FILTER_CASCADE_H
#define DSP_FILTER_CASCADE_H

#include <stdbool.h>

#include "daemon/dsp/filter/filter.h"
#include "daemon/dsp/resampler/resampler.h"

struct cascade;

/* The paths are the resampler's. NULL if memory is short, or there is no such path here. */
struct cascade *cascade_new(unsigned int channels, unsigned int max_length,
			    enum resampler_path path);
void cascade_free(struct cascade *cascade);

/* Gives each channel so many places, which pass their input on until a filter is set there. */
void cascade_clear(struct cascade *cascade, unsigned int length);
void cascade_set(struct cascade *cascade, unsigned int place, unsigned int channel,
		 const struct filter *filter);

/* A filter's two integrators, so that it can run elsewhere for a while. */
void cascade_get_state(struct cascade *cascade, unsigned int place, unsigned int channel,
		       float state[2]);
void cascade_set_state(struct cascade *cascade, unsigned int place, unsigned int channel,
		       const float state[2]);

/* Whether they have the same filters. */
bool cascades_match(const struct cascade *a, const struct cascade *b);

/* Forgets past audio. */
void cascade_reset(struct cascade *cascade);
void cascade_process(struct cascade *cascade, float *samples, size_t frames);

#endif
