// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/engine/voice-worker.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define BLOCK 32
#define BURST 400 /* More than the worker is allowed to lag, so that it cannot be in time. */

struct bench {
	struct voice_worker *worker;
	size_t position;
};

static float input_at(size_t position)
{
	return (float)(0.3 * sin(0.17 * (double)position));
}

/* Returns the most that the result differs from the input, delayed. */
static double exchange(struct bench *bench, size_t frames)
{
	size_t delay = voice_worker_delay_frames(bench->worker);
	float samples[BURST], reference[BURST] = { 0 };
	float most = 0;

	for (size_t i = 0; i < frames; i++)
		samples[i] = input_at(bench->position + i);
	voice_worker_exchange(bench->worker, samples, reference, frames);
	for (size_t i = 0; i < frames; i++, bench->position++)
		most = fmaxf(most, fabsf(samples[i] - (bench->position < delay ?
							       0 :
							       input_at(bench->position - delay))));
	return most;
}

static void a_worker_that_falls_behind_steps_aside_and_returns(void **state)
{
	const struct voice_params params = { 1, RATE, .noise_suppression = true };
	struct bench bench = { voice_worker_new(&params, 2, BURST) };
	double changed = 0;

	assert_false(voice_worker_is_bypassed(bench.worker));
	for (int i = 0; i < 10; i++) {
		assert_near(exchange(&bench, BURST), 0, 0);
		assert_true(voice_worker_is_bypassed(bench.worker));
	}
	/* However busy this machine is, the worker gets its turn in the end. */
	for (int i = 0; i < 100000 && changed < 0.01; i++) {
		changed = exchange(&bench, BLOCK);
		usleep(500);
	}
	assert_above(changed, 0.01);
	voice_worker_free(bench.worker);
}

static void what_is_discarded_does_not_come_out_unprocessed_either(void **state)
{
	const struct voice_params params = { 1, RATE, .noise_suppression = true };
	struct bench bench = { voice_worker_new(&params, 2, BURST) };
	float samples[BURST] = { 0 }, reference[BURST] = { 0 };

	exchange(&bench, BURST);
	exchange(&bench, BURST);
	voice_worker_discard(bench.worker);
	for (int i = 0; i < 3; i++) {
		voice_worker_exchange(bench.worker, samples, reference, BURST);
		assert_memory_equal(samples, reference, sizeof(samples));
	}
	voice_worker_free(bench.worker);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_worker_that_falls_behind_steps_aside_and_returns),
		cmocka_unit_test(what_is_discarded_does_not_come_out_unprocessed_either),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
