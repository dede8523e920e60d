/* SPDX-License-Identifier: MIT */
/* Takes one measurement of one engine for tests/bench/resampler, and prints the numbers. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "tests/bench/resampler-driver/engine.h"
#include "tests/lib/signals.h"

#define BLOCK_FRAMES 48
#define TONE_FRAMES 24000
#define MAX_CHANNELS 16

struct bench {
	const struct engine *engine;
	struct engine_setup setup;
	void *handle;
	float in[MAX_CHANNELS * TONE_FRAMES], out[MAX_CHANNELS * (TONE_FRAMES + ENGINE_MAX_FRAMES)];
};

/* The same block again and again, as a packet buffer would be. Returns the frames made. */
static size_t run_blocks(struct bench *bench, size_t blocks)
{
	size_t made = 0;

	while (blocks--)
		made += bench->engine->process(bench->handle, bench->in, BLOCK_FRAMES, bench->out);
	return made;
}

static void warm_up(struct bench *bench)
{
	noise_fill(bench->in, BLOCK_FRAMES * MAX_CHANNELS, 0.5f, &(uint32_t){ 1 });
	run_blocks(bench, 16);
}

/* The two system calls mark, in the emulator's trace, the stretch to be counted. */
static void count(struct bench *bench)
{
	size_t made;

	warm_up(bench);
	(void)getppid();
	made = run_blocks(bench, 40);
	(void)getppid();
	printf("%zu\n", made);
}

static double processor_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* The best of many short runs, which other work on the machine disturbs least. */
static void best_time(struct bench *bench)
{
	double best_ns = INFINITY;

	warm_up(bench);
	for (int i = 0; i < 10; i++) {
		double start_ns = processor_ns();
		size_t made = run_blocks(bench, 500);

		best_ns = fmin(best_ns, (processor_ns() - start_ns) / (double)made);
	}
	printf("%f\n", best_ns);
}

static struct tone_fit convert_tone(struct bench *bench, double hz)
{
	const size_t channels = bench->setup.channels, settled = 4000;
	double frequency = hz / bench->setup.in_rate_hz, slip;
	const float *tone = bench->out + settled * channels;
	size_t made = 0, half;

	tone_fill(bench->in, TONE_FRAMES, channels, frequency, 0.9);
	for (size_t at = 0; at < TONE_FRAMES; at += BLOCK_FRAMES)
		made += bench->engine->process(bench->handle, bench->in + at * channels,
					       BLOCK_FRAMES, bench->out + made * channels);

	/*
	 * Each engine rounds the ratio in its own way, which is no distortion: measure the pitch.
	 */
	frequency *= engine_step(&bench->setup);
	half = (made - settled) / 2;
	slip = tone_fit(tone + half * channels, half, channels, frequency).phase -
	       tone_fit(tone, half, channels, frequency).phase;
	frequency += remainder(slip / (2 * M_PI) - frequency * (double)half, 1) / (double)half;
	return tone_fit(tone, 2 * half, channels, frequency);
}

/* THD+N at 997 Hz, the worst THD+N up to 19 kHz, and the gain at 20 kHz. */
static void quality(struct bench *bench)
{
	double worst_db = -INFINITY;

	for (int hz = 19000; hz > 0; hz -= 250)
		worst_db = fmax(worst_db, convert_tone(bench, hz).residual_db);
	printf("%f %f ", convert_tone(bench, 997).residual_db, worst_db);
	printf("%f\n", to_db(convert_tone(bench, 20000).amplitude / 0.9));
}

static const struct {
	const char *name;
	void (*measure)(struct bench *bench);
} measures[] = { { "count", count }, { "time", best_time }, { "quality", quality } };

static const struct engine *engine_find(const char *name)
{
	for (const struct engine *engine = engines; engine->name; engine++)
		if (!strcmp(engine->name, name))
			return engine;
	return NULL;
}

static int run(struct bench *bench, char **argv)
{
	bench->engine = engine_find(argv[2]);
	bench->setup =
		(struct engine_setup){ atoi(argv[3]), atoi(argv[4]), atoi(argv[5]), atoi(argv[6]) };
	if (!bench->engine || bench->setup.channels > MAX_CHANNELS)
		return 2;
	for (size_t i = 0; i < sizeof(measures) / sizeof(measures[0]); i++) {
		if (strcmp(measures[i].name, argv[1]) != 0)
			continue;
		bench->handle = bench->engine->open(bench->engine, &bench->setup);
		if (!bench->handle) {
			fprintf(stderr, "%s cannot run with these settings here\n", argv[2]);
			return 1;
		}
		measures[i].measure(bench);
		bench->engine->close(bench->handle);
		return 0;
	}
	return 2;
}

int main(int argc, char **argv)
{
	struct bench *bench = calloc(1, sizeof(*bench));
	int status = !bench ? 1 : argc == 7 ? run(bench, argv) : 2;

	if (status == 2)
		fprintf(stderr, "Usage: %s count|time|quality ENGINE CHANNELS IN_HZ OUT_HZ PPM\n",
			argv[0]);
	free(bench);
	return status;
}
