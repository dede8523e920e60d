/* SPDX-License-Identifier: MIT */
/* The engine between a fake host and a fake codec, in simulated time. */
#ifndef TESTS_WORLD_H
#define TESTS_WORLD_H

#include "daemon/engine/engine.h"
#include "tests/daemon/engine/fake-device.h"
#include "tests/daemon/engine/fake-port.h"

#define TONE_HZ 440
#define TONE_AMPLITUDE 0.5

struct world {
	struct config config;
	struct control_values values;
	struct engine_caller caller;
	struct engine_caller *delegate; /* If it is set, it makes the calls instead. */
	struct engine *engine;
	struct fake_device devices[DIRECTIONS];
	struct fake_port ports[STREAMS];
	/* Where each stream's tone starts and ends. The chat's ends in the speaker's sink. */
	struct probe sources[STREAMS], sinks[STREAMS];
	struct engine_status status;

	uint64_t random;
	double late_s; /* Of the audio thread's wake-ups, on average. */
	double held_until_s; /* The thread does not run before this. */
	double crystal_ppm;
	double now_s, frame_s, wake_s, timeout_s;
	bool hushed[DIRECTIONS];
	bool signalled, status_changed;
};

/* Without a codec or streams as yet. Both tones are on. In the JSON, ' stands for ". */
struct world *world_new(const char *json, uint64_t seed);
void world_free(struct world *world);

/* These three set the world, and not the engine. */
void world_set_crystal(struct world *world, double ppm);
void world_set_lateness(struct world *world, double mean_s);
void world_set_step(struct world *world, unsigned int frames);

void world_open_device(struct world *world, enum direction direction, bool is_batch);
void world_close_device(struct world *world, enum direction direction);

/* At 0 Hz it is closed. */
void world_set_stream(struct world *world, enum stream_id id, unsigned int rate_hz);

/* Opens the codec, and the speaker and the microphone at its rate. */
void world_begin_call(struct world *world);
void world_set_control(struct world *world, const char *name, double number);

/* After a change of `values` or `hushed`. */
void world_update_mix(struct world *world);

/* The controls keep their values. */
void world_reload(struct world *world, const char *json);

/* Only lets time pass. */
void world_advance(struct world *world, double seconds);

/* The same, with each sink's hearing begun afresh, and `status` read at the end. */
void world_run(struct world *world, double seconds);

unsigned int world_dropouts(const struct world *world, enum stream_id id);

/* The sink heard its tone throughout the last run, at this amplitude, and without a flaw. */
void world_assert_clean(const struct world *world, enum stream_id id, double amplitude);

/* From the source to the sink, at full volume. It interrupts the tones for 0.15 s. */
void world_measure_delays(struct world *world, double delays_s[MAIN_STREAMS]);

#endif
