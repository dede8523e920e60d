/* SPDX-License-Identifier: MIT */
/* The resampler's kernel for AVX2 with FMA. */
#include <immintrin.h>

#include "daemon/dsp/resampler/kernel.h"

#define LANES 8
#define vec_splat _mm256_set1_ps
#define vec_fraction(x) vec_splat(fraction_to_float(x))
#define vec_add(a, b) ((a) + (b))
#define vec_mul(a, b) ((a) * (b))

typedef float vec __attribute__((vector_size(32)));

ALWAYS_INLINE vec vec_next(const float **from)
{
	*from += LANES;
	return _mm256_loadu_ps(*from - LANES);
}

ALWAYS_INLINE vec vec_next_aligned(const float **from)
{
	*from += LANES;
	return _mm256_load_ps(*from - LANES);
}

ALWAYS_INLINE vec vec_madd(vec a, vec b, vec c)
{
	return _mm256_fmadd_ps(a, b, c);
}

ALWAYS_INLINE __m128 fold_to_two(vec v)
{
	__m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);

	return four + _mm_movehl_ps(four, four);
}

ALWAYS_INLINE void vec_store_sum(float *out, vec v)
{
	__m128 two = fold_to_two(v);

	_mm_store_ss(out, two + _mm_movehdup_ps(two));
}

ALWAYS_INLINE void vec_store_sums(float *out, vec left, vec right)
{
	vec both = _mm256_unpacklo_ps(left, right) + _mm256_unpackhi_ps(left, right);

	_mm_storeu_si64(out, _mm_castps_si128(fold_to_two(both)));
}

ALWAYS_INLINE void vec_split(float *left, float *right, const float *in)
{
	/* Shuffles stay within halves, so frames 0, 1, 4, 5 are paired with 2, 3, 6, 7. */
	vec first = _mm256_loadu2_m128(in + 8, in), second = _mm256_loadu2_m128(in + 12, in + 4);

	_mm256_storeu_ps(left, _mm256_shuffle_ps(first, second, _MM_SHUFFLE(2, 0, 2, 0)));
	_mm256_storeu_ps(right, _mm256_shuffle_ps(first, second, _MM_SHUFFLE(3, 1, 3, 1)));
}

#include "daemon/dsp/resampler/vector.h"

const struct resampler_kernel resampler_avx2 = {
	.name = "avx2",
	.min_glide_frames = 3,
	.filter = vector_filter,
	.split_stereo = vector_split_stereo,
};
