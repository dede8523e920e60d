/* SPDX-License-Identifier: MIT */
/*
 * When the codec is wanted. It is opened when there may be something to hear, and released when
 * there has been nothing for a while, when the host powers it down, or when it is lent out.
 */
#ifndef SERVICE_DEMAND_H
#define SERVICE_DEMAND_H

#include "daemon/service/supervisor.h"

struct demand {
	const struct context *context;
	struct supervisor *supervisor;
	bool is_streaming, has_local_sound;
	bool host_powers[DIRECTIONS];
	ev_timer idle, loan, power_down;
};

void demand_init(struct demand *demand, const struct context *context,
		 struct supervisor *supervisor);
void demand_release(struct demand *demand);

/* Audio may follow soon, so the codec is made ready. */
void demand_wake(struct demand *demand);

/* Whether packets move. The wait before the codec is released begins anew. */
void demand_set_streaming(struct demand *demand, bool is_streaming);

/* Whether the board has a sound of its own, and which directions the host has not powered down. */
void demand_set_needs(struct demand *demand, bool has_local_sound,
		      const bool host_powers[DIRECTIONS]);

/* Releases the codec for another program, for this long. */
void demand_lend(struct demand *demand, unsigned int seconds);
bool demand_is_lent(const struct demand *demand);

#endif
