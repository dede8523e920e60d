/* SPDX-License-Identifier: GPL-2.0 */
/* How long an interrupt waits on a board that is busy with other things. */
#ifndef VBOARD_LATE_H
#define VBOARD_LATE_H

#include <linux/bitops.h>
#include <linux/ktime.h>

/*
 * Close to exponential: one delay in 20 is over three times the mean, and one in 1,000 over seven
 * times. `seed` may start as any number, and the same one gives the same delays.
 */
static inline u64 late_draw_ns(u32 *seed, u32 mean_us)
{
	u32 halvings, fraction;

	*seed = *seed * 1664525 + 1013904223;
	halvings = 32 - fls(*seed | 1);
	fraction = (*seed << halvings) >> 23 & 0xff;
	/*
	 * In 256ths, this is -log2 of a uniform number, drawn with straight lines. Its mean is 1.5.
	 */
	return (u64)mean_us * ((halvings * 256 + 256 - fraction) * (u32)NSEC_PER_USEC / 384);
}

#endif
