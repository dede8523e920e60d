/* SPDX-License-Identifier: MIT */
/*
 * The values given to `set`, kept across restarts. The file is replaced whole, seldom, and on a
 * thread of its own, because an SD card can take seconds. The host's own settings are not kept: it
 * restores them itself, and writes test values while it probes.
 */
#ifndef SERVICE_STATE_H
#define SERVICE_STATE_H

#include "daemon/context.h"

#define STATE_FILE "/state.json"

struct state;

/* Sets the controls to what was saved. A file that cannot be used is set aside, with a warning. */
struct state *state_new(const struct context *context, const char *directory);

/* Writes what is still unsaved. */
void state_free(struct state *state);

/* The saved values by name, with those that this configuration lacks. Borrowed. */
struct json_object *state_controls(const struct state *state);

/* Takes these in their place: an earlier run could not save them. */
void state_adopt(struct state *state, struct json_object *controls);

/* Lets the values follow a configuration that has been reloaded, with this table and preset before.
 */
void state_settle(struct state *state, const struct control_table *old_table,
		  unsigned int old_preset);

/* Whether the file has all of them. With `try_now`, after one more try. */
bool state_is_saved(struct state *state, bool try_now);

/* Says which of the saved values win over the configuration's. False if none does. */
bool state_explain(struct json_object *controls, const struct config *config, struct error *text);

#endif
