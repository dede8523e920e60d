// SPDX-License-Identifier: MIT
#include "daemon/service/rt-thread.h"

#include <errno.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/dsp/denormals.h"
#include "support/thread.h"

#define KICK 1
#define USED_STACK_BYTES (32 << 10)

struct call {
	void (*function)(void *argument);
	void *argument;
};

struct rt_thread {
	double (*run)(void *context, bool signalled);
	void *context;
	pthread_t id;
	int epoll_fd, kick_fd;
	_Atomic(struct call *) call;
	sem_t done;
	bool real_time, stopping;
};

static __attribute__((noinline)) void touch_stack(void)
{
	char stack[USED_STACK_BYTES];

	explicit_bzero(stack, sizeof(stack));
}

static void *thread_main(void *argument)
{
	struct rt_thread *thread = argument;
	bool signalled = false;

	touch_stack();
	denormals_flush();
	while (!thread->stopping) {
		double sleep_s = thread->run(thread->context, signalled);
		struct timespec timeout = {
			.tv_sec = (time_t)sleep_s,
			.tv_nsec = (long)((sleep_s - (double)(time_t)sleep_s) * 1e9),
		};
		struct epoll_event events[4];
		struct call *call;

		/* Every source is edge-triggered, so none has to be read to be re-armed. */
		signalled = epoll_pwait2(thread->epoll_fd, events, ARRAY_SIZE(events),
					 sleep_s < 0 ? NULL : &timeout, NULL) > 0 &&
			    events[0].data.u32 != KICK;
		call = atomic_load(&thread->call);
		if (call) {
			signalled = false;
			atomic_store(&thread->call, NULL);
			call->function(call->argument);
			sem_post(&thread->done);
		}
	}
	return NULL;
}

static int launch(struct rt_thread *thread)
{
	const struct sched_param priority = { .sched_priority = RT_THREAD_PRIORITY };
	int status = thread_start(&thread->id, "audio", thread_main, thread);

	thread->real_time = !status && !pthread_setschedparam(thread->id, SCHED_FIFO, &priority);
	return status;
}

static void release(struct rt_thread *thread)
{
	close(thread->kick_fd);
	close(thread->epoll_fd);
	sem_destroy(&thread->done);
	free(thread);
}

struct rt_thread *rt_thread_new(double (*run)(void *context, bool signalled), void *context,
				struct error *error)
{
	struct epoll_event kick = { .events = EPOLLIN | EPOLLET, .data = { .u32 = KICK } };
	struct rt_thread *thread = calloc(1, sizeof(*thread));
	int status;

	if (!thread) {
		error_set(error, "out of memory");
		return NULL;
	}
	thread->run = run;
	thread->context = context;
	thread->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	thread->kick_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	sem_init(&thread->done, 0, 0);
	/* The second call is there to fail on a kernel before 5.11. */
	if (epoll_ctl(thread->epoll_fd, EPOLL_CTL_ADD, thread->kick_fd, &kick) ||
	    epoll_pwait2(thread->epoll_fd, &kick, 1, &(struct timespec){ 0 }, NULL) < 0)
		status = errno;
	else
		status = launch(thread);
	if (!status)
		return thread;
	error_set(error, "cannot start the audio thread: %s", strerror(status));
	release(thread);
	return NULL;
}

void rt_thread_call(struct rt_thread *thread, void (*function)(void *argument), void *argument)
{
	struct call call = { .function = function, .argument = argument };

	atomic_store(&thread->call, &call);
	eventfd_write(thread->kick_fd, 1);
	while (sem_wait(&thread->done) && errno == EINTR)
		continue;
}

static void stop(void *argument)
{
	((struct rt_thread *)argument)->stopping = true;
}

void rt_thread_free(struct rt_thread *thread)
{
	rt_thread_call(thread, stop, thread);
	pthread_join(thread->id, NULL);
	release(thread);
}

int rt_thread_epoll_fd(const struct rt_thread *thread)
{
	return thread->epoll_fd;
}

bool rt_thread_is_real_time(const struct rt_thread *thread)
{
	return thread->real_time;
}
