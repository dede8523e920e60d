/* SPDX-License-Identifier: MIT */
/* A thread that does one slow job at a time for the control thread, which must never wait. */
#ifndef SERVICE_WORKER_H
#define SERVICE_WORKER_H

#include <ev.h>

#include "support/error.h"

struct job {
	void (*work)(void *context); /* On the worker's thread. */
	void (*done)(void *context); /* Then on the control thread. It may start the next job. */
};

struct worker;

/* NULL if memory is short. The thread is made for the first job. */
struct worker *worker_new(struct ev_loop *loop, const char *name, void *context);
void worker_free(struct worker *worker);

bool worker_is_busy(const struct worker *worker);

/* It must not be busy. */
void worker_start(struct worker *worker, const struct job *job);

/* Waits for the job, and for those that follow from it. */
void worker_finish(struct worker *worker);

#endif
