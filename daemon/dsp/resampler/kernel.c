/* SPDX-License-Identifier: MIT */
/* Chooses the resampler's kernel. Built for the baseline processor, unlike the kernels. */
#include "daemon/dsp/resampler/kernel.h"

#ifdef __arm__
#include <sys/auxv.h>
#endif

static const struct resampler_kernel *find_tuned(enum resampler_path path)
{
#if defined(__x86_64__) || defined(__i386__)
	if (path == RESAMPLER_AVX2 && __builtin_cpu_supports("avx2") &&
	    __builtin_cpu_supports("fma"))
		return &resampler_avx2;
	if (path == RESAMPLER_SSE2 && __builtin_cpu_supports("sse2"))
		return &resampler_sse2;
#elif defined(__aarch64__)
	if (path == RESAMPLER_NEON)
		return &resampler_neon;
#elif defined(__arm__) && defined(__ARM_FP)
	if (path == RESAMPLER_NEON && (getauxval(AT_HWCAP) & HWCAP_ARM_NEON))
		return &resampler_neon;
	if (path == RESAMPLER_ARMV6)
		return &resampler_armv6;
#endif
	(void)path;
	return NULL;
}

const struct resampler_kernel *resampler_kernel_find(enum resampler_path path)
{
	static const enum resampler_path fastest_first[] = { RESAMPLER_AVX2, RESAMPLER_SSE2,
							     RESAMPLER_NEON, RESAMPLER_ARMV6 };

	if (path == RESAMPLER_PLAIN)
		return &resampler_plain;
	if (path != RESAMPLER_BEST)
		return find_tuned(path);
	for (size_t i = 0; i < sizeof(fastest_first) / sizeof(fastest_first[0]); i++) {
		const struct resampler_kernel *kernel = find_tuned(fastest_first[i]);

		if (kernel)
			return kernel;
	}
	return &resampler_plain;
}
