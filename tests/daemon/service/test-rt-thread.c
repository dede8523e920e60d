// SPDX-License-Identifier: MIT
/*
 * The engine on the real audio thread, while another keeps changing its parts. For ThreadSanitizer.
 */
#include <float.h>
#include <unistd.h>

#include "daemon/service/rt-thread.h"
#include "tests/daemon/engine/world.h"

struct bench {
	struct engine_caller caller;
	struct world *world;
	struct rt_thread *thread;
	/* Copies, since the audio thread never lets go of the world's own. */
	enum stream_id id;
	unsigned int rate_hz;
	struct hearing heard[MAIN_STREAMS];
};

static double run(void *context, bool signalled)
{
	struct bench *bench = context;

	(void)signalled;
	world_advance(bench->world, 0.005);
	return 0.0002;
}

static void call(struct engine_caller *caller, void (*function)(void *), void *argument)
{
	rt_thread_call(container_of(caller, struct bench, caller)->thread, function, argument);
}

static void prepare_port(void *argument)
{
	struct bench *bench = argument;
	const struct config *config = &bench->world->config;

	fake_port_prepare(&bench->world->ports[bench->id], bench->rate_hz,
			  config->streams[bench->id].channels, false, config->latency);
}

static void start_device(void *argument)
{
	struct bench *bench = argument;

	fake_device_start(&bench->world->devices[stream_direction(bench->id)], 48000, false,
			  bench->world->now_s);
}

static void listen_afresh(void *argument)
{
	struct bench *bench = argument;

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		bench->heard[id] = bench->world->sinks[id].heard;
		bench->world->sinks[id].heard = (struct hearing){ 0 };
	}
}

static void replace_port(struct bench *bench)
{
	struct world *world = bench->world;

	assert_true(engine_set_port(world->engine, &world->config, bench->id, NULL));
	rt_thread_call(bench->thread, prepare_port, bench);
	assert_true(engine_set_port(world->engine, &world->config, bench->id,
				    &world->ports[bench->id].port));
}

static void replace_device(struct bench *bench)
{
	enum direction direction = stream_direction(bench->id);
	struct world *world = bench->world;

	assert_true(engine_set_device(world->engine, &world->config, direction, NULL));
	rt_thread_call(bench->thread, start_device, bench);
	assert_true(engine_set_device(world->engine, &world->config, direction,
				      &world->devices[direction].device));
}

static void parts_are_swapped_while_audio_runs(void **state)
{
	struct world *world = world_new("{'speaker': {'effects': ['bass', 'delay']}}", 1);
	struct bench bench = { { call }, world };
	struct engine_status status;
	uint64_t random = 1;
	struct error error;

	world_begin_call(world);
	world->delegate = &bench.caller;
	bench.thread = rt_thread_new(run, &bench, &error);
	assert_non_null(bench.thread);
	for (int i = 0; i < 300; i++) {
		bench.id = unit_random(&random, MAIN_STREAMS);
		bench.rate_hz = unit_random(&random, 2) ? 48000 : 16000;
		if (i % 3 == 0)
			replace_port(&bench);
		else if (i % 3 == 1)
			replace_device(&bench);
		else
			world_set_control(world, "speaker.bass", unit_random(&random, 6));
		engine_read_status(world->engine, &status);
		usleep(unit_random(&random, 1000));
	}
	do
		rt_thread_call(bench.thread, listen_afresh, &bench);
	while (!bench.heard[SPEAKER].peak || !bench.heard[MICROPHONE].peak);
	rt_thread_free(bench.thread);
	world->delegate = NULL;
	world_run(world, 0.3);
	world_run(world, 0.1);
	world_assert_clean(world, MICROPHONE, TONE_AMPLITUDE);
	assert_below(world->sinks[SPEAKER].heard.bend, 0.001);
	world_free(world);
}

static double sleep_on(void *context, bool signalled)
{
	return -1;
}

static void halve(void *argument)
{
	*(volatile float *)argument /= 2;
}

static void denormals_are_zero_on_the_audio_thread_alone(void **state)
{
	struct error error;
	struct rt_thread *thread = rt_thread_new(sleep_on, NULL, &error);
	float theirs = FLT_MIN, ours = FLT_MIN;

	assert_non_null(thread);
	rt_thread_call(thread, halve, &theirs);
	halve(&ours);
	rt_thread_free(thread);
	assert_true(theirs == 0 && ours > 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(parts_are_swapped_while_audio_runs),
		cmocka_unit_test(denormals_are_zero_on_the_audio_thread_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
