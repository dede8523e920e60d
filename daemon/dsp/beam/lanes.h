/* SPDX-License-Identifier: MIT */
/* Four floats at once, in the compiler's own vectors, which need no flags on any processor. */
#ifndef DSP_BEAM_LANES_H
#define DSP_BEAM_LANES_H

#include <stddef.h>

#define LANES 4

/* It may be read from, and written to, any place among floats. */
typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* The count is a multiple of LANES. */
static inline float dot_product(const float *a, const float *b, size_t count)
{
	lanes sum = { 0 };

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i += LANES)
		sum += *(const lanes *)(a + i) * *(const lanes *)(b + i);
	return sum[0] + sum[1] + sum[2] + sum[3];
}

#endif
