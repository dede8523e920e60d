/* SPDX-License-Identifier: MIT */
/* The resampler's kernel for SSE2. */
#include <emmintrin.h>

#include "daemon/dsp/resampler/kernel.h"

#define LANES 4
#define vec_splat _mm_set1_ps
#define vec_fraction(x) vec_splat(fraction_to_float(x))
#define vec_add(a, b) ((a) + (b))
#define vec_mul(a, b) ((a) * (b))

typedef float vec __attribute__((vector_size(16)));

ALWAYS_INLINE vec vec_next(const float **from)
{
	*from += LANES;
	return _mm_loadu_ps(*from - LANES);
}

ALWAYS_INLINE vec vec_next_aligned(const float **from)
{
	*from += LANES;
	return _mm_load_ps(*from - LANES);
}

ALWAYS_INLINE vec vec_madd(vec a, vec b, vec c)
{
	return a * b + c;
}

/* Unlike shufps, pshufd leaves its source alone, which saves a copy. */
#define SHUFFLE(v, order) _mm_castsi128_ps(_mm_shuffle_epi32(_mm_castps_si128(v), order))

ALWAYS_INLINE void vec_store_sum(float *out, vec v)
{
	v += SHUFFLE(v, _MM_SHUFFLE(1, 0, 3, 2));
	_mm_store_ss(out, v + SHUFFLE(v, _MM_SHUFFLE(2, 3, 0, 1)));
}

ALWAYS_INLINE void vec_store_sums(float *out, vec left, vec right)
{
	vec both = _mm_unpacklo_ps(left, right) + _mm_unpackhi_ps(left, right);

	_mm_storeu_si64(out, _mm_castps_si128(both + SHUFFLE(both, _MM_SHUFFLE(1, 0, 3, 2))));
}

ALWAYS_INLINE void vec_split(float *left, float *right, const float *in)
{
	vec first = vec_next(&in), second = vec_next(&in);

	_mm_storeu_ps(left, _mm_shuffle_ps(first, second, _MM_SHUFFLE(2, 0, 2, 0)));
	_mm_storeu_ps(right, _mm_shuffle_ps(first, second, _MM_SHUFFLE(3, 1, 3, 1)));
}

#include "daemon/dsp/resampler/vector.h"

const struct resampler_kernel resampler_sse2 = {
	.name = "sse2",
	.min_glide_frames = 3,
	.filter = vector_filter,
	.split_stereo = vector_split_stereo,
};
