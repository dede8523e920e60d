/* SPDX-License-Identifier: MIT */
/* Prints what each effect and the limiter cost on this processor. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "daemon/dsp/limiter.h"
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define BLOCK (RATE / 1000)
#define FRAMES (12 * RATE)

struct tracks {
	float speech[FRAMES], work[FRAMES];
};

static double processor_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void print_cost(const char *name, double start_s, size_t frames)
{
	printf("%-32s %7.4f %% of a core\n", name,
	       100 * (processor_s() - start_s) * RATE / (double)frames);
}

/* The tracks serve as stereo here, so they are half as long. */
static void print_effect_costs(struct tracks *tracks)
{
	static const struct {
		const char *name;
		struct unit_settings settings;
	} cases[] = {
		{ "effects, all flat" },
		{ "one tone control", { .values[FEATURE_BASS] = 6 } },
		{ "equaliser", { .band_db = { 6 } } },
		{ "automatic gain", { .values[FEATURE_AGC] = true } },
		{ "delay", { .values[FEATURE_DELAY] = 100 } },
	};
	struct limiter limiter;
	double start_s;

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		struct chain *effects = bench_new(STAGES(EFFECT_STAGES),
						  "{'speaker': {'effects': " ALL_EFFECTS "}}",
						  (struct bench_format){ PLAYBACK, 2, RATE });

		memcpy(tracks->work, tracks->speech, sizeof(tracks->work));
		chain_set(effects, &cases[i].settings);
		start_s = processor_s();
		for (size_t at = 0; at < FRAMES; at += 2 * BLOCK)
			bench_process(effects, tracks->work + at, BLOCK);
		print_cost(cases[i].name, start_s, FRAMES / 2);
		chain_free(effects);
	}
	for (int limiting = 0; limiting < 2; limiting++) {
		noise_fill(tracks->work, FRAMES, 1, &(uint32_t){ 1 });
		limiter_init(&limiter, 2, RATE, limiting ? -20 : 0);
		start_s = processor_s();
		for (size_t at = 0; at < FRAMES; at += 2 * BLOCK)
			limiter_process(&limiter, tracks->work + at, BLOCK);
		print_cost(limiting ? "limiter, limiting" : "limiter, idle", start_s, FRAMES / 2);
	}
}

int main(void)
{
	struct tracks *tracks = calloc(1, sizeof(*tracks));

	if (!tracks)
		return 1;
	speech_fill(tracks->speech, FRAMES, RATE, 1);
	print_effect_costs(tracks);
	free(tracks);
	return 0;
}
