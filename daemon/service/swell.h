/* SPDX-License-Identifier: MIT */
/* Holds back a large rise of the ears' level, and lets it come slowly enough to be stopped. */
#ifndef SERVICE_SWELL_H
#define SERVICE_SWELL_H

#include "daemon/context.h"

#define SWELL_AT_ONCE_DB 6
#define SWELL_DB_PER_S 10

struct swell {
	struct ev_loop *loop;
	ev_timer timer;
	void (*moved)(struct swell *swell);
	double risen_db, risen_s; /* Recent rises, less what the time until then has used up. */
	double held_db; /* For the owner to take off the volume. */
};

void swell_init(struct swell *swell, struct ev_loop *loop, void (*moved)(struct swell *swell));
void swell_release(struct swell *swell);

/* The level is about to rise by so much, or to fall. `moved` is not called for this. */
void swell_add(struct swell *swell, double rise_db);

#endif
