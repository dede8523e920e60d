/* SPDX-License-Identifier: MIT */
/* Tells of dropouts: an event for each, a problem while they last, and now and then a summary. */
#ifndef SERVICE_DROPOUTS_H
#define SERVICE_DROPOUTS_H

#include "daemon/context.h"
#include "daemon/engine/status.h"

struct dropouts;

/* NULL if memory is short. */
struct dropouts *dropouts_new(const struct context *context);
void dropouts_free(struct dropouts *dropouts);

/* Takes note of those that are new in the status. */
void dropouts_follow(struct dropouts *dropouts, const struct engine_status *status);

const char *dropout_cause_name(enum dropout_cause cause);

/* The last few, oldest first. */
struct json_object *dropouts_describe(const struct dropouts *dropouts);

#endif
