// SPDX-License-Identifier: MIT
#include "daemon/stage-host.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/rnnoise.h"
#include "daemon/voice-choice.h"
#include "support/macros.h"
#include "support/thread.h"

#define PRIORITY 1 /* Above ordinary programs, and below all that moves packets. */

struct thread {
	struct stage_worker worker;
	void (*work)(void *argument);
	void *argument;
	atomic_bool stopping;
	sem_t woken;
	pthread_t id;
};

static void *thread_main(void *argument)
{
	struct thread *thread = argument;

	while (!atomic_load(&thread->stopping)) {
		thread->work(thread->argument);
		sem_wait(&thread->woken);
	}
	return NULL;
}

static void wake(struct stage_worker *worker)
{
	sem_post(&container_of(worker, struct thread, worker)->woken);
}

static void stop(struct stage_worker *worker)
{
	struct thread *thread = container_of(worker, struct thread, worker);

	atomic_store(&thread->stopping, true);
	wake(worker);
	pthread_join(thread->id, NULL);
	sem_destroy(&thread->woken);
	free(thread);
}

static struct stage_worker *start_worker(const char *name, void (*work)(void *), void *argument)
{
	struct thread *thread = malloc(sizeof(*thread));

	if (!thread)
		return NULL;
	*thread = (struct thread){ .worker = { .wake = wake, .stop = stop },
				   .work = work,
				   .argument = argument };
	sem_init(&thread->woken, 0, 0);
	if (thread_start(&thread->id, name, thread_main, thread)) {
		free(thread);
		return NULL;
	}
	/* Without the right to this, the audio thread has warned already. */
	pthread_setschedparam(thread->id, SCHED_FIFO,
			      &(struct sched_param){ .sched_priority = PRIORITY });
	return &thread->worker;
}

static const struct voice_library *voice_library(enum voice_choice choice)
{
	struct error ignored; /* It was reported when the configuration was read. */

	return voice_choose_library(choice, &ignored);
}

const struct stage_host stage_host = { .voice_library = voice_library,
				       .start_worker = start_worker,
				       .neural_library = &voice_rnnoise };
