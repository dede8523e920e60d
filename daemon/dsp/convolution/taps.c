// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/taps.h"

#include <kiss_fftr.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/macros.h"

/* These keep a resampled filter within -100 dB of the exact one, up to 0.45 of the lower rate. */
#define REACH_FRAMES 44
#define WINDOW_SHAPE 13
#define DESIGN_OVERSAMPLING 4 /* A logarithm of the spectrum needs finer steps. */
#define NEGLIGIBLE_ENERGY 1e-13 /* Of the whole: -130 dB. */

struct taps *taps_new(size_t count, unsigned int rate_hz)
{
	struct taps *taps = calloc(1, sizeof(*taps) + count * sizeof(float));

	if (taps)
		*taps = (struct taps){ .rate_hz = rate_hz, .count = count };
	return taps;
}

struct taps *taps_copy(const struct taps *taps)
{
	struct taps *copy = taps_new(taps->count, taps->rate_hz);

	return copy ? memcpy(copy, taps, sizeof(*taps) + taps->count * sizeof(float)) : NULL;
}

struct taps *taps_of_gain(float gain, unsigned int rate_hz)
{
	struct taps *taps = taps_new(1, rate_hz);

	if (taps)
		taps->samples[0] = gain;
	return taps;
}

/* A sinc under a window that is close to Kaiser's. `distance` is in frames of the lower rate. */
static double interpolate(double distance)
{
	const double share = distance / REACH_FRAMES;

	if (fabs(share) >= 1)
		return 0;
	return (distance == 0 ? 1 : sin(M_PI * distance) / (M_PI * distance)) *
	       exp(WINDOW_SHAPE * (sqrt(1 - share * share) - 1));
}

/*
 * Makes every `period`th tap from `first` on. They all lie at the same place between two old taps,
 * and so share one set of weights.
 */
static void resample_phase(struct taps *to, const struct taps *from, size_t first, double *weights,
			   size_t count)
{
	const unsigned int divisor = greatest_common_divisor(from->rate_hz, to->rate_hz);
	const size_t period = to->rate_hz / divisor;
	const double narrowing = (double)MIN(from->rate_hz, to->rate_hz) / from->rate_hz;
	const double stretch = (double)from->rate_hz / to->rate_hz;
	const double place = ((double)first - (double)to->lead) * stretch + (double)from->lead;
	int64_t start = (int64_t)floor(place) + 1 - (int64_t)count / 2;

	for (size_t i = 0; i < count; i++)
		weights[i] = narrowing * stretch *
			     interpolate(((double)start + (double)i - place) * narrowing);
	for (size_t at = first; at < to->count; at += period, start += from->rate_hz / divisor) {
		double sum = 0;

		for (int64_t i = MAX(start, 0);
		     i < MIN(start + (int64_t)count, (int64_t)from->count); i++)
			sum += weights[i - start] * from->samples[i];
		to->samples[at] = (float)sum;
	}
}

/* The streams' resampler is made to be short, and its gain is not flat enough for this. */
struct taps *taps_resample(const struct taps *taps, unsigned int rate_hz)
{
	const double ratio = (double)rate_hz / taps->rate_hz;
	const size_t reach = (size_t)ceil(REACH_FRAMES * fmax(ratio, 1));
	const size_t count = 2 * (size_t)ceil(REACH_FRAMES * fmax(1 / ratio, 1));
	const size_t period = rate_hz / greatest_common_divisor(taps->rate_hz, rate_hz);
	struct taps *result;
	double *weights;

	if (rate_hz == taps->rate_hz)
		return taps_copy(taps);
	weights = calloc(count, sizeof(double));
	result = weights ?
			 taps_new((size_t)ceil((double)taps->count * ratio) + 2 * reach, rate_hz) :
			 NULL;
	if (result)
		result->lead = reach + (size_t)ceil((double)taps->lead * ratio);
	for (size_t first = 0; result && first < MIN(period, result->count); first++)
		resample_phase(result, taps, first, weights, count);
	free(weights);
	return result;
}

/* A transform of one size, with room for a signal and for its spectrum. */
struct transform {
	size_t size, bins;
	kiss_fftr_cfg forward, backward;
	float *signal;
	kiss_fft_cpx *spectrum;
};

static bool transform_init(struct transform *transform, size_t size, bool goes_back)
{
	*transform = (struct transform){
		.size = size,
		.bins = size / 2 + 1,
		.forward = kiss_fftr_alloc((int)size, false, NULL, NULL),
		.backward = goes_back ? kiss_fftr_alloc((int)size, true, NULL, NULL) : NULL,
		.signal = calloc(size, sizeof(float)),
		.spectrum = calloc(size / 2 + 1, sizeof(kiss_fft_cpx)),
	};
	return transform->forward && (transform->backward || !goes_back) && transform->signal &&
	       transform->spectrum;
}

static void transform_release(struct transform *transform)
{
	kiss_fftr_free(transform->forward);
	kiss_fftr_free(transform->backward);
	free(transform->signal);
	free(transform->spectrum);
}

static void transform_taps(struct transform *transform, const struct taps *taps)
{
	memset(transform->signal, 0, transform->size * sizeof(float));
	memcpy(transform->signal, taps->samples, taps->count * sizeof(float));
	kiss_fftr(transform->forward, transform->signal, transform->spectrum);
}

static void transform_back(struct transform *transform)
{
	kiss_fftri(transform->backward, transform->spectrum, transform->signal);
	for (size_t i = 0; i < transform->size; i++)
		transform->signal[i] /= (float)transform->size;
}

struct taps *taps_combine(const struct taps *a, const struct taps *b)
{
	struct taps *result = taps_new(a->count + b->count - 1, a->rate_hz);
	const size_t size = kiss_fftr_next_fast_size_real((int)(a->count + b->count + 2));
	kiss_fft_cpx *first = malloc((size / 2 + 1) * sizeof(*first));
	struct transform transform;

	if (transform_init(&transform, size, true) && result && first) {
		transform_taps(&transform, a);
		SWAP(first, transform.spectrum);
		transform_taps(&transform, b);
		for (size_t i = 0; i < transform.bins; i++) {
			const kiss_fft_cpx x = first[i], y = transform.spectrum[i];

			transform.spectrum[i] = (kiss_fft_cpx){ .r = x.r * y.r - x.i * y.i,
								.i = x.r * y.i + x.i * y.r };
		}
		transform_back(&transform);
		memcpy(result->samples, transform.signal, result->count * sizeof(float));
		result->lead = a->lead + b->lead;
	} else {
		free(result);
		result = NULL;
	}
	transform_release(&transform);
	free(first);
	return result;
}

/* From the logarithms of the gains. Their transform is made one-sided, which gives the phases. */
static void add_minimum_phase(struct transform *transform)
{
	const size_t half = transform->size / 2;

	transform_back(transform);
	for (size_t i = 1; i < half; i++) {
		transform->signal[i] *= 2;
		transform->signal[half + i] = 0;
	}
	kiss_fftr(transform->forward, transform->signal, transform->spectrum);
	for (kiss_fft_cpx *bin = transform->spectrum; bin <= transform->spectrum + half; bin++)
		*bin = (kiss_fft_cpx){ .r = expf(bin->r) * cosf(bin->i),
				       .i = expf(bin->r) * sinf(bin->i) };
	transform_back(transform);
}

struct taps *taps_from_gains(double (*gain_db)(const void *context, double hz), const void *context,
			     size_t count, unsigned int rate_hz)
{
	struct transform transform;
	struct taps *taps = transform_init(&transform, DESIGN_OVERSAMPLING * count, true) ?
				    taps_new(count, rate_hz) :
				    NULL;

	if (taps) {
		const double step_hz = (double)rate_hz / (double)transform.size;

		for (size_t i = 0; i < transform.bins; i++)
			transform.spectrum[i].r =
				(float)(gain_db(context, step_hz * (double)i) * M_LN10 / 20);
		add_minimum_phase(&transform);
		/* The second half fades out, since an abrupt end would ripple the gains. */
		for (size_t i = 0; i < count; i++)
			taps->samples[i] =
				transform.signal[i] *
				(2 * i < count ?
					 1 :
					 (float)pow(sin(M_PI * (double)i / (double)count), 2));
	}
	transform_release(&transform);
	return taps;
}

/* How many can go from one end. `step` is 1 from the start, and -1 from the end. */
static size_t count_negligible(const struct taps *taps, int step)
{
	const float *sample = step > 0 ? taps->samples : taps->samples + taps->count - 1;
	double spare = 0;
	size_t count = 0;

	for (size_t i = 0; i < taps->count; i++)
		spare += NEGLIGIBLE_ENERGY * taps->samples[i] * taps->samples[i];
	for (; count + 1 < taps->count && (spare -= (double)*sample * *sample) >= 0; sample += step)
		count++;
	return count;
}

bool taps_align(struct taps **filters, size_t count)
{
	size_t lead = 0;

	for (size_t i = 0; i < count; i++) {
		const size_t silent = count_negligible(filters[i], 1);

		if (silent + 1 < filters[i]->count && silent < filters[i]->lead)
			lead = MAX(lead, filters[i]->lead - silent);
	}
	for (size_t i = 0; i < count; i++) {
		const struct taps *old = filters[i];
		const size_t added = lead - MIN(lead, old->lead);
		const size_t first = old->lead - MIN(lead, old->lead);
		const size_t end = MAX(old->count - count_negligible(old, -1), first + 1);
		struct taps *moved = taps_new(added + end - first, old->rate_hz);

		if (!moved)
			return false;
		moved->lead = lead;
		memcpy(moved->samples + added, old->samples + first, (end - first) * sizeof(float));
		free(filters[i]);
		filters[i] = moved;
	}
	return true;
}

float *taps_powers(const struct taps *taps, size_t size)
{
	struct transform transform;
	float *powers = NULL;

	if (transform_init(&transform, size, false)) {
		transform_taps(&transform, taps);
		SWAP(powers, transform.signal);
		for (size_t i = 0; i < transform.bins; i++)
			powers[i] = transform.spectrum[i].r * transform.spectrum[i].r +
				    transform.spectrum[i].i * transform.spectrum[i].i;
	}
	transform_release(&transform);
	return powers;
}
