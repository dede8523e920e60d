// SPDX-License-Identifier: MIT
#include "tests/daemon/stages/bench.h"

#define CAPACITY_FRAMES 1024

struct worker {
	struct stage_worker worker;
	void (*work)(void *argument);
	void *argument;
};

const struct voice_library *bench_library;

static void wake(struct stage_worker *base)
{
	struct worker *worker = container_of(base, struct worker, worker);

	worker->work(worker->argument);
}

static void stop(struct stage_worker *base)
{
	free(container_of(base, struct worker, worker));
}

static struct stage_worker *start_worker(const char *name, void (*work)(void *), void *argument)
{
	struct worker *worker = malloc(sizeof(*worker));

	*worker = (struct worker){ { wake, stop }, work, argument };
	return &worker->worker;
}

static const struct voice_library *voice_library(enum voice_choice choice)
{
	return bench_library;
}

const struct stage_host bench_host = { voice_library, start_worker };

struct chain *bench_replace(struct chain *old, const struct stage_type *const *types,
			    const struct config *config, struct bench_format format, bool *joins)
{
	const struct stage_setup setup = { &bench_host,	    config,	    format.direction,
					   format.channels, format.rate_hz, CAPACITY_FRAMES };
	struct chain *chain = chain_new(types, setup, old);
	bool joined;

	assert_non_null(chain);
	joined = old && chain_adopt(chain, old);
	if (joins)
		*joins = joined;
	chain_free(old);
	return chain;
}

struct chain *bench_new(const struct stage_type *const *types, const char *json,
			struct bench_format format)
{
	struct config config;

	unit_config(&config, json);
	return bench_replace(NULL, types, &config, format, NULL);
}

void bench_process(struct chain *chain, float *samples, size_t frames)
{
	static const float silence[CAPACITY_FRAMES];

	chain_process(chain, &(struct stage_block){ samples, frames,
						    frames <= CAPACITY_FRAMES ? silence : NULL });
}
