/* SPDX-License-Identifier: MIT */
/*
 * One frame through a group's stages, for all the cascade's vector kernels. The including file
 * defines `vec`, MAX_STAGES and the vec_ operations before it, and run_block after it.
 */
#include "daemon/dsp/filter/cascade-kernel.h"

#define FOR_EACH_STAGE(i, count) _Pragma("GCC unroll 5") for (size_t i = 0; (i) < (count); (i)++)

#ifndef vec_next
#define vec_next(row) (*(*(row))++)
#endif

/* Few enough to stay in registers, if the number of stages is a constant. */
struct states {
	vec band[MAX_STAGES], low[MAX_STAGES];
};

ALWAYS_INLINE void load_states(struct states *states, const vec *stages, size_t count)
{
	FOR_EACH_STAGE(i, count) {
		states->band[i] = stages[i * CASCADE_ROWS + ROW_BAND];
		states->low[i] = stages[i * CASCADE_ROWS + ROW_LOW];
	}
}

ALWAYS_INLINE vec run_stages(struct states *states, const vec *stages, size_t count, vec x)
{
	FOR_EACH_STAGE(i, count) {
		const vec band = states->band[i], low = states->low[i], error = vec_sub(x, low);
		const vec *row = stages + i * CASCADE_ROWS;
		vec sum = vec_mul(vec_next(&row), band);

		sum = vec_madd(vec_next(&row), low, sum);
		x = vec_madd(vec_next(&row), x, sum);
		sum = vec_madd(vec_next(&row), band, band);
		states->band[i] = vec_madd(vec_next(&row), error, sum);
		states->low[i] = vec_add(low, states->band[i]);
	}
	return x;
}

ALWAYS_INLINE void run_block(vec *stages, size_t count, float *samples, size_t frames);

/* Each count gets a loop of its own. */
static void run_group(float *stages, size_t count, float *samples, size_t frames)
{
	if (count == 1)
		run_block((vec *)stages, 1, samples, frames);
	else if (count == 2)
		run_block((vec *)stages, 2, samples, frames);
	else if (count == 3)
		run_block((vec *)stages, 3, samples, frames);
#if MAX_STAGES > 4
	else if (count == 4)
		run_block((vec *)stages, 4, samples, frames);
#endif
	else
		run_block((vec *)stages, MAX_STAGES, samples, frames);
}
