// SPDX-License-Identifier: MIT
/* The cascade's kernel for AVX2 with FMA. Its four sections hand frames on in registers. */
#include <immintrin.h>

#define SECTIONS 4
#define MAX_STAGES 4
#define LAG 3 /* With less, a step waits for the last. With more, a block's ends take longer. */
#define DEPTH ((size_t)(SECTIONS - 1) * LAG) /* Steps from a frame's entry to its exit. */

#define vec_add _mm256_add_ps
#define vec_sub _mm256_sub_ps
#define vec_mul _mm256_mul_ps
#define vec_madd _mm256_fmadd_ps

typedef __m256 vec;

#include "daemon/dsp/filter/cascade-stages.h"

/* The last steps' outputs, each in the next section's lanes. The last section's is in the first. */
struct pipe {
	vec steps[LAG]; /* The oldest first. */
};

ALWAYS_INLINE vec load_frame(const float *frame)
{
	return _mm256_castsi256_ps(_mm256_broadcastq_epi64(_mm_loadu_si64(frame)));
}

ALWAYS_INLINE void store_frame(float *frame, const struct pipe *pipe)
{
	_mm_storel_pi((__m64 *)frame, _mm256_castps256_ps128(pipe->steps[LAG - 1]));
}

ALWAYS_INLINE void step(struct pipe *pipe, struct states *states, const vec *stages, size_t count,
			vec frame)
{
	vec y;

	/* Or GCC would first copy every coefficient to the stack. */
	__asm__ volatile("" : "+r"(stages));
	y = run_stages(states, stages, count, _mm256_blend_ps(pipe->steps[0], frame, 0x03));
#pragma GCC unroll 2
	for (size_t i = 1; i < LAG; i++)
		pipe->steps[i - 1] = pipe->steps[i];
	pipe->steps[LAG - 1] = _mm256_castpd_ps(
		_mm256_permute4x64_pd(_mm256_castps_pd(y), _MM_SHUFFLE(2, 1, 0, 3)));
}

/* Near the ends of a block, a section that has no frame keeps its states. */
ALWAYS_INLINE void step_some(struct pipe *pipe, struct states *states, const vec *stages,
			     size_t count, vec frame, vec idle)
{
	const struct states before = *states;

	step(pipe, states, stages, count, frame);
	FOR_EACH_STAGE(i, count) {
		states->band[i] = _mm256_blendv_ps(states->band[i], before.band[i], idle);
		states->low[i] = _mm256_blendv_ps(states->low[i], before.low[i], idle);
	}
}

/* For each lane, the frame that it has at the first step. A mask is the sign of such a number. */
ALWAYS_INLINE vec first_frames(void)
{
	return _mm256_setr_ps(0, 0, -1, -1, -2, -2, -3, -3) * LAG;
}

ALWAYS_INLINE vec unless_silent(vec v)
{
	return _mm256_and_ps(v, _mm256_cmp_ps(_mm256_andnot_ps(_mm256_set1_ps(-0.0f), v),
					      _mm256_set1_ps(CASCADE_SILENT), _CMP_GT_OQ));
}

ALWAYS_INLINE void run_block(vec *stages, size_t count, float *samples, size_t frames)
{
	struct states states = { 0 };
	struct pipe pipe = { 0 };
	const float *last = samples + 2 * (frames - DEPTH);
	const vec one = _mm256_set1_ps(1);
	vec own = first_frames(), left = -own - one;

	load_states(&states, stages, count);
	for (size_t at = 0; at < DEPTH; at++, own += one)
		step_some(&pipe, &states, stages, count, load_frame(samples + 2 * at), own);
#pragma GCC unroll 3
	for (; samples < last; samples += 2) {
		step(&pipe, &states, stages, count, load_frame(samples + 2 * DEPTH));
		store_frame(samples, &pipe);
	}
	for (size_t at = 0; at < DEPTH; at++, left -= one) {
		step_some(&pipe, &states, stages, count, pipe.steps[0], left);
		store_frame(samples + 2 * at, &pipe);
	}
	FOR_EACH_STAGE(i, count) {
		stages[i * CASCADE_ROWS + ROW_BAND] = unless_silent(states.band[i]);
		stages[i * CASCADE_ROWS + ROW_LOW] = unless_silent(states.low[i]);
	}
}

const struct cascade_kernel cascade_avx2 = {
	.sections = SECTIONS,
	.max_stages = MAX_STAGES,
	.min_frames = DEPTH,
	.run = run_group,
};
