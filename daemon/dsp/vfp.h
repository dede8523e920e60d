/* SPDX-License-Identifier: MIT */
/*
 * The passes that every call makes over its samples, for 32-bit ARM without NEON. A compiler moves
 * one sample with each load and store there, and these move eight.
 *
 * Each takes as many whole groups of eight as there are, and returns how far it came. Its caller
 * does the rest in plain C, which on any other processor is everything.
 */
#ifndef DSP_VFP_H
#define DSP_VFP_H

#include <stddef.h>
#include <stdint.h>

#if defined(__ARMEL__) && defined(__ARM_FP) && defined(__ARM_FEATURE_SAT) && !defined(__ARM_NEON)

/* clang-format off */
#define VFP_EACH(op) op(0) op(1) op(2) op(3) op(4) op(5) op(6) op(7)
#define VFP_SCALE(n) "vmul.f32 s" #n ", s" #n ", %[scale]\n"
#define VFP_TO_FLOAT(n) "vcvt.f32.s32 s" #n ", s" #n "\n"
#define VFP_TO_INTEGER(n) "vcvt.s32.f32 s" #n ", s" #n "\n"
#define VFP_S0_TO_S7 "d0", "d1", "d2", "d3"
#define VFP_S8_TO_S15 "d4", "d5", "d6", "d7"

/* The body of each function: `code` moves its pointers on by one group. */
#define VFP_GROUPS(count, code, ...) \
	_Pragma("GCC unroll 2") /* No more: the Pi Zero's cache holds 16 KiB of code. */ \
	for (size_t groups = (count) / 8; groups; groups--) \
		__asm__ volatile(code __VA_ARGS__, "memory"); \
	return (count) & ~(size_t)7

/* Floats, scaled, to 32-bit integers. The conversion saturates. */
static inline size_t vfp_encode_32(void *to, const float *from, float scale, size_t count)
{
	VFP_GROUPS(count,
		   "vldmia %[from]!, {s0-s7}\n"
		   VFP_EACH(VFP_SCALE) VFP_EACH(VFP_TO_INTEGER)
		   "vstmia %[to]!, {s0-s7}\n",
		   : [to] "+r"(to), [from] "+r"(from) : [scale] "t"(scale) : VFP_S0_TO_S7);
}

#define VFP_ROUND(n) "vcvtr.s32.f32 s" #n ", s" #n "\n"
#define VFP_STORE_16(n, next) \
	"vmov r2, r3, s" #n ", s" #next "\n" "ssat r2, #16, r2\n" "ssat r3, #16, r3\n" \
	"strh r2, [%[to]], #2\n" "strh r3, [%[to]], #2\n"

static inline size_t vfp_encode_16(void *to, const float *from, float scale, size_t count)
{
	VFP_GROUPS(count,
		   "vldmia %[from]!, {s0-s7}\n"
		   VFP_EACH(VFP_SCALE) VFP_EACH(VFP_ROUND)
		   VFP_STORE_16(0, 1) VFP_STORE_16(2, 3) VFP_STORE_16(4, 5) VFP_STORE_16(6, 7),
		   : [to] "+r"(to), [from] "+r"(from) : [scale] "t"(scale)
		   : "r2", "r3", VFP_S0_TO_S7);
}

#define VFP_LOAD_16(n, next) \
	"ldrsh r2, [%[from]], #2\n" "ldrsh r3, [%[from]], #2\n" "vmov s" #n ", s" #next ", r2, r3\n"

static inline size_t vfp_decode_16(float *to, const void *from, size_t count)
{
	VFP_GROUPS(count,
		   VFP_LOAD_16(0, 1) VFP_LOAD_16(2, 3) VFP_LOAD_16(4, 5) VFP_LOAD_16(6, 7)
		   VFP_EACH(VFP_TO_FLOAT) VFP_EACH(VFP_SCALE)
		   "vstmia %[to]!, {s0-s7}\n",
		   : [to] "+r"(to), [from] "+r"(from) : [scale] "t"(0x1p-15f)
		   : "r2", "r3", VFP_S0_TO_S7);
}

#define VFP_PICK(n, source) "vcvt.f32.s32 s" #n ", s" #source "\n"

/* Every second 32-bit integer. It reads none beyond the last that it needs. */
static inline size_t vfp_decode_32_of_pairs(float *to, const void *from, size_t count)
{
	VFP_GROUPS(count,
		   "vldmia %[from], {s0-s14}\n"
		   "add %[from], %[from], #16 * 4\n"
		   VFP_PICK(0, 0) VFP_PICK(1, 2) VFP_PICK(2, 4) VFP_PICK(3, 6)
		   VFP_PICK(4, 8) VFP_PICK(5, 10) VFP_PICK(6, 12) VFP_PICK(7, 14)
		   VFP_EACH(VFP_SCALE)
		   "vstmia %[to]!, {s0-s7}\n",
		   : [to] "+r"(to), [from] "+r"(from) : [scale] "t"(0x1p-31f)
		   : VFP_S0_TO_S7, VFP_S8_TO_S15);
}

#define VFP_MIX(first, second, source) \
	"vmla.f32 s" #first ", s" #source ", %[left]\n" \
	"vmla.f32 s" #second ", s" #source ", %[right]\n"

/* Adds one channel to both of a pair. */
static inline size_t vfp_mix(float *to, const float *from, float left, float right, size_t frames)
{
	VFP_GROUPS(frames,
		   "vldmia %[from]!, {s16-s23}\n"
		   "vldmia %[to], {s0-s15}\n"
		   VFP_MIX(0, 1, 16) VFP_MIX(2, 3, 17) VFP_MIX(4, 5, 18) VFP_MIX(6, 7, 19)
		   VFP_MIX(8, 9, 20) VFP_MIX(10, 11, 21) VFP_MIX(12, 13, 22) VFP_MIX(14, 15, 23)
		   "vstmia %[to]!, {s0-s15}\n",
		   : [to] "+r"(to), [from] "+r"(from) : [left] "t"(left), [right] "t"(right)
		   : VFP_S0_TO_S7, VFP_S8_TO_S15, "d8", "d9", "d10", "d11");
}

#define VFP_SPLIT "ldmia %[from]!, {r3-r6}\n" "stmia %[left]!, {r3, r5}\n" "stmia %[right]!, {r4, r6}\n"

static inline size_t vfp_split(float *left, float *right, const float *from, size_t frames)
{
	VFP_GROUPS(frames, VFP_SPLIT VFP_SPLIT VFP_SPLIT VFP_SPLIT,
		   : [left] "+r"(left), [right] "+r"(right), [from] "+r"(from) :
		   : "r3", "r4", "r5", "r6");
}

#define VFP_PEAK(lane, sample) \
	"cmp %[" #lane "], " #sample ", lsl #1\n" "it cc\n" "lslcc %[" #lane "], " #sample ", #1\n"
#define VFP_PEAKS \
	"ldmia %[from]!, {r3-r6}\n" \
	VFP_PEAK(even, r3) VFP_PEAK(odd, r4) VFP_PEAK(even, r5) VFP_PEAK(odd, r6)

/* Raises `peaks` to the bits of the even and the odd samples, shifted up to lose their sign. */
static inline size_t vfp_peaks(uint32_t peaks[2], const float *from, size_t count)
{
	VFP_GROUPS(count, VFP_PEAKS VFP_PEAKS,
		   : [even] "+r"(peaks[0]), [odd] "+r"(peaks[1]), [from] "+r"(from) :
		   : "r3", "r4", "r5", "r6", "cc");
}

#define VFP_POLES(n) \
	"vsub.f32 s8, %[second], %[third]\n" \
	"vsub.f32 s9, %[first], %[second]\n" \
	"vsub.f32 s10, s" #n ", %[first]\n" \
	"vmla.f32 %[third], %[pace], s8\n" \
	"vmla.f32 %[second], %[pace], s9\n" \
	"vmla.f32 %[first], %[pace], s10\n" \
	"vsub.f32 s" #n ", s" #n ", %[third]\n"

/* Takes from each sample what three poles in series let through. */
static inline size_t vfp_remove_offset(float *first, float *second, float *third, float pace,
				       float *samples, size_t count)
{
	VFP_GROUPS(count,
		   "vldmia %[samples], {s0-s7}\n"
		   VFP_EACH(VFP_POLES)
		   "vstmia %[samples]!, {s0-s7}\n",
		   : [first] "+&t"(*first), [second] "+&t"(*second), [third] "+&t"(*third),
		     [samples] "+r"(samples)
		   : [pace] "t"(pace) : VFP_S0_TO_S7, "d4", "d5");
}
/* clang-format on */

#else
#define vfp_encode_32(...) 0
#define vfp_encode_16(...) 0
#define vfp_decode_16(...) 0
#define vfp_decode_32_of_pairs(...) 0
#define vfp_mix(...) 0
#define vfp_split(...) 0
#define vfp_peaks(...) 0
#define vfp_remove_offset(...) 0
#endif

#endif
