/* SPDX-License-Identifier: MIT */
/* The running headset. It owns the parts, and answers the socket for them. */
#ifndef SERVICE_HEADSET_H
#define SERVICE_HEADSET_H

#include <ev.h>

#include "descriptors/config.h"
#include "support/error.h"

struct headset;

/* `config` outlives it. */
struct headset *headset_new(struct ev_loop *loop, const struct config *config, struct error *error);
void headset_free(struct headset *headset);

#endif
