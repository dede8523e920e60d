// SPDX-License-Identifier: MIT
#include "descriptors/packet.h"

#include "support/macros.h"

#define MICROFRAMES 8

unsigned int packet_limit_bytes(enum speed speed)
{
	return speed == SPEED_FULL ? 1023 : 1024;
}

struct packet_plan packet_plan(enum speed speed, unsigned int rate_hz, unsigned int frame_bytes,
			       bool spare_frame, unsigned int least_per_ms)
{
	for (unsigned int per_ms = speed == SPEED_FULL ? 1 : least_per_ms;; per_ms *= 2) {
		unsigned int per_s = 1000 * per_ms;
		/* If the rate does not divide evenly, rounding up already gives the spare frame. */
		unsigned int frames =
			spare_frame ? rate_hz / per_s + 1 : DIV_ROUND_UP(rate_hz, per_s);
		struct packet_plan plan = { .bytes = frames * frame_bytes, .per_ms = per_ms };

		if (plan.bytes <= packet_limit_bytes(speed) || speed == SPEED_FULL ||
		    per_ms == MICROFRAMES)
			return plan;
	}
}

unsigned int packet_interval(enum speed speed, unsigned int per_ms)
{
	return speed == SPEED_FULL ? 1 : __builtin_ctz(MICROFRAMES / per_ms) + 1;
}
