// SPDX-License-Identifier: MIT
/*
 * Time and threads. Each worker has a real thread, but only one thread runs at once, so a seed
 * always gives the same run. The audio thread's work is done on the caller's.
 */
#include <semaphore.h>

#include "daemon/service/memory.h"
#include "daemon/service/rt-thread.h"
#include "daemon/service/worker.h"
#include "support/thread.h"
#include "tests/daemon/service/fakes/board.h"

#define MAX_WORKERS 8
#define UPTIME_MS 1000000

struct worker {
	const struct job *job;
	void *context;
	pthread_t id;
	sem_t turn, turn_ended;
	long wake_ms;
	bool has_worked;
};

struct rt_thread {
	double (*run)(void *context, bool signalled);
	void *context;
	long wake_ms;
};

static struct worker *workers[MAX_WORKERS];
static _Thread_local struct worker *running;
static struct rt_thread *audio_thread;

#ifdef __SANITIZE_THREAD__
#define ANNOTATE(name)                                 \
	do {                                           \
		void name(const char *file, int line); \
		name(__FILE__, __LINE__);              \
	} while (0)
#include <sanitizer/tsan_interface.h>
#define HAND_OVER(worker) __tsan_release(worker)
#define TAKE_OVER(worker) __tsan_acquire(worker)
#else
#define ANNOTATE(name)
#define HAND_OVER(worker)
#define TAKE_OVER(worker)
#endif

int threads_hide(void)
{
	ANNOTATE(AnnotateIgnoreSyncBegin);
	ANNOTATE(AnnotateIgnoreReadsBegin);
	return 0;
}

void threads_show(const int *hidden)
{
	ANNOTATE(AnnotateIgnoreReadsEnd);
	ANNOTATE(AnnotateIgnoreSyncEnd);
}

/* In place of the C library's, for libev too. */
int clock_gettime(clockid_t clock, struct timespec *time)
{
	UNOBSERVED;

	*time = (struct timespec){ .tv_sec = (UPTIME_MS + board.now_ms) / 1000,
				   .tv_nsec = (UPTIME_MS + board.now_ms) % 1000 * 1000000 };
	return 0;
}

int usleep(useconds_t microseconds)
{
	threads_sleep(microseconds / 1000);
	return 0;
}

static void pass_turn(sem_t *theirs, sem_t *ours)
{
	UNOBSERVED;

	if (theirs)
		sem_post(theirs);
	while (ours && sem_wait(ours))
		continue;
}

void threads_sleep(unsigned int ms)
{
	UNOBSERVED;

	if (!ms || board.is_dead)
		return;
	assert_non_null(running);
	running->wake_ms = board.now_ms + ms;
	pass_turn(&running->turn_ended, &running->turn);
}

static const struct job *next_job(struct worker *worker, bool after_one)
{
	UNOBSERVED;

	worker->has_worked |= after_one;
	pass_turn(after_one ? &worker->turn_ended : NULL, &worker->turn);
	return worker->job;
}

static void *thread_main(void *argument)
{
	running = argument;
	for (const struct job *job = next_job(running, false); job; job = next_job(running, true)) {
		TAKE_OVER(running);
		job->work(running->context);
		HAND_OVER(running);
	}
	return NULL;
}

struct worker *worker_new(struct ev_loop *loop, const char *name, void *context)
{
	struct worker *worker = calloc(1, sizeof(*worker));
	size_t place = 0;

	while (workers[place])
		assert_below(++place, MAX_WORKERS - 1);
	worker->context = context;
	sem_init(&worker->turn, 0, 0);
	sem_init(&worker->turn_ended, 0, 0);
	assert_false(thread_start(&worker->id, name, thread_main, worker));
	return workers[place] = worker;
}

void worker_free(struct worker *worker)
{
	if (!worker)
		return;
	worker_finish(worker);
	pass_turn(&worker->turn, NULL);
	pthread_join(worker->id, NULL);
	for (size_t i = 0; i < MAX_WORKERS; i++)
		if (workers[i] == worker)
			workers[i] = NULL;
	free(worker);
}

bool worker_is_busy(const struct worker *worker)
{
	return worker->job;
}

void worker_start(struct worker *worker, const struct job *job)
{
	assert_null(worker->job);
	worker->job = job;
	worker->wake_ms = 0;
	worker->has_worked = false;
	HAND_OVER(worker);
}

/* Returns whether its job has ended. */
static bool give_turn(struct worker *worker)
{
	const struct job *job = worker->job;

	if (job && (worker->wake_ms <= board.now_ms || board.is_dead))
		pass_turn(&worker->turn, &worker->turn_ended);
	if (!job || !worker->has_worked)
		return false;
	TAKE_OVER(worker);
	worker->job = NULL;
	job->done(worker->context);
	return true;
}

void worker_finish(struct worker *worker)
{
	while (worker->job) {
		if (give_turn(worker))
			continue;
		board.unserved_ms += board.headset != NULL;
		board_tick_hardware();
	}
}

void threads_run(void)
{
	for (size_t i = 0; i < MAX_WORKERS; i++)
		while (workers[i] && give_turn(workers[i]))
			continue;
}

void threads_run_audio(bool woken_by_packets)
{
	double sleep_s;

	if (!audio_thread || (!woken_by_packets && board.now_ms < audio_thread->wake_ms))
		return;
	sleep_s = audio_thread->run(audio_thread->context, woken_by_packets);
	audio_thread->wake_ms = sleep_s < 0 ? LONG_MAX : board.now_ms + (long)ceil(1e3 * sleep_s);
}

struct rt_thread *rt_thread_new(double (*run)(void *context, bool signalled), void *context,
				struct error *error)
{
	audio_thread = calloc(1, sizeof(*audio_thread));
	*audio_thread = (struct rt_thread){ .run = run, .context = context };
	return audio_thread;
}

void rt_thread_free(struct rt_thread *thread)
{
	free(thread);
	audio_thread = NULL;
}

void rt_thread_call(struct rt_thread *thread, void (*function)(void *argument), void *argument)
{
	function(argument);
	thread->wake_ms = 0;
	threads_run_audio(false);
}

int rt_thread_epoll_fd(const struct rt_thread *thread)
{
	return -1;
}

bool rt_thread_is_real_time(const struct rt_thread *thread)
{
	return true;
}

void memory_touch_code(const struct config *config)
{
}

void memory_touch_heap(char **touched_end)
{
}
