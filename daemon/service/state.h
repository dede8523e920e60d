/* SPDX-License-Identifier: MIT */
/*
 * Keeps the wishes in two files. state.json has those that outlast the power. It is replaced whole,
 * on a thread of its own, because an SD card can take seconds. recovery.json lies in memory and is
 * written at every change, so that nothing is lost even if the process is killed. It has the
 * session's wishes, and any that have not reached the disk yet.
 */
#ifndef SERVICE_STATE_H
#define SERVICE_STATE_H

#include "daemon/context.h"
#include "daemon/control/wishes.h"

struct state;

/* Fills the wishes, which outlive it. A state.json that cannot be used is set aside. */
struct state *state_new(const struct context *context, struct wishes *wishes);

/* Waits until what is still unsaved has been written. */
void state_free(struct state *state);

/* Stores what has changed in the wishes. */
void state_follow(struct state *state);

/* Takes up the configuration's state_directory, if that is another. */
void state_move(struct state *state);

/* Fills the wishes as a start would, and changes no file. They are to be released. */
void state_peek(const struct config *config, struct wishes *wishes);

/* In the same way, replaces the edits with the saved ones. The file stays. */
void state_peek_edits(const struct config *config, struct edited *edited);

#endif
