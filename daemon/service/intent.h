/* SPDX-License-Identifier: MIT */
/*
 * Decides which writes to the controls are someone's wish. Only those are heard, and remembered:
 * the audio reads no values but the ones kept here.
 *
 * Two kinds of a host's writes are nobody's wish. Linux tries each control's extremes as it probes.
 * And a desktop writes the levels that it remembers when a device appears or wakes, which is called
 * its greeting here. A mute or a lower level that was set on the board stands through that.
 */
#ifndef SERVICE_INTENT_H
#define SERVICE_INTENT_H

#include "daemon/context.h"
#include "daemon/control/host-state.h"
#include "daemon/control/wishes.h"

struct intent_owner {
	void (*heard_changed)(struct intent_owner *owner);
};

struct intent;

/* Gives the context's values what was wished before this run. NULL if memory is short. */
struct intent *intent_new(const struct context *context, struct intent_owner *owner);
void intent_free(struct intent *intent);

const struct control_values *intent_heard(const struct intent *intent);
const struct wishes *intent_wishes(const struct intent *intent);

void intent_set_host(struct intent *intent, enum host_state state);

/* Whether the host has any stream open. It does not probe then. */
void intent_set_streaming(struct intent *intent, bool is_streaming);

/* Before the configuration is replaced: of the host's writes that still wait, takes the quieter. */
void intent_settle(struct intent *intent);

/*
 * Then, for an edit: notes as a wish each value that `next` would raise. Nothing that is heard
 * changes, whether or not the edit goes on to succeed.
 */
void intent_hold_levels(struct intent *intent, const struct config *next);
void intent_rename_preset(struct intent *intent, const char *from, const char *to);

/* These edits are in force now, and are to be saved. */
void intent_keep_edits(struct intent *intent, const struct edited *edited);

/* It has been replaced: gives the controls their wishes. Nobody is told, and nothing is noted. */
void intent_reconfigure(struct intent *intent, const struct control_table *old_table);

/* The configuration runs, and is to stay. */
void intent_confirm(struct intent *intent);

#endif
