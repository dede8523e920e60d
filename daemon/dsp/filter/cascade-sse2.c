// SPDX-License-Identifier: MIT
/* The cascade's kernel for SSE2. */
#include <emmintrin.h>

#include "daemon/dsp/filter/cascade-kernel.h"

#define vec_add _mm_add_ps
#define vec_sub _mm_sub_ps
#define vec_mul _mm_mul_ps
#define vec_madd(a, b, c) ((a) * (b) + (c))
#define vec_store_low(to, v) _mm_storel_pi((__m64 *)(to), v)
#define vec_store_high(to, v) _mm_storeh_pi((__m64 *)(to), v)

typedef __m128 vec;

ALWAYS_INLINE vec vec_load_halves(const float *low, const float *high)
{
	return _mm_loadh_pi(_mm_castsi128_ps(_mm_loadu_si64(low)), (const __m64 *)high);
}

ALWAYS_INLINE vec vec_unless_silent(vec v)
{
	return _mm_and_ps(
		v, _mm_cmplt_ps(_mm_set1_ps(CASCADE_SILENT), _mm_andnot_ps(_mm_set1_ps(-0.0f), v)));
}

#include "daemon/dsp/filter/cascade-vector.h"

const struct cascade_kernel cascade_sse2 = {
	.sections = 2,
	.max_stages = MAX_STAGES,
	.min_frames = LAG,
	.run = run_group,
};
