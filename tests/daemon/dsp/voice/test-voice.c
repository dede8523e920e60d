// SPDX-License-Identifier: MIT
/* Echo cancellation and noise suppression by each library, on a synthetic talker. */
#include <float.h>
#include <string.h>

#include "daemon/dsp/denormals.h"
#include "daemon/dsp/voice/voice.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define FRAMES (4 * RATE)
#define LAST_SECOND (FRAMES - RATE)
#define BOTH (VOICE_ECHO | VOICE_NOISE)
#define PIECE 50

static struct voice *make(void **state, unsigned int channels, unsigned int rate_hz)
{
	struct voice *voice =
		voice_new(&(struct voice_params){ *state, { channels, rate_hz, 40, BOTH } });

	assert_non_null(voice);
	return voice;
}

/* Returns the delay. */
static size_t run(void **state, unsigned int channels, unsigned int jobs, float *samples,
		  const float *reference)
{
	struct voice *voice = make(state, channels, RATE);
	size_t delay_frames = voice_delay_frames(voice);

	for (size_t at = 0; at < FRAMES; at += PIECE)
		voice_process(voice, jobs, samples + at * channels, reference + at, PIECE);
	voice_free(voice);
	return delay_frames;
}

static float *silence(size_t channels)
{
	return test_calloc(FRAMES * channels, sizeof(float));
}

static float *talk(uint32_t seed)
{
	float *samples = silence(1);

	speech_fill(samples, FRAMES, RATE, seed);
	return samples;
}

static void echo_falls_by_25_db_in_each_channel(void **state)
{
	float *far = talk(1), *microphones = silence(2);
	double before_db[2];

	/* The least delay that the engine gives, and a path with reflections. */
	for (size_t i = 300; i < FRAMES; i++) {
		microphones[2 * i] = far[i - RATE / 1500];
		microphones[2 * i + 1] =
			0.6f * far[i - 160] - 0.3f * far[i - 187] + 0.1f * far[i - 300];
	}
	for (int i = 0; i < 2; i++)
		before_db[i] = level_db(microphones + 2 * LAST_SECOND + i, RATE, 2);
	run(state, 2, VOICE_ECHO, microphones, far);
	for (int i = 0; i < 2; i++)
		assert_above(before_db[i] - level_db(microphones + 2 * LAST_SECOND + i, RATE, 2),
			     25);
	test_free(far);
	test_free(microphones);
}

static void a_close_echo_falls_by_20_db_at_low_rates(void **state)
{
	static const unsigned int rates_hz[] = { 8000, 11025, 12000, 14000 };

	for (size_t i = 0; i < 2 * COUNT(rates_hz); i++) {
		const size_t rate_hz = rates_hz[i / 2], late = rate_hz / (i % 2 ? 1500 : 500);
		struct voice *voice = make(state, 1, rate_hz);
		float *far = silence(1), *microphone = silence(1);
		double reduction_db;

		speech_fill(far, 4 * rate_hz, rate_hz, 1);
		for (size_t at = late; at < 4 * rate_hz; at++)
			microphone[at] = 0.5f * far[at - late];
		reduction_db = level_db(microphone + 3 * rate_hz, rate_hz, 1);
		voice_process(voice, VOICE_ECHO, microphone, far, 4 * rate_hz);
		reduction_db -= level_db(microphone + 3 * rate_hz, rate_hz, 1);
		print_message("%zu Hz, %zu frames late: %.0f dB\n", rate_hz, late, reduction_db);
		assert_above(reduction_db, 20);
		voice_free(voice);
		test_free(far);
		test_free(microphone);
	}
}

/* How much of a near talker is lost whose syllables begin so much before the far one's. */
static double loss_in_double_talk_db(void **state, size_t sooner_frames)
{
	float *far = talk(1), *near = talk(2), *microphone = silence(1);
	double loss_db;

	for (size_t i = 80; i < FRAMES; i++)
		microphone[i] = 0.5f * far[i - 80] +
				(i >= LAST_SECOND ? near[(i + sooner_frames) % FRAMES] : 0);
	run(state, 1, VOICE_ECHO, microphone, far);
	loss_db =
		level_db(near + LAST_SECOND, RATE, 1) - level_db(microphone + LAST_SECOND, RATE, 1);
	test_free(far);
	test_free(near);
	test_free(microphone);
	return loss_db;
}

/* A loss of more than 3 dB is heard as the voice ducking whenever the far side talks. */
static void assert_heard(void **state, size_t sooner_frames, double known_loss_db)
{
	const double loss_db = loss_in_double_talk_db(state, sooner_frames);

	if (*state != &voice_speex && WEBRTC_MAJOR == 0) {
		assert_below(loss_db, known_loss_db);
		known_shortfall(loss_db <= 3, "WebRTC 0.3 takes %.1f dB\n", loss_db);
	}
	assert_near(loss_db, 0, 3);
}

static void the_near_talker_is_heard_between_the_echos_syllables(void **state)
{
	assert_heard(state, RATE / 8, 4);
}

static void the_near_talker_is_heard_over_the_echo(void **state)
{
	assert_heard(state, 0, 12);
}

static void noise_falls_and_speech_stays(void **state)
{
	const size_t pause = LAST_SECOND + RATE * 19 / 100, pause_frames = RATE / 20;
	float *speech = talk(3), *samples = silence(1), *reference = silence(1);
	double noise_db;
	size_t delay;

	noise_fill(samples, FRAMES, 0.005f, &(uint32_t){ 4 });
	noise_db = level_db(samples, FRAMES, 1);
	for (size_t i = 0; i < FRAMES; i++)
		samples[i] += speech[i];
	delay = run(state, 1, VOICE_NOISE, samples, reference);
	assert_above(noise_db - level_db(samples + pause + delay, pause_frames, 1), 12);
	assert_near(level_db(samples + LAST_SECOND, RATE, 1),
		    level_db(speech + LAST_SECOND, RATE, 1), 2);
	test_free(speech);
	test_free(samples);
	test_free(reference);
}

/* Where a short chirp's energy arrives, by each way. */
static void the_stated_delay_is_the_true_one(void **state)
{
	static const unsigned int rates_hz[] = { 8000, 16000, 24000, 32000, 44100, 48000, 96000 };

	for (size_t i = 0; i < COUNT(rates_hz) * 3; i++) {
		const unsigned int rate_hz = rates_hz[i / 3], jobs = i % 3;
		const size_t middle = rate_hz / 10, reach = rate_hz / 1000, frames = rate_hz / 7;
		float *samples = silence(1), *reference = silence(1);
		struct voice *voice = make(state, 1, rate_hz);
		double energy = 0, moment = 0;

		for (size_t at = middle - reach; at <= middle + reach; at++) {
			double ms = ((double)at - (double)middle) * 1000 / rate_hz;

			samples[at] = (float)(0.5 * exp(-8 * ms * ms) * cos(4 * M_PI * ms));
		}
		voice_process(voice, jobs, samples, reference, frames);
		for (size_t at = middle; at < frames; at++) {
			energy += pow(samples[at], 4);
			moment += pow(samples[at], 4) * (double)(at - middle);
		}
		assert_near(1000 * moment / energy / rate_hz,
			    1000.0 * voice_delay_frames(voice) / rate_hz, 0.2);
		voice_free(voice);
		test_free(samples);
		test_free(reference);
	}
}

static void with_no_job_it_only_delays(void **state)
{
	float *samples = talk(1), *speech = talk(1);
	size_t delay = run(state, 1, 0, samples, speech);

	assert_memory_equal(samples + delay, speech, (FRAMES - delay) * sizeof(float));
	test_free(samples);
	test_free(speech);
}

static void jobs_change_without_a_click(void **state)
{
	static const unsigned int order[] = { BOTH,	  0, VOICE_ECHO,  VOICE_NOISE, BOTH,
					      VOICE_ECHO, 0, VOICE_NOISE, 0,	       BOTH };
	const double frequency = 437.0 / RATE, twice_cosine = 2 * cos(2 * M_PI * frequency);
	float *samples = silence(1), *reference = silence(1);
	struct voice *voice = make(state, 1, RATE);

	tone_fill(samples, FRAMES, 1, frequency, 0.3);
	for (size_t at = 0; at < FRAMES; at += PIECE)
		voice_process(voice, order[at * COUNT(order) / FRAMES], samples + at, reference,
			      PIECE);
	for (size_t i = RATE / 5; i < FRAMES; i++)
		assert_near(samples[i] - twice_cosine * samples[i - 1] + samples[i - 2], 0, 0.01);
	voice_free(voice);
	test_free(samples);
	test_free(reference);
}

static void the_room_is_remembered_while_the_canceller_is_off(void **state)
{
	const size_t off = LAST_SECOND - RATE / 2, last = FRAMES - RATE * 3 / 4;
	float *far = talk(1), *microphone = silence(1);
	struct voice *voice = make(state, 1, RATE);

	for (size_t i = 80; i < FRAMES; i++)
		microphone[i] = 0.5f * far[i - 80];
	for (size_t at = 0; at < FRAMES; at += PIECE)
		voice_process(voice, at >= off && at < LAST_SECOND ? 0 : VOICE_ECHO,
			      microphone + at, far + at, PIECE);
	assert_near(level_db(far + off, RATE / 2, 1) - level_db(microphone + off, RATE / 2, 1), 6,
		    1);
	assert_above(level_db(far + last, FRAMES - last, 1) -
			     level_db(microphone + last, FRAMES - last, 1),
		     6 + 25);
	voice_free(voice);
	test_free(far);
	test_free(microphone);
}

static void every_rate_takes_wild_samples(void **state)
{
	static const unsigned int rates_hz[] = { 8000, 11025, 22050, 44100, 47917, 72000, 192000 };

	for (size_t i = 0; i < COUNT(rates_hz); i++) {
		struct voice *voice = make(state, 1, rates_hz[i]);
		float samples[8000] = { NAN, INFINITY, -9, 1 },
		      reference[8000] = { -INFINITY, NAN };

		voice_process(voice, BOTH, samples, reference, COUNT(samples));
		for (size_t at = 0; at < COUNT(samples); at++)
			assert_between(samples[at], -2, 2);
		voice_free(voice);
	}
}

static void what_cannot_be_done_is_refused(void **state)
{
	static const struct voice_format formats[] = { { 0, RATE, 40, BOTH },
						       { 17, RATE, 40, BOTH },
						       { 1, 0, 40, BOTH },
						       { 1, RATE, UINT32_MAX, BOTH },
						       { 1, RATE, 40, 0 } };

	for (size_t i = 0; i < COUNT(formats); i++)
		assert_null(voice_new(&(struct voice_params){ *state, formats[i] }));
	assert_null(voice_new(&(struct voice_params){ NULL, { 1, RATE, 40, BOTH } }));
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

static int test_library(const struct voice_library *library)
{
	void *state = (void *)library;
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_prestate(echo_falls_by_25_db_in_each_channel, state),
		cmocka_unit_test_prestate(a_close_echo_falls_by_20_db_at_low_rates, state),
		cmocka_unit_test_prestate(the_near_talker_is_heard_between_the_echos_syllables,
					  state),
		cmocka_unit_test_prestate(the_near_talker_is_heard_over_the_echo, state),
		cmocka_unit_test_prestate(noise_falls_and_speech_stays, state),
		cmocka_unit_test_prestate(the_stated_delay_is_the_true_one, state),
		cmocka_unit_test_prestate(with_no_job_it_only_delays, state),
		cmocka_unit_test_prestate(jobs_change_without_a_click, state),
		cmocka_unit_test_prestate(the_room_is_remembered_while_the_canceller_is_off, state),
		cmocka_unit_test_prestate(every_rate_takes_wild_samples, state),
		cmocka_unit_test_prestate(what_cannot_be_done_is_refused, state),
		cmocka_unit_test(denormals_are_flushed_only_meanwhile),
	};

	print_message("library: %s\n", library->name);
	return cmocka_run_group_tests_name(library->name, tests, NULL, NULL);
}

int main(void)
{
	int failures = test_library(&voice_speex);

#if WEBRTC_MAJOR >= 0
	failures += test_library(&VOICE_WEBRTC);
#endif
	return failures;
}
