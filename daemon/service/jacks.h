/* SPDX-License-Identifier: MIT */
/*
 * Copies the codec's jack controls into ours. It holds only the card's control device, so the codec
 * may be released meanwhile. While the card is away, the jacks stay as they were.
 */
#ifndef SERVICE_JACKS_H
#define SERVICE_JACKS_H

#include "daemon/context.h"

struct jacks;

bool jacks_are_wanted(const struct config *config);

/* NULL if memory is short. */
struct jacks *jacks_new(const struct context *context);
void jacks_free(struct jacks *jacks);

#endif
