// SPDX-License-Identifier: MIT
#include "daemon/dsp/filter/parametric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/cascade.h"
#include "daemon/dsp/crossfade.h"
#include "support/macros.h"

#define POINTS_PER_OCTAVE 48
#define UNHEARD_DB 0.001
#define FADE_MS 40 /* A period of the lowest bass, in which the new filters also settle. */
#define CHUNK_SAMPLES 512

/* A cascade that is NULL is flat. */
struct parametric {
	struct parametric_params params;
	unsigned int count, wanted;
	struct cascade **heard, **fading; /* Among the choices, or the adopted. */
	struct crossfade fade;
	struct cascade *adopted[2];
	struct cascade *choices[];
};

static void design_as_written(struct parametric_curve *curve, const struct eq_config *eq,
			      unsigned int rate_hz, unsigned int channel)
{
	curve->gain_db = eq_preamp_db(eq, channel);
	curve->count = 0;
	for (unsigned int i = 0; i < eq->count && curve->count < EQ_MAX_FILTERS; i++)
		if (eq_filter_is_for(&eq->filters[i], channel))
			curve->filters[curve->count++] = filter_design(&eq->filters[i], rate_hz);
}

double parametric_headroom_db(const struct eq_config *eq, const struct parametric_params *params)
{
	/* All channels beyond the two ears are alike. */
	const unsigned int kinds = eq_ears_differ(eq) ? MIN(params->channels, EARS + 1) : 1;
	struct parametric_curve curve;
	double peak_db = 0;

	for (unsigned int i = 0; params->headroom && i < kinds; i++) {
		design_as_written(&curve, eq, params->rate_hz, i);
		peak_db = fmax(peak_db, curve.gain_db + filters_peak_db(curve.filters, curve.count,
									POINTS_PER_OCTAVE));
	}
	return peak_db > UNHEARD_DB ? peak_db : 0;
}

void parametric_design(struct parametric_curve *curve, const struct eq_config *eq,
		       const struct parametric_params *params, unsigned int channel)
{
	design_as_written(curve, eq, params->rate_hz, channel);
	curve->gain_db -= parametric_headroom_db(eq, params);
}

struct parametric *parametric_new(const struct parametric_params *params, unsigned int choices)
{
	struct parametric *parametric =
		calloc(1, sizeof(*parametric) + choices * sizeof(struct cascade *));

	if (parametric)
		*parametric = (struct parametric){
			.params = *params,
			.count = choices,
			.heard = parametric->choices,
			.fading = parametric->choices,
		};
	return parametric;
}

void parametric_free(struct parametric *parametric)
{
	if (!parametric)
		return;
	for (unsigned int i = 0; i < parametric->count; i++)
		cascade_free(parametric->choices[i]);
	for (size_t i = 0; i < ARRAY_SIZE(parametric->adopted); i++)
		cascade_free(parametric->adopted[i]);
	free(parametric);
}

bool parametric_load(struct parametric *parametric, unsigned int choice, const struct eq_config *eq)
{
	const struct parametric_params *params = &parametric->params;
	struct parametric_curve curve;
	struct cascade *cascade;
	unsigned int length = 0;
	double headroom_db;

	if (eq_is_flat(eq))
		return true;
	headroom_db = parametric_headroom_db(eq, params);
	for (unsigned int channel = 0; channel < params->channels; channel++) {
		design_as_written(&curve, eq, params->rate_hz, channel);
		length = MAX(length, MAX(curve.count, curve.gain_db != headroom_db));
	}
	if (!length)
		return true;
	cascade = parametric->choices[choice] =
		cascade_new(params->channels, length, RESAMPLER_BEST);
	if (!cascade)
		return false;
	cascade_clear(cascade, length);
	for (unsigned int channel = 0; channel < params->channels; channel++) {
		design_as_written(&curve, eq, params->rate_hz, channel);
		if (!curve.count)
			curve.filters[curve.count++] = (struct filter){
				.tangent = 1,
				.damping = 1,
				.direct = 1,
			};
		filter_scale(&curve.filters[0], pow(10, (curve.gain_db - headroom_db) / 20));
		for (unsigned int place = 0; place < curve.count; place++)
			cascade_set(cascade, place, channel, &curve.filters[place]);
	}
	return true;
}

void parametric_choose(struct parametric *parametric, unsigned int choice)
{
	parametric->wanted = MIN(choice, parametric->count - 1);
}

static struct cascade *take(struct cascade **cascade)
{
	struct cascade *taken = *cascade;

	*cascade = NULL;
	return taken;
}

void parametric_adopt(struct parametric *parametric, struct parametric *old)
{
	parametric->heard = &parametric->adopted[0];
	parametric->fading = &parametric->adopted[1];
	*parametric->heard = take(old->heard);
	*parametric->fading = take(old->fading);
	parametric->fade = old->fade;
}

static void take_up_choice(struct parametric *parametric)
{
	struct cascade **wanted = &parametric->choices[parametric->wanted];
	struct cascade *fresh = *wanted, *old = *parametric->heard;

	parametric->fading = parametric->heard;
	parametric->heard = wanted;
	if (fresh && old && cascades_match(fresh, old)) {
		/* The same filters go on, with what they hold. */
		*parametric->heard = old;
		*parametric->fading = fresh;
	} else if (fresh || old) {
		crossfade_start(&parametric->fade, parametric->params.rate_hz * FADE_MS / 1000);
		if (fresh)
			cascade_reset(fresh);
	}
}

void parametric_reset(struct parametric *parametric)
{
	parametric->heard = parametric->fading = &parametric->choices[parametric->wanted];
	crossfade_start(&parametric->fade, 0);
	if (*parametric->heard)
		cascade_reset(*parametric->heard);
}

bool parametric_active(const struct parametric *parametric)
{
	return *parametric->heard || parametric->choices[parametric->wanted] ||
	       parametric->fade.frames_left;
}

static void run(struct cascade *cascade, float *samples, size_t frames)
{
	if (cascade)
		cascade_process(cascade, samples, frames);
}

void parametric_process(struct parametric *parametric, float *samples, size_t frames)
{
	const unsigned int channels = parametric->params.channels;

	if (parametric->heard != &parametric->choices[parametric->wanted] &&
	    !parametric->fade.frames_left)
		take_up_choice(parametric);
	while (frames && parametric->fade.frames_left) {
		size_t count = MIN(frames, CHUNK_SAMPLES / channels);
		float old[CHUNK_SAMPLES];

		memcpy(old, samples, count * channels * sizeof(float));
		run(*parametric->fading, old, count);
		run(*parametric->heard, samples, count);
		crossfade_mix(&parametric->fade, samples, old, count, channels);
		samples += count * channels;
		frames -= count;
	}
	run(*parametric->heard, samples, frames);
}
