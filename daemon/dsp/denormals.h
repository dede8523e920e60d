/* SPDX-License-Identifier: MIT */
/*
 * Has the processor treat denormal floats as zero. They take a hundred cycles each on many x86
 * processors, and a trap to the kernel on the Pi Zero. The audio thread does so for all its life.
 */
#ifndef DSP_DENORMALS_H
#define DSP_DENORMALS_H

#if defined(__SSE2__)
#include <pmmintrin.h>
#define FLOAT_MODE_FLUSH (_MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON)
#define FLOAT_MODE_GET(mode) ((mode) = _mm_getcsr())
#define FLOAT_MODE_SET(mode) _mm_setcsr(mode)
#elif defined(__aarch64__) || defined(__ARM_FP)
#include <fpu_control.h>
/* FZ and DN, in FPCR and FPSCR alike. Without the second, the Pi Zero traps on a NaN too. */
#define FLOAT_MODE_FLUSH (3u << 24)
#define FLOAT_MODE_GET _FPU_GETCW
#define FLOAT_MODE_SET _FPU_SETCW
#else
#define FLOAT_MODE_FLUSH 0
#define FLOAT_MODE_GET(mode) ((mode) = 0)
#define FLOAT_MODE_SET(mode) ((void)(mode))
#endif

/* Returns the calling thread's former mode, for denormals_restore. */
static inline unsigned long denormals_flush(void)
{
	unsigned long mode;

	FLOAT_MODE_GET(mode);
	FLOAT_MODE_SET(mode | FLOAT_MODE_FLUSH);
	return mode;
}

static inline void denormals_restore(unsigned long mode)
{
	FLOAT_MODE_SET(mode);
}

#endif
