/* SPDX-License-Identifier: MIT */
/*
 * A SCHED_FIFO thread that sleeps in epoll and runs one function at each wake-up. Its state is its
 * own: another thread changes or reads it by having a function called between two wake-ups. That
 * caller waits; the real-time thread never does.
 */
#ifndef SERVICE_RT_THREAD_H
#define SERVICE_RT_THREAD_H

#include "support/error.h"

/* Above threaded interrupts' 50 would delay the very packets that it waits for. */
#define RT_THREAD_PRIORITY 45

struct rt_thread;

/*
 * `run` is told whether a file that was added to the epoll, with no data, is all that woke it.
 * It returns the longest sleep in seconds, or less than 0 for no limit.
 */
struct rt_thread *rt_thread_new(double (*run)(void *context, bool signalled), void *context,
				struct error *error);
void rt_thread_free(struct rt_thread *thread);

/* Returns once `function` has. Only one thread may call this. */
void rt_thread_call(struct rt_thread *thread, void (*function)(void *argument), void *argument);
int rt_thread_epoll_fd(const struct rt_thread *thread);

/* False if the system refused it real-time scheduling. */
bool rt_thread_is_real_time(const struct rt_thread *thread);

#endif
