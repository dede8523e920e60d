/* SPDX-License-Identifier: MIT */
/* Turns a graphic equaliser's sliders into the gains of its bells, which overlap. */
#ifndef DSP_FILTER_EQUALIZER_H
#define DSP_FILTER_EQUALIZER_H

#include "daemon/dsp/filter/biquad.h"
#include "descriptors/controls.h"

struct equalizer {
	struct biquad *bells;
	unsigned int bands; /* Those that the rate allows. */
	float slider_db[CONTROL_BANDS];
};

/* Sets up CONTROL_BANDS `bells`. The caller keeps them, and runs them. */
void equalizer_init(struct equalizer *equalizer, struct biquad *bells, unsigned int channels,
		    unsigned int rate_hz);
void equalizer_set(struct equalizer *equalizer, const float slider_db[CONTROL_BANDS]);

#endif
