/* SPDX-License-Identifier: MIT */
/*
 * The resampler's kernel for ARMv6 (the Pi Zero's ARM1176), in VFP assembly: the dual 16-bit
 * multiply-add cannot reach -105 dB. Compilers load one float at a time, where vldm loads eight
 * beside the arithmetic. A multiply-add takes eight cycles, so eight sums are kept in flight.
 *
 * s0-s7 are the sums, and s24 says where in the table's row the frame lies. s8-s23 hold in turn the
 * table's terms, then the weights (s16-s23) and the input (s8-s15). s28-s31 take a pair's other
 * channel.
 */
#include "daemon/dsp/resampler/kernel.h"

/* clang-format off */
#define OP(op, d, n, m) op ".f32 s" #d ", s" #n ", s" #m "\n"
#define MLA(d, n, m) OP("vmla", d, n, m)
#define ADD(d, n, m) OP("vadd", d, n, m)

/* One step of Horner's rule, with the variable in s24, from one bank of terms to the other. */
#define HORNER_UP \
	MLA(16, 8, 24) MLA(17, 9, 24) MLA(18, 10, 24) MLA(19, 11, 24) \
	MLA(20, 12, 24) MLA(21, 13, 24) MLA(22, 14, 24) MLA(23, 15, 24)
#define HORNER_DOWN \
	MLA(8, 16, 24) MLA(9, 17, 24) MLA(10, 18, 24) MLA(11, 19, 24) \
	MLA(12, 20, 24) MLA(13, 21, 24) MLA(14, 22, 24) MLA(15, 23, 24)

#define LINEAR "vldmia %[row]!, {s8-s23}\n" HORNER_UP
#define CUBIC \
	LINEAR \
	"vldmia %[row]!, {s8-s15}\n" HORNER_DOWN \
	"vldmia %[row]!, {s16-s23}\n" HORNER_UP

/* `first` is vmul in a frame's first block, which starts the sums, and vmla after that. */
#define MONO(first) \
	"vldmia %[left]!, {s8-s15}\n" \
	OP(first, 0, 8, 16) OP(first, 1, 9, 17) OP(first, 2, 10, 18) OP(first, 3, 11, 19) \
	OP(first, 4, 12, 20) OP(first, 5, 13, 21) OP(first, 6, 14, 22) OP(first, 7, 15, 23)
#define MONO_STORE \
	ADD(0, 0, 4) ADD(1, 1, 5) ADD(2, 2, 6) ADD(3, 3, 7) ADD(0, 0, 1) ADD(2, 2, 3) ADD(0, 0, 2) \
	"vstmia %[out]!, {s0}\n"

#define PAIR(first) \
	"vldmia %[right]!, {s28-s31}\n" \
	"vldmia %[left]!, {s8-s15}\n" \
	OP(first, 4, 28, 16) OP(first, 5, 29, 17) OP(first, 6, 30, 18) OP(first, 7, 31, 19) \
	"vldmia %[right]!, {s28-s31}\n" \
	OP(first, 0, 8, 16) OP(first, 1, 9, 17) OP(first, 2, 10, 18) OP(first, 3, 11, 19) \
	MLA(4, 28, 20) MLA(5, 29, 21) MLA(6, 30, 22) MLA(7, 31, 23) \
	MLA(0, 12, 20) MLA(1, 13, 21) MLA(2, 14, 22) MLA(3, 15, 23)
#define PAIR_STORE \
	ADD(4, 4, 5) ADD(6, 6, 7) ADD(0, 0, 1) ADD(2, 2, 3) ADD(1, 4, 6) ADD(0, 0, 2) \
	"vstmia %[out]!, {s0-s1}\n"

#define CLOBBERED \
	"d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "d8", "d9", "d10", "d11", "d12", "d13", \
	"d14", "d15", "cc", "memory"

/* One frame, with any number of blocks after the first. */
#define FILTER_FRAME(weights, multiply, store) \
	__asm__ volatile( \
		"vldr s24, %[within]\n" \
		weights multiply("vmul") \
		"1:\n" weights multiply("vmla") \
		"subs %[blocks], %[blocks], #1\n" \
		"bne 1b\n" \
		store \
		: [row] "+&r"(row), [left] "+&r"(left), [right] "+&r"(right), [out] "+&r"(to), \
		  [blocks] "+&r"(blocks) \
		: [within] "Uv"(within) \
		: CLOBBERED)

/*
 * `run` frames that share a row of the usual table. After each, the row is wound back, the input to
 * one frame past where it began, and s24 moves on by `creep`.
 */
#define NEXT(input) "sub %[" #input "], %[" #input "], #31 * 4\n"
#define FILTER_RUN(multiply, next, store) \
	__asm__ volatile( \
		"vldr s24, %[within]\n" \
		"vldr s25, %[creep]\n" \
		"1:\n" LINEAR multiply("vmul") \
		LINEAR multiply("vmla") LINEAR multiply("vmla") LINEAR multiply("vmla") \
		ADD(24, 24, 25) \
		"sub %[row], %[row], #2 * 32 * 4\n" \
		next \
		"subs %[run], %[run], #1\n" \
		store \
		"bne 1b\n" \
		: [row] "+&r"(row), [left] "+&r"(left), [right] "+&r"(right), [out] "+&r"(out), \
		  [run] "+&r"(run) \
		: [within] "Uv"(within), [creep] "Uv"(creep) \
		: CLOBBERED)
_Static_assert(TABLE_USUAL_TAPS == 32 && TABLE_BLOCK == 8, "FILTER_RUN has these built in");
/* clang-format on */

ALWAYS_INLINE void filter_channels(const struct resampler_state *state, const float *plane,
				   float *out, size_t frames, bool cubic, bool pair)
{
	const struct resampler_table table = state->table;
	const size_t channels = state->channels, plane_frames = state->plane_frames;
	const uint64_t step = state->step;
	uint64_t position = state->position;

	for (; frames; frames--, position += step, out += channels) {
		const float *left = plane + (position >> 32), *right = left + plane_frames;
		size_t blocks = table.taps / TABLE_BLOCK - 1;
		uint32_t fraction;
		const float *row = resampler_row(&table, position, &fraction);
		float within = fraction_to_float(fraction), *to = out;

		if (cubic && pair)
			FILTER_FRAME(CUBIC, PAIR, PAIR_STORE);
		else if (cubic)
			FILTER_FRAME(CUBIC, MONO, MONO_STORE);
		else if (pair)
			FILTER_FRAME(LINEAR, PAIR, PAIR_STORE);
		else
			FILTER_FRAME(LINEAR, MONO, MONO_STORE);
	}
}

/* The usual table, which serves only equal rates here, for a lone channel or a lone pair. */
ALWAYS_INLINE void filter_usual(const struct resampler_state *state, float *out, size_t frames,
				bool pair)
{
	const float *const rows = state->table.rows, *const planes = state->planes;
	const size_t plane_frames = state->plane_frames;
	const uint64_t step = state->step;
	const float creep = glide_rows_per_frame(step);
	uint64_t position = state->position;

	while (frames) {
		const uint32_t fraction = (uint32_t)position;
		const float *left = planes + (position >> 32), *right = left + plane_frames;
		const float *row = rows + (fraction >> (32 - TABLE_USUAL_PHASE_BITS)) *
						  TABLE_USUAL_TAPS * TABLE_LINEAR;
		float within = (float)(int32_t)(fraction & USUAL_ROW_MASK) / (USUAL_ROW_MASK + 1);
		size_t run = glide_frames(position, step, state->creep_reciprocal, frames);

		frames -= run;
		position += run * step;
		if (pair)
			FILTER_RUN(PAIR, NEXT(left) NEXT(right), PAIR_STORE);
		else
			FILTER_RUN(MONO, NEXT(left), MONO_STORE);
	}
}

ALWAYS_INLINE void filter_shape(const struct resampler_state *state, float *out, size_t frames,
				bool cubic)
{
	const float *plane = state->planes;
	size_t channel = 0;

	for (; channel + 2 <= state->channels; channel += 2, plane += 2 * state->plane_frames)
		filter_channels(state, plane, out + channel, frames, cubic, true);
	if (channel < state->channels)
		filter_channels(state, plane, out + channel, frames, cubic, false);
}

static void filter(const struct resampler_state *state, float *out, size_t frames)
{
	bool is_usual = state->table.taps == TABLE_USUAL_TAPS &&
			state->table.phases == 1 << TABLE_USUAL_PHASE_BITS;

	if (state->table.terms == TABLE_CUBIC)
		filter_shape(state, out, frames, true);
	else if (is_usual && state->channels == 2)
		filter_usual(state, out, frames, true);
	else if (is_usual && state->channels == 1)
		filter_usual(state, out, frames, false);
	else
		filter_shape(state, out, frames, false);
}

const struct resampler_kernel resampler_armv6 = {
	.name = "armv6",
	.small_cache = true,
	.min_glide_frames = 1,
	.filter = filter,
	.split_stereo = resampler_split_stereo,
};
