// SPDX-License-Identifier: MIT
/* The voice's stage on a true thread. */
#include <unistd.h>

#include "daemon/stage-host.h"
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define BLOCK 32

static void a_worker_takes_the_frames_and_gives_them_back(void **state)
{
	struct config config;
	struct chain *chain;
	bool suppressed = false;
	uint32_t seed = 1;

	unit_config(&config,
		    "{'microphone': {'noise_suppression': true, 'voice_library': 'speex'}}");
	chain = chain_new(STAGES(&voice_stage),
			  (struct stage_setup){ &stage_host, &config, CAPTURE, 1, RATE, BLOCK },
			  NULL);
	chain_set(chain, &(struct unit_settings){ .values[FEATURE_NOISE_SUPPRESSION] = true });
	/* However busy this machine is, the worker gets its turn in the end. */
	for (int i = 0; i < 100000 && !suppressed; i++) {
		float samples[BLOCK];
		double before_db;

		noise_fill(samples, BLOCK, 0.01f, &seed);
		before_db = level_db(samples, BLOCK, 1);
		bench_process(chain, samples, BLOCK);
		suppressed = i * BLOCK > RATE / 10 &&
			     level_db(samples, BLOCK, 1) < before_db - 10 && samples[0] != 0;
		usleep(500);
	}
	assert_true(suppressed);
	chain_free(chain);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_worker_takes_the_frames_and_gives_them_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
