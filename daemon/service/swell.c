// SPDX-License-Identifier: MIT
#include "daemon/service/swell.h"

#include <math.h>

#include "support/clock.h"

#define STEP_S 0.05

void swell_add(struct swell *swell, double rise_db)
{
	const double now_s = clock_now_s();
	const double left_db = swell->risen_db - SWELL_DB_PER_S * (now_s - swell->risen_s);

	swell->risen_db = fmax(fmax(left_db, 0) + rise_db, 0);
	swell->risen_s = now_s;
	swell->held_db = fmax(swell->risen_db - SWELL_AT_ONCE_DB, 0);
	if (swell->held_db > 0 && !ev_is_active(&swell->timer))
		timer_fire_in(swell->loop, &swell->timer, STEP_S);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct swell *swell = container_of(timer, struct swell, timer);

	(void)loop, (void)events;
	swell_add(swell, 0);
	swell->moved(swell);
}

void swell_init(struct swell *swell, struct ev_loop *loop, void (*moved)(struct swell *swell))
{
	*swell = (struct swell){ .loop = loop, .moved = moved };
	ev_init(&swell->timer, on_timer);
}

void swell_release(struct swell *swell)
{
	ev_timer_stop(swell->loop, &swell->timer);
}
