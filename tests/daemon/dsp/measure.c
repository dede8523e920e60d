/* SPDX-License-Identifier: MIT */
/*
 * Prints the figures of docs/effects.md: what each stage costs, and, given espeak-ng's speech on
 * standard input, how much echo the voice processor removes.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "daemon/dsp/effects.h"
#include "daemon/dsp/limiter.h"
#include "daemon/dsp/resampler.h"
#include "daemon/dsp/voice.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define BLOCK (RATE / 1000)
#define FRAMES (12 * RATE)
#define TAIL_MS 50
#define ESPEAK_RATE 22050
#define WAV_HEADER_BYTES 44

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

static bool read_speech(float *speech)
{
	struct resampler *resampler =
		resampler_new(&(struct resampler_params){ 1, ESPEAK_RATE, RATE, BLOCK });
	char header[WAV_HEADER_BYTES];
	size_t made = 0;
	int16_t sample;

	if (resampler && fread(header, sizeof(header), 1, stdin) == 1 &&
	    !memcmp(header, "RIFF", 4)) {
		while (made < FRAMES && fread(&sample, sizeof(sample), 1, stdin) == 1) {
			resampler_write(resampler, &(float){ (float)sample / 32768 }, 1);
			made += resampler_read(resampler, speech + made, FRAMES - made);
		}
	}
	resampler_free(resampler);
	return made == FRAMES;
}

static void run_voice(struct tracks *tracks, const char *name, bool echo, bool noise)
{
	struct voice *voice = voice_new(&(struct voice_params){ 1, RATE, echo, noise, TAIL_MS });
	double start_s = processor_s();

	if (!voice)
		abort();
	for (size_t at = 0; at < FRAMES; at += BLOCK)
		voice_process(voice, tracks->work + at, tracks->speech + at, BLOCK);
	if (name)
		print_cost(name, start_s, FRAMES);
	voice_free(voice);
}

static void print_echo(struct tracks *tracks, size_t delay_ms, bool noise)
{
	static const size_t seconds[] = { 0, 1, 2, 4, 8, FRAMES / RATE };
	size_t delay = delay_ms * RATE / 1000;

	memset(tracks->work, 0, delay * sizeof(float));
	memcpy(tracks->work + delay, tracks->speech, (FRAMES - delay) * sizeof(float));
	run_voice(tracks, NULL, true, noise);
	printf("echo after %2zu ms, %-7s noise suppression:", delay_ms, noise ? "with" : "without");
	for (size_t i = 0; i + 1 < sizeof(seconds) / sizeof(seconds[0]); i++) {
		size_t from = seconds[i] * RATE, frames = seconds[i + 1] * RATE - from;

		printf("  %zu-%zu s %.0f dB", seconds[i], seconds[i + 1],
		       level_db(tracks->speech + from, frames, 1) -
			       level_db(tracks->work + from, frames, 1));
	}
	printf("\n");
}

/* The tracks serve as stereo here, so they are half as long. */
static void print_effect_costs(struct tracks *tracks)
{
	static const struct {
		const char *name;
		struct effect_settings settings;
	} cases[] = {
		{ "effects, all flat" },
		{ "one tone control", { .bass_db = 6 } },
		{ "equaliser", { .band_db = { 6 } } },
		{ "automatic gain", { .agc = true } },
		{ "delay", { .delay_ms = 100 } },
	};
	struct limiter limiter;
	double start_s;

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		struct effects *effects = effects_new(2, RATE, true);

		if (!effects)
			abort();
		memcpy(tracks->work, tracks->speech, sizeof(tracks->work));
		effects_set(effects, &cases[i].settings);
		start_s = processor_s();
		for (size_t at = 0; at < FRAMES; at += 2 * BLOCK)
			effects_process(effects, tracks->work + at, BLOCK);
		print_cost(cases[i].name, start_s, FRAMES / 2);
		effects_free(effects);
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
	static const size_t delays_ms[] = { 0, 1, 3, 5, 10 };
	struct tracks *tracks = calloc(1, sizeof(*tracks));

	if (!tracks || !read_speech(tracks->speech)) {
		fprintf(stderr,
			"Needs %d s or more from \"espeak-ng --stdout\" on standard input.\n",
			FRAMES / RATE);
		free(tracks);
		return 2;
	}
	print_effect_costs(tracks);
	memcpy(tracks->work, tracks->speech, sizeof(tracks->work));
	run_voice(tracks, "noise suppression", false, true);
	memcpy(tracks->work, tracks->speech, sizeof(tracks->work));
	run_voice(tracks, "echo and noise", true, true);
	for (size_t i = 0; i < sizeof(delays_ms) / sizeof(delays_ms[0]); i++) {
		print_echo(tracks, delays_ms[i], false);
		print_echo(tracks, delays_ms[i], true);
	}
	free(tracks);
	return 0;
}
