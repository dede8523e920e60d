/* SPDX-License-Identifier: MIT */
/* From a parametric equaliser's lines to its response, its headroom and its filters. */
#ifndef DSP_FILTER_PARAMETRIC_H
#define DSP_FILTER_PARAMETRIC_H

#include "daemon/dsp/convolution/response.h"
#include "daemon/dsp/filter/cascade.h"

struct parametric_params {
	unsigned int channels, rate_hz;
	bool headroom;
	bool bypass; /* The filters are left out. The preamp and headroom stay, but never boost. */
	/* The convolution before it, or NULL. The two have one headroom, which is taken here. */
	const struct response *response;
};

/* Of the microphone, or of the speaker with one of its presets, at the codec's own rate. */
struct parametric_params parametric_params_of(const struct config *config, enum stream_id id,
					      unsigned int preset);

static inline bool parametric_ears_differ(const struct eq_config *eq,
					  const struct parametric_params *params)
{
	return eq_ears_differ(eq) || (params->response && params->response->count > 1);
}

/* What an equaliser does to one channel. */
struct parametric_curve {
	double gain_db; /* The preamp, less any headroom. */
	unsigned int count;
	struct filter filters[EQ_MAX_FILTERS];
	const struct spectrum *convolution; /* NULL if none is heard. */
};

double parametric_gain_db(const struct parametric_curve *curve, double hz, unsigned int rate_hz);

/* The highest gain at any frequency in any channel, as it is written, with the convolution. */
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
bool parametric_build(struct parametric_filters *built, const struct eq_config *eq,
		      const struct parametric_params *params);

#endif
