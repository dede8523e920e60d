/* SPDX-License-Identifier: MIT */
/* Threads beside the control thread, which alone takes signals. */
#ifndef SUPPORT_THREAD_H
#define SUPPORT_THREAD_H

#include <pthread.h>
#include <signal.h>

/* Small, because the whole stack counts against the limit on locked memory. */
#define THREAD_STACK_BYTES (256 << 10)

/* Returns 0 or an error number. */
static inline int thread_start(pthread_t *id, const char *name, void *(*function)(void *),
			       void *argument)
{
	pthread_attr_t attributes;
	sigset_t all;
	int status;

	sigfillset(&all);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
	pthread_attr_setsigmask_np(&attributes, &all);
	status = pthread_create(id, &attributes, function, argument);
	pthread_attr_destroy(&attributes);
	if (!status)
		pthread_setname_np(*id, name);
	return status;
}

#endif
