/* SPDX-License-Identifier: MIT */
/* Asks for a cue in the ear when a button has muted, unmuted or changed the preset. */
#ifndef BUTTONS_CUES_H
#define BUTTONS_CUES_H

#include "daemon/context.h"

struct cues {
	const struct context *context;
	ev_timer timer;
	bool is_expecting; /* A change now is a button's doing. */
	bool is_muted;
	int32_t preset;
};

void cues_init(struct cues *cues, const struct context *context);
void cues_release(struct cues *cues);

/* A button is about to act, or the host may still answer one. */
static inline void cues_expect(struct cues *cues)
{
	cues->is_expecting = true;
}

/* Looks at what has changed, and expects no more. */
void cues_follow(struct cues *cues);

#endif
