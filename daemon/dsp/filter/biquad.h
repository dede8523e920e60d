/* SPDX-License-Identifier: MIT */
/* A second-order shelf or bell whose gain can move while it runs. At 0 dB it is switched off. */
#ifndef DSP_FILTER_BIQUAD_H
#define DSP_FILTER_BIQUAD_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/dsp/filter/filter.h"
#include "descriptors/config-types.h"

struct biquad_design {
	enum filter_type type;
	float frequency_hz; /* A bell's centre, or where a shelf has half its gain in dB. */
	float q;
};

struct biquad_coefficients {
	float a1, a2, a3; /* Of the two integrators. */
	float direct, band, low; /* The mix that makes the output. */
};

struct biquad {
	enum filter_type type;
	unsigned int channels;
	float tangent, damping; /* The tangent is 0 if the frequency is too high for the rate. */
	float target_db, gain_db; /* gain_db is where the present leg of a ramp ends. */
	unsigned int leg_frames, frames_left;
	unsigned int legs_left; /* The caller sets how many legs the ramp takes. */
	struct biquad_coefficients now, slope, leg_end;
	float state[MAX_CHANNELS][2];
};

void biquad_init(struct biquad *biquad, const struct biquad_design *design, unsigned int channels,
		 unsigned int rate_hz);

/* False if the frequency is at or near half the rate, or above. The filter then stays off. */
bool biquad_usable(const struct biquad *biquad);
void biquad_set(struct biquad *biquad, float gain_db);
void biquad_reset(struct biquad *biquad);
bool biquad_active(const struct biquad *biquad);
bool biquad_is_ramping(const struct biquad *biquad);

/* What it is once its ramp has ended. */
struct filter biquad_target(const struct biquad *biquad);
void biquad_process(struct biquad *biquad, float *samples, size_t frames);

/* What the bell `biquad`, if set to gain_db, would do at the frequency of `other`. */
float biquad_bell_response_db(const struct biquad *biquad, float gain_db,
			      const struct biquad *other);

#endif
