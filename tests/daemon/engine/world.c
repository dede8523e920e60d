// SPDX-License-Identifier: MIT
#include "tests/daemon/engine/world.h"

#include "daemon/control/wishes.h"

#include "tests/daemon/stages/bench.h"

#define UPTIME_S 3e7 /* A year, so that rounding shows if it matters. */

static void run_devices(struct world *world)
{
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (world->devices[d].device.ops)
			fake_device_run(&world->devices[d], world->now_s);
}

static void run_engine(struct world *world, bool woken_by_packets)
{
	struct engine_outcome outcome;

	run_devices(world);
	outcome = engine_run(world->engine, world->now_s, woken_by_packets);
	world->timeout_s = outcome.timeout_s < 0 ? INFINITY : world->now_s + outcome.timeout_s;
	world->status_changed |= outcome.status_changed;
}

/* As on the real thread, a run follows each call. */
static void call(struct engine_caller *caller, void (*function)(void *), void *argument)
{
	struct world *world = container_of(caller, struct world, caller);

	if (world->delegate) {
		world->delegate->call(world->delegate, function, argument);
		return;
	}
	function(argument);
	run_engine(world, false);
}

static struct mix compute_mix(const struct world *world)
{
	const struct mix_context context = {
		.microphone_open = world->ports[MICROPHONE].port.ops,
		.hushed = { world->hushed[PLAYBACK], world->hushed[CAPTURE] },
	};
	struct mix mix;

	mix_compute(&mix, &world->config, &world->values, &context);
	return mix;
}

void world_update_mix(struct world *world)
{
	const struct mix mix = compute_mix(world);

	engine_set_mix(world->engine, &mix, ENGINE_RAMP_S);
}

void world_reload(struct world *world, const char *json)
{
	const struct control_table old = world->config.controls;
	struct wishes wishes;
	struct mix mix;

	wishes_init(&wishes, NULL, NULL);
	for (unsigned int id = 0; id < old.count; id++)
		wishes_note(&wishes, &world->values, &world->config.controls.rows[id], ORIGIN_SET);
	unit_config(&world->config, json);
	values_carry_over(&world->values, &old);
	wishes_apply(&wishes, &world->values, NULL);
	wishes_release(&wishes);
	mix = compute_mix(world);
	assert_true(engine_reconfigure(world->engine, &world->config, &mix));
}

struct world *world_new(const char *json, uint64_t seed)
{
	struct world *world = calloc(1, sizeof(*world));

	assert_non_null(world);
	unit_config(&world->config, json);
	values_init(&world->values, &world->config);
	world->caller.call = call;
	world->engine = engine_new(&world->caller, &bench_host);
	world->random = seed;
	world->now_s = UPTIME_S;
	world->frame_s = UPTIME_S + unit_random(&world->random, 1000) * 1e-6;
	world->wake_s = world->timeout_s = INFINITY;
	for (enum stream_id id = 0; id < STREAMS; id++) {
		enum direction d = stream_direction(id);

		world->sources[id] = world->sinks[id] = (struct probe){ TONE_HZ, TONE_AMPLITUDE };
		world->ports[id].direction = world->devices[d].direction = d;
		world->ports[id].probe = d == PLAYBACK ? &world->sources[id] : &world->sinks[id];
		if (id == CHAT)
			continue;
		world->devices[d].probe = d == PLAYBACK ? &world->sinks[id] : &world->sources[id];
		world->devices[d].random = unit_random(&world->random, UINT32_MAX);
	}
	world_set_step(world, 1);
	world_update_mix(world);
	return world;
}

void world_free(struct world *world)
{
	for (enum stream_id id = 0; id < STREAMS; id++)
		world_set_stream(world, id, 0);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		world_close_device(world, d);
	engine_free(world->engine);
	free(world);
}

void world_set_crystal(struct world *world, double ppm)
{
	world->crystal_ppm = world->devices[PLAYBACK].ppm = world->devices[CAPTURE].ppm = ppm;
}

void world_set_lateness(struct world *world, double mean_s)
{
	world->late_s = world->devices[PLAYBACK].late_s = world->devices[CAPTURE].late_s = mean_s;
}

void world_set_step(struct world *world, unsigned int frames)
{
	world->devices[PLAYBACK].step_frames = world->devices[CAPTURE].step_frames = frames;
}

void world_open_device(struct world *world, enum direction direction, bool is_batch)
{
	struct fake_device *fake = &world->devices[direction];

	fake_device_start(fake, world->config.codec.rate_hz, is_batch, world->now_s);
	assert_true(engine_set_device(world->engine, &world->config, direction, &fake->device));
}

void world_close_device(struct world *world, enum direction direction)
{
	assert_true(engine_set_device(world->engine, &world->config, direction, NULL));
}

void world_set_stream(struct world *world, enum stream_id id, unsigned int rate_hz)
{
	const struct stream_config *stream = &world->config.streams[id];
	struct fake_port *fake = &world->ports[id];

	assert_true(engine_set_port(world->engine, &world->config, id, NULL));
	fake->port.ops = NULL;
	if (rate_hz)
		fake_port_prepare(fake, rate_hz, stream->channels,
				  stream->sync == SYNC_ASYNCHRONOUS, world->config.latency);
	world->ports[id].port.format.follows_capture =
		world->config.streams[id].feedback != FEEDBACK_EXPLICIT;
	world_update_mix(world);
	if (rate_hz)
		assert_true(engine_set_port(world->engine, &world->config, id, &fake->port));
}

void world_begin_call(struct world *world)
{
	for (enum direction d = 0; d < DIRECTIONS; d++)
		world_open_device(world, d, false);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		world_set_stream(world, id, world->config.codec.rate_hz);
}

void world_set_control(struct world *world, const char *name, double number)
{
	const struct control *control = control_named(world->values.table, name);
	struct error error;
	int32_t value;

	assert_non_null(control);
	assert_true(control_from_number(control, number, &value, &error));
	values_set(&world->values, control, ALL_CHANNELS, value, ORIGIN_HOST);
	world_update_mix(world);
}

/* The service's part: it writes the trim to the codec. */
static void follow_status(struct world *world)
{
	if (!world->status_changed || !world->config.codec.clock_control[0])
		return;
	engine_read_status(world->engine, &world->status);
	world->status_changed = false;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		world->devices[d].ppm = world->crystal_ppm + round(1e6 * world->status.codec_trim);
}

static void run_frame(struct world *world)
{
	bool wakes = false;

	for (enum stream_id id = 0; id < STREAMS; id++)
		wakes |= fake_port_run(&world->ports[id], world->now_s);
	world->frame_s += 1e-3 / latency_packets_per_ms(world->config.latency);
	if (wakes && world->wake_s == INFINITY)
		world->wake_s =
			world->now_s + 10e-6 + random_lateness_s(&world->random, world->late_s);
}

void world_advance(struct world *world, double seconds)
{
	for (double end_s = world->now_s + seconds; world->now_s < end_s;) {
		double run_s = MAX(MIN(world->wake_s, world->timeout_s), world->held_until_s);

		world->now_s = MIN(MIN(world->frame_s, MAX(run_s, world->now_s)), end_s);
		if (world->now_s == world->frame_s) {
			run_frame(world);
		} else if (world->now_s >= run_s) {
			bool woken_by_packets = world->wake_s <= world->now_s;

			if (woken_by_packets)
				world->wake_s = INFINITY;
			run_engine(world, woken_by_packets);
			follow_status(world);
		}
	}
	run_devices(world);
}

void world_run(struct world *world, double seconds)
{
	for (enum stream_id id = 0; id < STREAMS; id++)
		world->sinks[id].heard = (struct hearing){ 0 };
	world_advance(world, seconds);
	engine_read_status(world->engine, &world->status);
}

unsigned int world_dropouts(const struct world *world, enum stream_id id)
{
	unsigned int total = 0;

	for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++)
		total += world->status.streams[id].counts.dropouts[cause];
	return total;
}

void world_assert_clean(const struct world *world, enum stream_id id, double amplitude)
{
	const struct hearing *heard = &world->sinks[id].heard;

	assert_above(heard->frames, 100);
	assert_near(heard->peak, amplitude, 0.02 * amplitude);
	assert_below(heard->bend, 0.01 * amplitude);
	assert_below(heard->longest_silence, 2);
}

void world_measure_delays(struct world *world, double delays_s[MAIN_STREAMS])
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		world->sources[id].amplitude = 0;
	world_run(world, 0.075);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		world->sources[id].amplitude = TONE_AMPLITUDE;
		world->sources[id].heard.onset_s = 0;
	}
	world_run(world, 0.075);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		delays_s[id] = world->sinks[id].heard.onset_s - world->sources[id].heard.onset_s;
		assert_between(delays_s[id], 0, 0.06);
	}
}
