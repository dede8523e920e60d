/* SPDX-License-Identifier: MIT */
/* From a parametric equaliser's lines to its response, its headroom and its filters. */
#ifndef DSP_FILTER_PARAMETRIC_H
#define DSP_FILTER_PARAMETRIC_H

#include "daemon/dsp/filter/cascade.h"

struct parametric_params {
	unsigned int channels, rate_hz;
	bool headroom;
	bool bypass; /* The filters are left out. The preamp and headroom stay, but never boost. */
};

/* What an equaliser does to one channel. */
struct parametric_curve {
	double gain_db; /* The preamp, less any headroom. */
	unsigned int count;
	struct filter filters[EQ_MAX_FILTERS];
};

/* The highest gain at any frequency in any channel, as it is written. */
double parametric_peak_db(const struct eq_config *eq, const struct parametric_params *params);

/* How far all channels are lowered beyond the preamp, so that no frequency is boosted. */
double parametric_headroom_db(const struct eq_config *eq, const struct parametric_params *params);
void parametric_design(struct parametric_curve *curve, const struct eq_config *eq,
		       const struct parametric_params *params, unsigned int channel);

/* An equaliser, ready to run. */
struct parametric_filters {
	struct cascade *cascade; /* NULL if it is flat. The caller frees it. */
	float boost; /* The highest gain at any frequency, in any channel. */
};

/* False if memory is short. */
bool parametric_build(struct parametric_filters *built, const struct eq_config *written,
		      const struct parametric_params *params);

#endif
