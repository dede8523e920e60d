// SPDX-License-Identifier: MIT
#include "daemon/service/worker.h"

#include <semaphore.h>
#include <stdlib.h>

#include "support/thread.h"

struct worker {
	struct ev_loop *loop;
	const char *name;
	void *context;
	const struct job *job; /* Given with none, the thread ends. */
	sem_t given, worked;
	ev_async wake;
	pthread_t id;
	bool has_thread;
};

static void wait_for(sem_t *semaphore)
{
	while (sem_wait(semaphore))
		continue;
}

static void work(struct worker *worker)
{
	worker->job->work(worker->context);
	sem_post(&worker->worked);
	ev_async_send(worker->loop, &worker->wake);
}

static void *thread_main(void *argument)
{
	struct worker *worker = argument;

	for (wait_for(&worker->given); worker->job; wait_for(&worker->given))
		work(worker);
	return NULL;
}

static void end_job(struct worker *worker)
{
	const struct job *job = worker->job;

	worker->job = NULL;
	job->done(worker->context);
}

static void on_wake(struct ev_loop *loop, ev_async *watcher, int events)
{
	struct worker *worker = container_of(watcher, struct worker, wake);

	(void)loop, (void)events;
	if (!sem_trywait(&worker->worked))
		end_job(worker);
}

struct worker *worker_new(struct ev_loop *loop, const char *name, void *context)
{
	struct worker *worker = malloc(sizeof(*worker));

	if (!worker)
		return NULL;
	*worker = (struct worker){ .loop = loop, .name = name, .context = context };
	sem_init(&worker->given, 0, 0);
	sem_init(&worker->worked, 0, 0);
	ev_async_init(&worker->wake, on_wake);
	ev_async_start(loop, &worker->wake);
	return worker;
}

void worker_free(struct worker *worker)
{
	if (!worker)
		return;
	worker_finish(worker);
	if (worker->has_thread) {
		sem_post(&worker->given);
		pthread_join(worker->id, NULL);
	}
	ev_async_stop(worker->loop, &worker->wake);
	sem_destroy(&worker->given);
	sem_destroy(&worker->worked);
	free(worker);
}

bool worker_is_busy(const struct worker *worker)
{
	return worker->job;
}

void worker_start(struct worker *worker, const struct job *job)
{
	worker->job = job;
	if (!worker->has_thread)
		worker->has_thread = !thread_start(&worker->id, worker->name, thread_main, worker);
	/* Without a thread, a job that is done late is better than one that is not done. */
	if (worker->has_thread)
		sem_post(&worker->given);
	else
		work(worker);
}

void worker_finish(struct worker *worker)
{
	while (worker->job) {
		wait_for(&worker->worked);
		end_job(worker);
	}
}
