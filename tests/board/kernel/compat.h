/* SPDX-License-Identifier: GPL-2.0 */
/* Lets the board's modules be written for the newest kernel. Every file is compiled with it. */
#ifndef VBOARD_COMPAT_H
#define VBOARD_COMPAT_H

#include <linux/version.h>

/* A macro, since some stable kernels have been given the function. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
#include <linux/hrtimer.h>
#define hrtimer_setup(timer, callback, clock, mode) \
	do {                                        \
		hrtimer_init(timer, clock, mode);   \
		(timer)->function = callback;       \
	} while (0)
#endif

#endif
