// SPDX-License-Identifier: MIT
#include <pthread.h>

#include "daemon/service/worker.h"
#include "tests/lib/unit.h"

struct relay_race {
	struct worker *worker;
	pthread_t control;
	unsigned int worked, ended, wanted;
	bool worked_here;
};

static void work(void *context)
{
	struct relay_race *race = context;

	race->worked++;
	race->worked_here |= pthread_equal(pthread_self(), race->control);
}

static void done(void *context)
{
	static const struct job next = { .work = work, .done = done };
	struct relay_race *race = context;

	assert_true(pthread_equal(pthread_self(), race->control));
	assert_int_equal(race->worked, race->ended);
	if (race->ended++ < race->wanted)
		worker_start(race->worker, &next);
}

static void each_job_runs_on_the_worker_and_ends_on_the_loop_or_when_waited_for(void **state)
{
	struct ev_loop *loop = ev_loop_new(0);
	struct relay_race race = { .control = pthread_self(), .wanted = 200 };

	race.worker = worker_new(loop, "test", &race);
	done(&race);
	while (race.ended < race.wanted / 2)
		ev_run(loop, EVRUN_ONCE);
	assert_true(worker_is_busy(race.worker));
	worker_finish(race.worker);
	assert_false(worker_is_busy(race.worker) || race.worked_here);
	assert_int_equal(race.worked, race.wanted);
	worker_free(race.worker);
	ev_loop_destroy(loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			each_job_runs_on_the_worker_and_ends_on_the_loop_or_when_waited_for),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
