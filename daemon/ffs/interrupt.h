/* SPDX-License-Identifier: MIT */
/* Sends short messages on an interrupt IN endpoint, in turn, and never waits for the host. */
#ifndef FFS_INTERRUPT_H
#define FFS_INTERRUPT_H

#include <ev.h>

#include "support/error.h"

#define INTERRUPT_MAX_BYTES 8

struct interrupt;

struct interrupt *interrupt_new(struct ev_loop *loop, struct error *error);
void interrupt_free(struct interrupt *interrupt);

/* Uses this endpoint from now on, or with -1 none. Messages that still wait are dropped. */
void interrupt_attach(struct interrupt *interrupt, int endpoint_fd);

/* A message that is already waiting is not queued again. */
void interrupt_send(struct interrupt *interrupt, const void *message, size_t length);

/* From now on, the callback is told what became of each message. */
void interrupt_watch(struct interrupt *interrupt, void (*sent)(void *context, bool delivered),
		     void *context);
bool interrupt_is_busy(const struct interrupt *interrupt);

/* Takes back the message that the host has not fetched yet. The callback is still told. */
void interrupt_withdraw(struct interrupt *interrupt);

/* Looks for a finished message without waiting for the loop, and returns whether there was one. */
bool interrupt_collect(struct interrupt *interrupt);

#endif
