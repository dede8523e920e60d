/* SPDX-License-Identifier: MIT */
/* The resampler's kernel for NEON, on ARMv7 and arm64. */
#include <arm_neon.h>

#include "daemon/dsp/resampler/kernel.h"

#define LANES 4
#define vec_splat vdupq_n_f32
#define vec_add vaddq_f32
#define vec_mul vmulq_f32
#define vec_next_aligned vec_next

typedef float32x4_t vec;

/* Stays out of the scalar unit, which on the Cortex-A8 is slow and stalls NEON. */
ALWAYS_INLINE vec vec_fraction(uint32_t fraction)
{
	return vcvtq_n_f32_u32(vdupq_n_u32(fraction), 32);
}

ALWAYS_INLINE vec vec_next(const float **from)
{
	vec v = vld1q_f32(*from);

#ifdef __aarch64__
	*from += LANES;
#else
	/* ARMv7's load takes no offset, but moves its pointer for free. */
	*from = in_one_register(*from + LANES);
#endif
	return v;
}

ALWAYS_INLINE vec vec_madd(vec a, vec b, vec c)
{
#ifdef __aarch64__
	return vfmaq_f32(c, a, b);
#else
	return vmlaq_f32(c, a, b); /* The Cortex-A8 has no fused form. */
#endif
}

ALWAYS_INLINE float32x2_t fold_to_two(vec v)
{
	return vadd_f32(vget_low_f32(v), vget_high_f32(v));
}

ALWAYS_INLINE void vec_store_sum(float *out, vec v)
{
#ifdef __aarch64__
	*out = vaddvq_f32(v);
#else
	float32x2_t two = fold_to_two(v);

	vst1_lane_f32(out, vpadd_f32(two, two), 0);
#endif
}

ALWAYS_INLINE void vec_store_sums(float *out, vec left, vec right)
{
#ifdef __aarch64__
	vec both = vpaddq_f32(left, right);

	vst1_f32(out, vget_low_f32(vpaddq_f32(both, both)));
#else
	vst1_f32(out, vpadd_f32(fold_to_two(left), fold_to_two(right)));
#endif
}

ALWAYS_INLINE void vec_split(float *left, float *right, const float *in)
{
	float32x4x2_t both = vld2q_f32(in);

	vst1q_f32(left, both.val[0]);
	vst1q_f32(right, both.val[1]);
}

#include "daemon/dsp/resampler/vector.h"

const struct resampler_kernel resampler_neon = {
	.name = "neon",
#ifdef __aarch64__
	.min_glide_frames = 3,
#else
	.min_glide_frames = 5, /* With half the registers, a glide costs more. */
#endif
	.filter = vector_filter,
	.split_stereo = vector_split_stereo,
};
