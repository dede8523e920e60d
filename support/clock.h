/* SPDX-License-Identifier: MIT */
/* Time in seconds, by clocks that nobody can set. */
#ifndef SUPPORT_CLOCK_H
#define SUPPORT_CLOCK_H

#include <time.h>

static inline double clock_seconds(const struct timespec *time)
{
	return (double)time->tv_sec + (double)time->tv_nsec * 1e-9;
}

static inline double clock_read_s(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return clock_seconds(&now);
}

static inline double clock_now_s(void)
{
	return clock_read_s(CLOCK_MONOTONIC);
}

/* The clock for audio. NTP does not change its rate, and ALSA's timestamps use it too. */
static inline double clock_raw_s(void)
{
	return clock_read_s(CLOCK_MONOTONIC_RAW);
}

#endif
