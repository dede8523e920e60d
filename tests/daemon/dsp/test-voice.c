/* SPDX-License-Identifier: MIT */
/* Echo cancellation and noise suppression, on a synthetic talker. */
#include <float.h>

#include "daemon/dsp/denormals.h"
#include "daemon/dsp/voice.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define FRAMES (4 * RATE)
#define LAST_SECOND (FRAMES - RATE)
#define SYLLABLE 4000
#define SPOKEN 2400

/* Syllables with pauses between: a breathy pulse train of gliding pitch through a formant. */
static void talk(float *samples, size_t stride, uint32_t seed)
{
	for (size_t start = 0; start < FRAMES; start += SYLLABLE) {
		double pitch = (100.0 + noise_next(&seed) % 120) / RATE, phase = 0, y1 = 0, y2 = 0;
		double feedback = 1.9 * cos(2 * M_PI * (400.0 + noise_next(&seed) % 1600) / RATE);

		for (size_t i = 0; i < SYLLABLE; i++) {
			double x = (double)i / SPOKEN, y = feedback * y1 - 0.9025 * y2;

			phase += pitch * (1 - 0.15 * x);
			y += floor(phase) + (int32_t)noise_next(&seed) * 0x1p-31 * 0.03;
			phase -= floor(phase);
			y2 = y1;
			y1 = y;
			samples[(start + i) * stride] = x < 1 ? (float)(y * 0.4 * x * (1 - x)) : 0;
		}
	}
}

static size_t run(struct voice_params params, float *samples, const float *reference)
{
	struct voice *voice = voice_new(&params);
	size_t delay_frames;

	assert_non_null(voice);
	for (size_t at = 0; at < FRAMES; at += 50)
		voice_process(voice, samples + at * params.channels, reference + at, 50);
	delay_frames = voice_delay_frames(voice);
	voice_free(voice);
	return delay_frames;
}

static float *silence(size_t channels)
{
	return test_calloc(FRAMES * channels, sizeof(float));
}

static void echo_falls_by_25_db_in_each_channel(void **state)
{
	float *far = silence(1), *microphones = silence(2);
	double before_db[2];

	(void)state;
	talk(far, 1, 1);
	/* A wire from output to input, and a path with reflections. */
	for (size_t i = 300; i < FRAMES; i++) {
		microphones[2 * i] = far[i];
		microphones[2 * i + 1] =
			0.6f * far[i - 160] - 0.3f * far[i - 187] + 0.1f * far[i - 300];
	}
	for (int i = 0; i < 2; i++)
		before_db[i] = level_db(microphones + 2 * LAST_SECOND + i, RATE, 2);
	run((struct voice_params){ 2, RATE, true, false, 40 }, microphones, far);
	for (int i = 0; i < 2; i++)
		assert_above(before_db[i] - level_db(microphones + 2 * LAST_SECOND + i, RATE, 2),
			     25);
	test_free(far);
	test_free(microphones);
}

static void the_near_talker_is_heard_over_the_echo(void **state)
{
	float *far = silence(1), *near = silence(1), *microphone = silence(1);

	(void)state;
	talk(far, 1, 1);
	talk(near, 1, 2);
	for (size_t i = 80; i < FRAMES; i++)
		microphone[i] = 0.5f * far[i - 80] + (i >= LAST_SECOND ? near[i] : 0);
	run((struct voice_params){ 1, RATE, true, false, 40 }, microphone, far);
	assert_near(level_db(microphone + LAST_SECOND, RATE, 1),
		    level_db(near + LAST_SECOND, RATE, 1), 3);
	test_free(far);
	test_free(near);
	test_free(microphone);
}

static void noise_falls_and_speech_stays_on_time(void **state)
{
	const size_t pause = LAST_SECOND + SPOKEN + 600, pause_frames = 800;
	float *speech = silence(1), *samples = silence(1), *reference = silence(1);
	double noise_db;
	size_t delay;

	(void)state;
	talk(speech, 1, 3);
	noise_fill(samples, FRAMES, 0.005f, &(uint32_t){ 4 });
	noise_db = level_db(samples, FRAMES, 1);
	for (size_t i = 0; i < FRAMES; i++)
		samples[i] += speech[i];
	delay = run((struct voice_params){ 1, RATE, false, true, 0 }, samples, reference);
	assert_int_equal(delay, RATE / 50);
	assert_above(noise_db - level_db(samples + pause + delay, pause_frames, 1), 12);

	/* The waveforms cancel only if the stated delay is the true one. */
	for (size_t i = delay; i < FRAMES; i++)
		samples[i] -= speech[i - delay];
	assert_below(level_db(samples + LAST_SECOND, RATE, 1),
		     level_db(speech + LAST_SECOND, RATE, 1) - 15);
	test_free(speech);
	test_free(samples);
	test_free(reference);
}

static void every_rate_takes_wild_samples(void **state)
{
	static const unsigned int rates_hz[] = { 8000, 11025, 44100, 47917, 192000 };

	(void)state;
	for (size_t i = 0; i < COUNT(rates_hz); i++) {
		struct voice *voice =
			voice_new(&(struct voice_params){ 1, rates_hz[i], true, true });
		float samples[4000] = { NAN, INFINITY, -9, 1 },
		      reference[4000] = { -INFINITY, NAN };

		assert_between(1000.0 * voice_delay_frames(voice) / rates_hz[i], 18, 20);
		voice_process(voice, samples, reference, COUNT(samples));
		for (size_t at = 0; at < COUNT(samples); at++)
			assert_between(samples[at], -1, 1);
		voice_free(voice);
	}
}

static void denormals_are_flushed_only_meanwhile(void **state)
{
	volatile float tiny = FLT_MIN, half;
	unsigned long mode = denormals_flush();

	(void)state;
	half = tiny / 2;
	denormals_restore(mode);
	assert_int_equal(half == 0, FLOAT_MODE_FLUSH != 0);
	assert_true(tiny / 2 > 0);
}

static void with_nothing_to_do_it_is_a_wire(void **state)
{
	struct voice *voice = voice_new(&(struct voice_params){ 1, RATE });
	float sample = 0.123456f;

	(void)state;
	assert_true(voice_is_built_in());
	assert_null(voice_new(&(struct voice_params){ 0, RATE, true }));
	assert_null(voice_new(&(struct voice_params){ 1, 0, true }));
	assert_null(voice_new(&(struct voice_params){ 1, RATE, true, true, UINT32_MAX }));
	assert_int_equal(voice_delay_frames(voice), 0);
	voice_process(voice, &sample, &sample, 1);
	assert_true(sample == 0.123456f);
	voice_free(voice);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(echo_falls_by_25_db_in_each_channel),
		cmocka_unit_test(the_near_talker_is_heard_over_the_echo),
		cmocka_unit_test(noise_falls_and_speech_stays_on_time),
		cmocka_unit_test(every_rate_takes_wild_samples),
		cmocka_unit_test(denormals_are_flushed_only_meanwhile),
		cmocka_unit_test(with_nothing_to_do_it_is_a_wire),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
