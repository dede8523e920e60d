// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/parametric.h"

#include <math.h>
#include <string.h>

#include "support/macros.h"

#define POINTS_PER_OCTAVE 48
#define UNHEARD_DB 0.001
#define DEEPEST_CUT_DB (-60) /* A notch has no depth that could be added up. */

static void design_as_written(struct parametric_curve *curve, const struct eq_config *eq,
			      unsigned int rate_hz, unsigned int channel)
{
	curve->gain_db = eq_preamp_db(eq, channel);
	curve->count = 0;
	for (unsigned int i = 0; i < eq->count && curve->count < EQ_MAX_FILTERS; i++)
		if (eq_filter_is_for(&eq->filters[i], channel))
			curve->filters[curve->count++] = filter_design(&eq->filters[i], rate_hz);
}

double parametric_peak_db(const struct eq_config *eq, const struct parametric_params *params)
{
	/* All channels beyond the two ears are alike. */
	const unsigned int kinds = eq_ears_differ(eq) ? MIN(params->channels, EARS + 1) : 1;
	struct parametric_curve curve;
	double peak_db = -INFINITY;

	for (unsigned int i = 0; i < kinds; i++) {
		design_as_written(&curve, eq, params->rate_hz, i);
		peak_db = fmax(peak_db, curve.gain_db + filters_peak_db(curve.filters, curve.count,
									POINTS_PER_OCTAVE));
	}
	return peak_db;
}

static double headroom_for(double peak_db, const struct parametric_params *params)
{
	return params->headroom && peak_db > UNHEARD_DB ? peak_db : 0;
}

double parametric_headroom_db(const struct eq_config *eq, const struct parametric_params *params)
{
	return headroom_for(parametric_peak_db(eq, params), params);
}

/* The equaliser itself, or `flat` filled with what its bypass leaves. */
static const struct eq_config *
as_heard(const struct eq_config *eq, const struct parametric_params *params, struct eq_config *flat)
{
	if (!params->bypass)
		return eq;
	*flat = (struct eq_config){ 0 };
	memcpy(flat->preamp_db, eq->preamp_db, sizeof(flat->preamp_db));
	flat->preamp_db[EAR_BOTH] -= (float)parametric_headroom_db(eq, params);
	flat->preamp_db[EAR_BOTH] -= (float)fmax(parametric_peak_db(flat, params), 0);
	return flat;
}

void parametric_design(struct parametric_curve *curve, const struct eq_config *eq,
		       const struct parametric_params *params, unsigned int channel)
{
	struct eq_config flat;

	eq = as_heard(eq, params, &flat);
	design_as_written(curve, eq, params->rate_hz, channel);
	curve->gain_db -= parametric_headroom_db(eq, params);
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

bool parametric_build(struct parametric_filters *built, const struct eq_config *written,
		      const struct parametric_params *params)
{
	struct eq_config flat;
	const struct eq_config *eq = as_heard(written, params, &flat);
	const double peak_db = eq_is_flat(eq) ? 0 : parametric_peak_db(eq, params);
	const double headroom_db = headroom_for(peak_db, params);
	struct parametric_curve curve;
	unsigned int length = 0;

	for (unsigned int channel = 0; channel < params->channels; channel++) {
		design_as_written(&curve, eq, params->rate_hz, channel);
		length = MAX(length, MAX(curve.count, curve.gain_db != headroom_db));
	}
	*built = (struct parametric_filters){ .boost = 1 };
	if (!length)
		return true;
	built->boost = (float)pow(10, (peak_db - headroom_db) / 20);
	built->cascade = cascade_new(params->channels, length, RESAMPLER_BEST);
	if (!built->cascade)
		return false;
	cascade_clear(built->cascade, length);
	for (unsigned int channel = 0; channel < params->channels; channel++) {
		design_as_written(&curve, eq, params->rate_hz, channel);
		interleave(&curve);
		if (!curve.count)
			curve.filters[curve.count++] = (struct filter){
				.tangent = 1,
				.damping = 1,
				.direct = 1,
			};
		filter_scale(&curve.filters[0], pow(10, (curve.gain_db - headroom_db) / 20));
		for (unsigned int place = 0; place < curve.count; place++)
			cascade_set(built->cascade, place, channel, &curve.filters[place]);
	}
	return true;
}
