// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/parametric.h"

#include <math.h>

#include "support/macros.h"

#define POINTS_PER_OCTAVE 48
#define UNHEARD_DB 0.001
#define DEEPEST_CUT_DB (-60) /* A notch has no depth that could be added up. */

struct parametric_params parametric_params_of(const struct config *config, enum stream_id id,
					      unsigned int preset)
{
	const struct stream_config *stream = &config->streams[id];

	return (struct parametric_params){
		.channels = stream_own_channels(stream),
		.rate_hz = config->codec.rate_hz,
		.headroom = id == SPEAKER && stream->eq_headroom,
		.bypass = stream->eq_bypass,
		.response = config_response(config, id, preset),
	};
}

double parametric_gain_db(const struct parametric_curve *curve, double hz, unsigned int rate_hz)
{
	const struct spectrum *spectrum = curve->convolution;

	return curve->gain_db +
	       filters_gain_db(curve->filters, curve->count, tan(M_PI * hz / rate_hz)) +
	       (spectrum ? spectrum->mean_db[spectrum_band(spectrum, hz)] : 0);
}

static void leave_convolution_out(struct parametric_curve *curve)
{
	if (curve->convolution)
		curve->gain_db += spectrum_level_db(curve->convolution);
	curve->convolution = NULL;
}

static void design_as_written(struct parametric_curve *curve, const struct eq_config *eq,
			      const struct parametric_params *params, unsigned int channel)
{
	curve->gain_db = eq_preamp_db(eq, channel);
	curve->count = 0;
	for (unsigned int i = 0; i < eq->count && curve->count < EQ_MAX_FILTERS; i++)
		if (eq_filter_is_for(&eq->filters[i], channel))
			curve->filters[curve->count++] =
				filter_design(&eq->filters[i], params->rate_hz);
	curve->convolution = params->response ? response_spectrum(params->response, channel) : NULL;
	if (params->response && params->response->is_left_out)
		leave_convolution_out(curve);
}

static double own_peak_db(const struct parametric_curve *curve)
{
	return curve->gain_db +
	       (curve->count ? filters_peak_db(curve->filters, curve->count, POINTS_PER_OCTAVE) :
			       0);
}

static double joint_peak_db(const struct parametric_curve *curve)
{
	const struct spectrum *spectrum = curve->convolution;
	double peak_db = -INFINITY;

	if (!spectrum)
		return own_peak_db(curve);
	/* In the middle of each band, and then at each filter's own frequency. */
	for (unsigned int i = 0; i < SPECTRUM_BANDS + curve->count; i++) {
		const double hz = i < SPECTRUM_BANDS ?
					  spectrum_hz(spectrum, i) :
					  atan(curve->filters[i - SPECTRUM_BANDS].tangent) *
						  spectrum->rate_hz / M_PI;

		peak_db =
			fmax(peak_db, spectrum->peak_db[spectrum_band(spectrum, hz)] +
					      filters_gain_db(curve->filters, curve->count,
							      tan(M_PI * hz / spectrum->rate_hz)));
	}
	return curve->gain_db + peak_db;
}

/* All channels beyond the two ears are alike. */
static unsigned int count_kinds(const struct eq_config *eq, const struct parametric_params *params)
{
	return parametric_ears_differ(eq, params) ? MIN(params->channels, RESPONSE_KINDS) : 1;
}

double parametric_peak_db(const struct eq_config *eq, const struct parametric_params *params)
{
	struct parametric_curve curve;
	double peak_db = -INFINITY;

	for (unsigned int i = 0; i < count_kinds(eq, params); i++) {
		design_as_written(&curve, eq, params, i);
		peak_db = fmax(peak_db, joint_peak_db(&curve));
	}
	return peak_db;
}

double parametric_headroom_db(const struct eq_config *eq, const struct parametric_params *params)
{
	const double peak_db = params->headroom ? parametric_peak_db(eq, params) : 0;

	return peak_db > UNHEARD_DB ? peak_db : 0;
}

/* What all channels are lowered by: the headroom, or any more that keeps a bypass from boosting. */
static double find_cut_db(const struct eq_config *eq, const struct parametric_params *params)
{
	double cut_db = parametric_headroom_db(eq, params);
	struct parametric_curve curve;

	for (unsigned int i = 0; params->bypass && i < count_kinds(eq, params); i++) {
		design_as_written(&curve, eq, params, i);
		leave_convolution_out(&curve);
		cut_db = fmax(cut_db, curve.gain_db);
	}
	return cut_db;
}

static void design_as_heard(struct parametric_curve *curve, const struct eq_config *eq,
			    const struct parametric_params *params, unsigned int channel,
			    double cut_db)
{
	design_as_written(curve, eq, params, channel);
	if (params->bypass) {
		leave_convolution_out(curve);
		curve->count = 0;
	}
	curve->gain_db -= cut_db;
}

void parametric_design(struct parametric_curve *curve, const struct eq_config *eq,
		       const struct parametric_params *params, unsigned int channel)
{
	design_as_heard(curve, eq, params, channel, find_cut_db(eq, params));
}

/* How far from 0 dB the sum of two responses strays, at any of the filters' frequencies. */
static float stray_db(const float *a_db, const float *b_db, unsigned int count)
{
	float most_db = 0;

	for (unsigned int i = 0; i < count; i++)
		most_db = fmaxf(most_db, fabsf(a_db[i] + b_db[i]));
	return most_db;
}

/*
 * The order of filters does not change their response. But boosts that pile up before their cuts
 * would lift the rounding errors far above the sound, so each place gets the filter that keeps the
 * response so far the flattest.
 */
static void interleave(struct parametric_curve *curve)
{
	const struct parametric_curve written = *curve;
	float own_db[EQ_MAX_FILTERS][EQ_MAX_FILTERS], sum_db[EQ_MAX_FILTERS] = { 0 };
	bool is_placed[EQ_MAX_FILTERS] = { false };
	const unsigned int count = curve->count;

	for (unsigned int i = 0; i < count; i++)
		for (unsigned int at = 0; at < count; at++)
			own_db[i][at] = (float)fmax(filters_gain_db(&written.filters[i], 1,
								    written.filters[at].tangent),
						    DEEPEST_CUT_DB);
	for (unsigned int place = 0; place < count; place++) {
		unsigned int best = count;

		for (unsigned int i = 0; i < count; i++)
			if (!is_placed[i] &&
			    (best == count || stray_db(sum_db, own_db[i], count) <
						      stray_db(sum_db, own_db[best], count)))
				best = i;
		is_placed[best] = true;
		curve->filters[place] = written.filters[best];
		for (unsigned int at = 0; at < count; at++)
			sum_db[at] += own_db[best][at];
	}
}

bool parametric_build(struct parametric_filters *built, const struct eq_config *eq,
		      const struct parametric_params *params)
{
	const double cut_db = find_cut_db(eq, params);
	struct parametric_curve curve;
	double peak_db = -INFINITY;
	unsigned int length = 0;

	for (unsigned int i = 0; i < count_kinds(eq, params); i++) {
		design_as_heard(&curve, eq, params, i, cut_db);
		length = MAX(length, MAX(curve.count, curve.gain_db != 0));
		peak_db = fmax(peak_db, own_peak_db(&curve));
	}
	*built = (struct parametric_filters){ .boost = 1 };
	if (!length)
		return true;
	built->boost = (float)pow(10, peak_db / 20);
	built->cascade = cascade_new(params->channels, length, RESAMPLER_BEST);
	if (!built->cascade)
		return false;
	cascade_clear(built->cascade, length);
	for (unsigned int channel = 0; channel < params->channels; channel++) {
		design_as_heard(&curve, eq, params, channel, cut_db);
		interleave(&curve);
		if (!curve.count)
			curve.filters[curve.count++] = (struct filter){
				.tangent = 1,
				.damping = 1,
				.direct = 1,
			};
		filter_scale(&curve.filters[0], pow(10, curve.gain_db / 20));
		for (unsigned int place = 0; place < curve.count; place++)
			cascade_set(built->cascade, place, channel, &curve.filters[place]);
	}
	return true;
}
