// SPDX-License-Identifier: MIT
/*
 * Long calls with one upset after another, chosen by a seed. Whatever happens, no sample is louder
 * than the controls allow, every dropout has its true cause, and the sound and its delay return.
 *
 * test-calls [MINUTES [FIRST_SEED]] runs calls for so many simulated minutes.
 */
#include <stdio.h>

#include "tests/daemon/engine/world.h"

#define CALL_S 120
#define SETTLE_S 0.45
#define CONTROL_DELAY_S 0.06 /* A ramp, and the longest latency. */
#define NO_CAUSE DROPOUT_CAUSES

static double minutes = 10;
static unsigned int first_seed;

struct call {
	struct world *world;
	bool has_sidetone;
	double volumes_db[MAIN_STREAMS];
	bool muted[MAIN_STREAMS];
	enum dropout_cause causes[MAIN_STREAMS]; /* What the present upset may cause. */
};

static unsigned int pick(struct call *call, unsigned int bound)
{
	return unit_random(&call->world->random, bound);
}

static double gain(const struct call *call, enum stream_id id)
{
	return call->muted[id] ? 0 : pow(10, call->volumes_db[id] / 20);
}

static double allowed_peak(const struct call *call, enum stream_id id)
{
	bool sidetone = id == SPEAKER && call->has_sidetone && !call->muted[MICROPHONE];

	return gain(call, id) * TONE_AMPLITUDE * (sidetone ? 1.1 : 1);
}

/* Where a stream breaks off, its samples may lie a little nearer the crest than before. */
static void assert_not_louder(const struct call *call, enum stream_id id, double allowed)
{
	assert_below(call->world->sinks[id].heard.peak, 1.05 * allowed);
}

static void run(struct call *call, double seconds)
{
	world_run(call->world, seconds);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		assert_not_louder(call, id, allowed_peak(call, id));
	/* The ear hears no click: no step is more than twice the tone's own, or a fade's. */
	assert_below(call->world->sinks[SPEAKER].heard.step,
		     allowed_peak(call, SPEAKER) *
			     (0.1 + 4 * M_PI * TONE_HZ / call->world->config.codec.rate_hz));
}

static void set_controls(struct call *call, enum stream_id id, double volume_db, bool muted)
{
	double before[MAIN_STREAMS] = { allowed_peak(call, SPEAKER),
					allowed_peak(call, MICROPHONE) };

	call->volumes_db[id] = volume_db;
	call->muted[id] = muted;
	world_set_control(call->world, id == SPEAKER ? "speaker.mute" : "microphone.mute", muted);
	world_set_control(call->world, id == SPEAKER ? "speaker.volume" : "microphone.volume",
			  volume_db);
	world_run(call->world, CONTROL_DELAY_S);
	for (id = 0; id < MAIN_STREAMS; id++)
		assert_not_louder(call, id, fmax(before[id], allowed_peak(call, id)));
}

static void change_controls(struct call *call)
{
	set_controls(call, pick(call, MAIN_STREAMS), -(double)pick(call, 31), !pick(call, 4));
}

static void change_rate(struct call *call)
{
	static const unsigned int rates_hz[] = { 8000, 8000, 11025, 16000, 16000, 44100, 48000 };
	enum stream_id id = pick(call, MAIN_STREAMS);

	world_set_stream(call->world, id, 0);
	run(call, pick(call, 200) * 1e-3);
	world_set_stream(call->world, id, rates_hz[pick(call, COUNT(rates_hz))]);
}

static void warm_the_crystal(struct call *call)
{
	world_set_crystal(call->world, call->world->crystal_ppm + pick(call, 11) - 5);
}

static void lose_packets(struct call *call)
{
	enum stream_id id = pick(call, MAIN_STREAMS);

	call->world->ports[id].reporting = pick(call, REPORTINGS);
	call->world->ports[id].to_lose = 1 + pick(call, pick(call, 2) ? 3 : 60);
	call->causes[id] = DROPOUT_LOST_PACKETS;
}

static void hold_the_thread(struct call *call)
{
	double seconds = pick(call, pick(call, 2) ? 8000 : 200000) * 1e-6;

	call->world->held_until_s = call->world->now_s + seconds;
	call->causes[SPEAKER] = call->causes[MICROPHONE] = DROPOUT_LATE;
	run(call, seconds + 0.001);
}

static void stall_the_codec(struct call *call)
{
	struct fake_device *devices = call->world->devices;

	devices[PLAYBACK].stalled = devices[CAPTURE].stalled = true;
	run(call, 0.001 + pick(call, 60000) * 1e-6);
	devices[PLAYBACK].stalled = devices[CAPTURE].stalled = false;
	call->causes[SPEAKER] = call->causes[MICROPHONE] = DROPOUT_CODEC;
}

static void lose_a_device(struct call *call)
{
	enum stream_id id = pick(call, MAIN_STREAMS);
	enum direction direction = stream_direction(id);

	call->world->devices[direction].gone = true;
	run(call, 0.03);
	world_close_device(call->world, direction);
	run(call, pick(call, 100) * 1e-3);
	world_open_device(call->world, direction, false);
	call->causes[id] = DROPOUT_CODEC;
}

static const struct {
	const char *name;
	void (*begin)(struct call *call);
} upsets[] = {
	{ "controls", change_controls }, { "rate", change_rate },
	{ "crystal", warm_the_crystal }, { "packets", lose_packets },
	{ "thread", hold_the_thread },	 { "stall", stall_the_codec },
	{ "device", lose_a_device },
};

static char story[256]; /* Of the call so far, for a failure's report. */

static void survive_an_upset(struct call *call)
{
	struct world *world = call->world;
	const struct engine_status before = world->status;
	unsigned int upset = pick(call, COUNT(upsets));

	call->causes[SPEAKER] = call->causes[MICROPHONE] = NO_CAUSE;
	snprintf(strchr(story, '@') + 1, 40, " %.3f s: %s", fmod(world->now_s, 1e4),
		 upsets[upset].name);
	upsets[upset].begin(call);
	run(call, SETTLE_S);
	run(call, 0.1 + pick(call, 3000) * 1e-3);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct hearing *heard = &world->sinks[id].heard;

		assert_int_equal(world->status.streams[id].state, STREAM_FLOWING);
		assert_above(heard->peak, 0.85 * gain(call, id) * TONE_AMPLITUDE);
		assert_below(heard->bend, 0.01 * heard->peak);
		for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++)
			if (cause != call->causes[id] &&
			    world->status.streams[id].counts.dropouts[cause] !=
				    before.streams[id].counts.dropouts[cause])
				fail_msg("the %s blames cause %d", stream_name(id), cause);
	}
}

static void measure_delays(struct call *call, double delays_s[MAIN_STREAMS])
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		set_controls(call, id, 0, false);
	world_measure_delays(call->world, delays_s);
	/* That was a break in the tones, which concealment must not find. */
	world_run(call->world, 0.05);
}

static struct call begin_call(unsigned int seed)
{
	static const char *const latencies[] = { "normal", "safe", "normal", "safe", "safe" };
	static const char *const syncs[] = { "adaptive", "adaptive", "asynchronous" };
	struct call call = { .has_sidetone = seed % 2 };
	char json[256];

	snprintf(
		json, sizeof(json),
		"{'latency': '%s', 'sidetone': %s, 'codec': {'rate': %u}, 'speaker': {'sync': '%s',"
		" 'volume': {'default_db': 0}}}",
		latencies[seed % COUNT(latencies)], call.has_sidetone ? "{}" : "false",
		seed % 7 ? 16000 : 48000, syncs[seed % COUNT(syncs)]);
	snprintf(story, sizeof(story), "seed %u @", seed);
	call.world = world_new(json, seed);
	world_set_crystal(call.world,
			  pick(&call, 2) ? pick(&call, 200) - 100.0 : pick(&call, 3000) - 1500.0);
	world_set_lateness(call.world, pick(&call, 60) * 1e-6);
	world_set_step(call.world, 1 << pick(&call, 3));
	world_begin_call(call.world);
	run(&call, 4);
	return call;
}

static void calls_survive_every_upset(void **state)
{
	for (unsigned int seed = first_seed; (seed - first_seed) * CALL_S < 60 * minutes; seed++) {
		struct call call = begin_call(seed);
		struct world *world = call.world;
		double end_s = world->now_s + CALL_S, before_s[MAIN_STREAMS], after_s[MAIN_STREAMS];

		measure_delays(&call, before_s);
		while (world->now_s < end_s)
			survive_an_upset(&call);
		/* A stream at another rate has another filter, with a delay of its own. */
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			if (world->ports[id].port.format.rate_hz != world->config.codec.rate_hz)
				world_set_stream(world, id, world->config.codec.rate_hz);
		run(&call, 1);
		measure_delays(&call, after_s);
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			assert_near(after_s[id], before_s[id], 0.0005);
		world_free(world);
	}
	story[0] = '\0';
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(calls_survive_every_upset) };
	int failures;

	if (argc > 1)
		minutes = strtod(argv[1], NULL);
	if (argc > 2)
		first_seed = strtoul(argv[2], NULL, 10);
	failures = cmocka_run_group_tests(tests, NULL, NULL);
	if (failures)
		printf("%s\n", story);
	return failures;
}
