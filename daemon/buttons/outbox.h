/* SPDX-License-Identifier: MIT */
/*
 * The input reports on their way to the host. It also knows what the host last saw, so that when
 * reports are dropped a release still follows for each press that did arrive.
 */
#ifndef BUTTONS_OUTBOX_H
#define BUTTONS_OUTBOX_H

#include "descriptors/hid.h"

#define OUTBOX_REPORTS 256

struct report {
	enum report_id id;
	button_set down;
};

/* Start from zeros. */
struct outbox {
	button_set down, seen;
	button_set doubtful; /* The host may have seen these change, or may not. */
	struct report waiting[OUTBOX_REPORTS];
	unsigned int first, count;
};

/* Queues a report if this changes the button. */
void outbox_set(struct outbox *outbox, enum button button, bool down);

/* Queues the present state again. */
void outbox_repeat(struct outbox *outbox, enum report_id id);

/* Whether to refuse presses, so that there is room for every release. */
bool outbox_is_crowded(const struct outbox *outbox);

/* Forgets what waits, and lets go of every button but these. */
void outbox_drop(struct outbox *outbox, button_set down);

/*
 * The next report, once the last one's fate is known. If none waits but the host's view is out of
 * date, it is one that corrects the view, and is never too late.
 */
bool outbox_take(struct outbox *outbox, struct report *report);
void outbox_delivered(struct outbox *outbox, const struct report *report);

/*
 * For a report that was taken back. It may have reached the host already, so a report with the true
 * state follows.
 */
void outbox_withdrawn(struct outbox *outbox, const struct report *report);

#endif
