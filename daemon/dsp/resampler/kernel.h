/* SPDX-License-Identifier: MIT */
/* What the resampler asks of an instruction set, and the helpers that all of them share. */
#ifndef DSP_RESAMPLER_KERNEL_H
#define DSP_RESAMPLER_KERNEL_H

#include <stdint.h>

#include "daemon/dsp/resampler/table.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Positions and steps are in input frames, with 32 bits of fraction. */
#define POSITION_ONE (UINT64_C(1) << 32)

struct resampler_state {
	struct resampler_table table;
	float *planes; /* One run of plane_frames samples for each channel. */
	size_t plane_frames;
	unsigned int channels;
	uint64_t position; /* Of the next output frame's first tap, within a plane. */
	uint64_t step;
	/* UINT32_MAX / |step - POSITION_ONE| if the phase creeps slowly enough to glide, else 0. */
	uint32_t creep_reciprocal;
};

struct resampler_kernel {
	const char *name;
	bool small_cache;
	/* The fewest frames that must share a row for gliding to pay; 0 if it cannot glide. */
	unsigned int min_glide_frames;
	/* Makes interleaved frames. The caller has checked the input, and moves the position. */
	void (*filter)(const struct resampler_state *state, float *out, size_t frames);
	void (*split_stereo)(float *left, float *right, const float *in, size_t frames);
};

extern const struct resampler_kernel resampler_plain, resampler_sse2, resampler_avx2,
	resampler_neon, resampler_armv6;

/* NULL if this build or this processor lacks the path. */
const struct resampler_kernel *resampler_kernel_find(enum resampler_path path);

void resampler_split_stereo(float *left, float *right, const float *in, size_t frames);

/* Hides where a pointer came from, or GCC works out each address after it from the same parts. */
ALWAYS_INLINE const float *in_one_register(const float *pointer)
{
	__asm__("" : "+r"(pointer));
	return pointer;
}

/* By way of a signed integer, which every processor converts in one instruction. */
ALWAYS_INLINE float fraction_to_float(uint32_t fraction)
{
	return (float)(int32_t)(fraction >> 1) * 0x1p-31f;
}

/* The table's row for a position; `within` says where in the row, in 32 bits of fraction. */
ALWAYS_INLINE const float *resampler_row(const struct resampler_table *table, uint64_t position,
					 uint32_t *within)
{
	uint64_t phase = (uint64_t)(uint32_t)position * table->phases;

	*within = (uint32_t)phase;
	return in_one_register(table->rows + (size_t)(phase >> 32) * table->taps * table->terms);
}

/* Each addition rounds what glides; after this many the error is still below -120 dB. */
#define MAX_GLIDE_FRAMES 64
#define USUAL_ROW_MASK (UINT32_MAX >> TABLE_USUAL_PHASE_BITS)

/* Between equal rates: how far each frame moves within its row of the usual table. */
ALWAYS_INLINE float glide_rows_per_frame(uint64_t step)
{
	return (float)(int32_t)(uint32_t)step / (float)(USUAL_ROW_MASK + 1);
}

/* How many of `frames` are sure to share the row of the one at `position`. */
ALWAYS_INLINE size_t glide_frames(uint64_t position, uint64_t step, uint32_t creep_reciprocal,
				  size_t frames)
{
	uint32_t toward_end = (int32_t)(uint32_t)step < 0 ? 0 : USUAL_ROW_MASK;
	uint32_t room = ((uint32_t)position & USUAL_ROW_MASK) ^ toward_end;
	size_t run = (size_t)((uint64_t)room * creep_reciprocal >> 32) + 1;

	run = run < MAX_GLIDE_FRAMES ? run : MAX_GLIDE_FRAMES;
	return run < frames ? run : frames;
}

#endif
