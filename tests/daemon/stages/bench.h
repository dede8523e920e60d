/* SPDX-License-Identifier: MIT */
/* Stages by themselves, outside the engine. */
#ifndef TESTS_BENCH_H
#define TESTS_BENCH_H

#include "daemon/stages/chain.h"
#include "daemon/stages/order.h"
#include "tests/lib/unit.h"

#define STAGES(...) ((const struct stage_type *const[]){ __VA_ARGS__, NULL })
#define ALL_EFFECTS \
	"['bass', 'mid', 'treble', 'equalizer', 'agc', 'delay', 'bass-boost', 'loudness']"

/* Its worker does the work at once. A test of voice sets the library. */
extern const struct stage_host bench_host;
extern const struct voice_library *bench_library;

struct bench_format {
	enum direction direction;
	unsigned int channels, rate_hz;
};

/* It adopts and frees `old`, if that is given. `joins` may be NULL. */
struct chain *bench_replace(struct chain *old, const struct stage_type *const *types,
			    const struct config *config, struct bench_format format, bool *joins);

/* In the JSON, ' stands for ". */
struct chain *bench_new(const struct stage_type *const *types, const char *json,
			struct bench_format format);

/* One block, with a silent loudspeaker. */
void bench_process(struct chain *chain, float *samples, size_t frames);

#endif
