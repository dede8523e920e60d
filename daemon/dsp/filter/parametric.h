/* SPDX-License-Identifier: MIT */
/* Parametric equalisers, of which one is heard. A change of choice is a cross-fade. */
#ifndef DSP_FILTER_PARAMETRIC_H
#define DSP_FILTER_PARAMETRIC_H

#include "daemon/dsp/filter/filter.h"

struct parametric_params {
	unsigned int channels, rate_hz;
	bool headroom;
};

/* What an equaliser does to one channel. */
struct parametric_curve {
	double gain_db; /* The preamp, less any headroom. */
	unsigned int count;
	struct filter filters[EQ_MAX_FILTERS];
};

/* How far all channels are lowered beyond the preamp, so that no frequency is boosted. */
double parametric_headroom_db(const struct eq_config *eq, const struct parametric_params *params);
void parametric_design(struct parametric_curve *curve, const struct eq_config *eq,
		       const struct parametric_params *params, unsigned int channel);

struct parametric;

/* Each of the choices is flat at first, and the first is heard. NULL if memory is short. */
struct parametric *parametric_new(const struct parametric_params *params, unsigned int choices);
void parametric_free(struct parametric *parametric);

/* Once for each choice, before any audio. False if memory is short. */
bool parametric_load(struct parametric *parametric, unsigned int choice,
		     const struct eq_config *eq);
void parametric_choose(struct parametric *parametric, unsigned int choice);

/*
 * Takes over what another, for the same channels and rate, is playing, and will fade from that to
 * its own choice. It allocates and frees nothing.
 */
void parametric_adopt(struct parametric *parametric, struct parametric *old);

/* Forgets past audio, and jumps to the choice. */
void parametric_reset(struct parametric *parametric);

/* False while parametric_process would leave every sample as it is. */
bool parametric_active(const struct parametric *parametric);
void parametric_process(struct parametric *parametric, float *samples, size_t frames);

#endif
