// SPDX-License-Identifier: MIT
/* The voice's stage: its delay, and what happens when its worker falls behind. */
#include "daemon/dsp/voice/library.h"
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define BLOCK 32
#define BURST 400 /* More than the worker is allowed to lag, so that it cannot be in time. */
#define NORMAL ((struct latency){ 2, 2 })

struct bench {
	struct chain *worker;
	size_t position;
};

static struct chain *make(const struct voice_library *library, unsigned int rate_hz,
			  struct latency latency)
{
	struct config config;
	struct chain *worker;

	unit_config(&config, "{'microphone': {'echo_cancellation': true}}");
	config.latency = latency;
	bench_library = library;
	worker = bench_replace(NULL, STAGES(&voice_stage), &config,
			       (struct bench_format){ CAPTURE, 1, rate_hz }, NULL);
	chain_set(worker, &(struct unit_settings){ .values[FEATURE_NOISE_SUPPRESSION] = true });
	return worker;
}

static bool is_bypassed(const struct chain *worker)
{
	struct microphone_status status = { 0 };

	chain_describe(worker, &status);
	return status.voice_bypassed;
}

static float input_at(size_t position)
{
	return (float)(0.3 * sin(0.17 * (double)position));
}

/* Returns the most that the result differs from the input, delayed. */
static double exchange(struct bench *bench, size_t frames)
{
	size_t delay = chain_delay_frames(bench->worker);
	float samples[BURST];
	float most = 0;

	for (size_t i = 0; i < frames; i++)
		samples[i] = input_at(bench->position + i);
	bench_process(bench->worker, samples, frames);
	for (size_t i = 0; i < frames; i++, bench->position++)
		most = fmaxf(most, fabsf(samples[i] - (bench->position < delay ?
							       0 :
							       input_at(bench->position - delay))));
	return most;
}

static void a_worker_that_falls_behind_steps_aside_and_returns(void **state)
{
	struct bench bench = { make(&voice_speex, RATE, NORMAL) };
	double changed = 0;

	assert_false(is_bypassed(bench.worker));
	for (int i = 0; i < 10; i++) {
		assert_near(exchange(&bench, BURST), 0, 0);
		assert_true(is_bypassed(bench.worker));
	}
	for (int i = 0; i < RATE / BLOCK; i++)
		changed = exchange(&bench, BLOCK);
	assert_false(is_bypassed(bench.worker));
	assert_above(changed, 0.01);
	chain_free(bench.worker);
}

static void what_is_discarded_does_not_come_out_unprocessed_either(void **state)
{
	struct bench bench = { make(&voice_speex, RATE, NORMAL) };
	float samples[BURST] = { 0 }, silence[BURST] = { 0 };

	exchange(&bench, BURST);
	exchange(&bench, BURST);
	chain_reset(bench.worker);
	for (int i = 0; i < 3; i++) {
		bench_process(bench.worker, samples, BURST);
		assert_memory_equal(samples, silence, sizeof(samples));
	}
	chain_free(bench.worker);
}

static double delay_ms(const struct voice_library *library, unsigned int rate_hz,
		       struct latency latency)
{
	struct chain *worker = make(library, rate_hz, latency);
	size_t frames = chain_delay_frames(worker);

	chain_free(worker);
	return 1000.0 * (double)frames / rate_hz;
}

static void the_delay_is_bounded(void **state)
{
	static const unsigned int rates_hz[] = { 16000, 32000, 44100, 48000, 96000 };

	for (size_t i = 0; i < COUNT(rates_hz); i++) {
		assert_between(delay_ms(&voice_speex, rates_hz[i], NORMAL), 31, 32);
#if WEBRTC_MAJOR >= 0
		assert_below(delay_ms(&VOICE_WEBRTC, rates_hz[i], NORMAL), 25);
		/* Whole blocks must still fit. */
		assert_above(delay_ms(&VOICE_WEBRTC, rates_hz[i], (struct latency){ 10, 10 }), 30);
#endif
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_worker_that_falls_behind_steps_aside_and_returns),
		cmocka_unit_test(what_is_discarded_does_not_come_out_unprocessed_either),
		cmocka_unit_test(the_delay_is_bounded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
