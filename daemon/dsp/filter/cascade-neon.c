/* SPDX-License-Identifier: MIT */
/* The cascade's kernel for NEON, on ARMv7 and arm64. */
#include <arm_neon.h>

#include "daemon/dsp/filter/cascade-kernel.h"

#define vec_add vaddq_f32
#define vec_sub vsubq_f32
#define vec_mul vmulq_f32
#define vec_load_halves(low, high) vcombine_f32(vld1_f32(low), vld1_f32(high))
#define vec_store_low(to, v) vst1_f32(to, vget_low_f32(v))
#define vec_store_high(to, v) vst1_f32(to, vget_high_f32(v))
#ifdef __aarch64__
#define vec_madd(a, b, c) vfmaq_f32(c, a, b)
#else
#define vec_madd(a, b, c) vmlaq_f32(c, a, b) /* The Cortex-A8 has no fused form. */
#endif

typedef float32x4_t vec;

ALWAYS_INLINE vec vec_unless_silent(vec v)
{
	return vreinterpretq_f32_u32(
		vandq_u32(vreinterpretq_u32_f32(v), vcagtq_f32(v, vdupq_n_f32(CASCADE_SILENT))));
}

#ifndef __aarch64__
/* Left to itself, GCC loads a vector in two halves. */
ALWAYS_INLINE vec load_and_advance(const vec **row)
{
	vec value;

	__asm__ volatile("vld1.32 {%e0, %f0}, [%1:128]!" : "=w"(value), "+r"(*row) : : "memory");
	return value;
}
#define vec_next load_and_advance
#endif

#include "daemon/dsp/filter/cascade-vector.h"

const struct cascade_kernel cascade_neon = { 2, MAX_STAGES, LAG, run_group };
