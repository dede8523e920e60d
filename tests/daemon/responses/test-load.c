// SPDX-License-Identifier: MIT
/* From a configuration's files to what the ears hear, through the loader and the stages. */
#include <complex.h>
#include <sndfile.h>
#include <unistd.h>

#include "daemon/responses/files.h"
#include "daemon/responses/load.h"
#include "tests/daemon/stages/bench.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES 20000
#define PIECE 100

static struct config config;
static struct error error;
static float heard[FRAMES * SURROUND_CHANNELS];

static int set_up(void **state)
{
	return unit_make_directory(state) || chdir(*state);
}

static int tear_down(void **state)
{
	responses_free(config.responses);
	return unit_remove_directory(state);
}

static void write_wav(const char *name, int rate_hz, int channels, const float *samples, int frames)
{
	SF_INFO info = { .samplerate = rate_hz,
			 .channels = channels,
			 .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT };
	SNDFILE *sound = sf_open(name, SFM_WRITE, &info);

	sf_writef_float(sound, samples, frames);
	sf_close(sound);
}

static void write_text(const char *name, const char *text)
{
	unit_write_file(".", name, text, strlen(text));
}

static bool load_with(const char *json, struct loading loading)
{
	struct responses *old = config.responses;
	char *text = unit_quotes(json);
	bool ok;

	write_text("gadget.json", text);
	free(text);
	loading.old = old;
	ok = config_load(&config, "gadget.json", &error) &&
	     responses_load(&config, &loading, &error);
	responses_free(old);
	if (!ok)
		config.responses = NULL;
	return ok;
}

static double no_time(void)
{
	return 0;
}

static void load(const char *json)
{
	if (!load_with(json, (struct loading){ .processor_s = no_time }))
		fail_msg("%s", error.text);
}

static struct chain *start(const struct stage_type *const *stages, unsigned int channels,
			   const struct unit_settings *settings)
{
	struct chain *chain = bench_replace(
		NULL, stages, &config, (struct bench_format){ PLAYBACK, channels, RATE }, NULL);

	chain_set(chain, settings);
	chain_reset(chain);
	return chain;
}

static void run(struct chain *chain, size_t from, size_t to)
{
	for (; from < to; from += PIECE)
		bench_process(chain, heard + from * EARS, PIECE);
}

/* Both ears' responses to an impulse. Returns the delay that the chain states. */
static size_t hear_impulse(void)
{
	struct chain *chain = start(speaker_stages, EARS, &(struct unit_settings){ 0 });
	const size_t delay_frames = chain_delay_frames(chain);

	memset(heard, 0, sizeof(heard));
	heard[0] = heard[1] = 1;
	run(chain, 0, FRAMES);
	chain_free(chain);
	return delay_frames;
}

static double complex response_at(const float *samples, size_t frames, size_t stride,
				  double frequency)
{
	const double complex turn = cexp(-2 * M_PI * I * frequency);
	double complex sum = 0;

	for (size_t i = frames; i--;)
		sum = sum * turn + samples[i * stride];
	return sum;
}

static double gain_db(unsigned int ear, double hz)
{
	return to_db(cabs(response_at(heard + ear, FRAMES, EARS, hz / RATE)));
}

static void a_filter_at_any_rate_is_exact(void **state)
{
	static const int rates_hz[] = { 48000, 44100, 96000, 16000, 192000, 384000 };
	float taps[3000];

	for (size_t i = 0; i < 2 * COUNT(rates_hz); i++) {
		const int rate_hz = rates_hz[i / 2], silent = i % 2 ? rate_hz / 200 : 0;
		double worst = 0;
		size_t delay;

		memset(taps, 0, sizeof(taps));
		noise_fill(taps + silent, 300, 0.1f, &(uint32_t){ i + 1 });
		write_wav("room.wav", rate_hz, 1, taps, COUNT(taps));
		load("{'speaker': {'convolution': 'room.wav', 'eq_headroom': false}}");
		delay = hear_impulse();
		for (int step = 0; step <= 40; step++) {
			const double hz = 0.45 * MIN(rate_hz, RATE) * step / 40;

			worst = fmax(worst,
				     cabs(response_at(heard + 1, FRAMES, EARS, hz / RATE) *
						  cexp(2 * M_PI * I * hz * (double)delay / RATE) -
					  response_at(taps, COUNT(taps), 1, hz / rate_hz)));
		}
		print_message("%d Hz: %.0f dB, %zu frames late\n", rate_hz, to_db(worst), delay);
		assert_below(to_db(worst), -100);
		/* At another rate, a filter that starts at once needs room to ring ahead. */
		assert_below(delay,
			     rate_hz == RATE || silent ? 0 : 50.0 * RATE / MIN(rate_hz, RATE));
	}
}

static void the_equaliser_and_the_filter_have_one_headroom(void **state)
{
	write_wav("loud.wav", RATE, 2, (float[]){ 2, 1, 2, 0 }, 2);
	load("{'speaker': {'convolution': 'loud.wav'}}");
	hear_impulse();
	assert_near(gain_db(EAR_LEFT, 20), 0, 0.01);
	assert_near(gain_db(EAR_RIGHT, 20), -12.04, 0.01);
	load("{'speaker': {'convolution': 'loud.wav', 'parametric_eq': 'Preamp: -15 dB'}}");
	hear_impulse();
	assert_near(gain_db(EAR_LEFT, 20), -2.96, 0.01);
	/* The bypass keeps the level, and never boosts. */
	load("{'speaker': {'convolution': 'loud.wav', 'eq_bypass': true}}");
	hear_impulse();
	assert_between(gain_db(EAR_LEFT, 20), -0.5, 0);
	assert_near(gain_db(EAR_LEFT, 20000), gain_db(EAR_LEFT, 20), 0.01);
}

static void graphic_and_convolution_lines_are_heard(void **state)
{
	write_wav("half.wav", RATE, 1, (float[]){ 0.5f }, 1);
	write_text("eq.txt", "GraphicEQ: 20 -2; 200 0; 2000 -12; 20000 -1\n"
			     "Channel: R\nConvolution: half.wav\nGraphicEQ: 100 -1\n");
	load("{'speaker': {'parametric_eq': 'eq.txt'}}");
	assert_int_equal(hear_impulse(), 0);
	assert_near(gain_db(EAR_LEFT, 20), -2, 0.1);
	assert_near(gain_db(EAR_LEFT, 200), 0, 0.1);
	assert_near(gain_db(EAR_LEFT, sqrt(200 * 2000)), -6, 0.05);
	assert_near(gain_db(EAR_LEFT, 2000), -12, 0.05);
	assert_near(gain_db(EAR_RIGHT, 2000), -19.02, 0.05);
	/* It has minimum phase, so the sound comes at once. */
	assert_above(heard[0], 0.5);
}

/* The late one would click if it started on a sound that had not been faded in. */
static void presets_and_reloads_change_it_without_a_click(void **state)
{
	static const char json[] = "{'presets': {'a': {'convolution': 'soon.wav'}, "
				   "'b': {'convolution': 'late.wav'}, 'c': {}}}";
	static float late[3001] = { [3000] = -1 };
	struct chain *chain;

	write_wav("soon.wav", RATE, 1, (float[]){ 0.5f, 0.5f }, 2);
	write_wav("late.wav", RATE, 1, late, COUNT(late));
	load(json);
	chain = start(speaker_stages, EARS, &(struct unit_settings){ .preset = "c" });
	assert_int_equal(chain_state(chain), STAGE_IDLE);
	tone_fill(heard, FRAMES, EARS, 213.0 / RATE, 1);
	for (size_t i = 0; i < 4; i++) {
		struct unit_settings settings = { .preset = { "abac"[i] } };

		if (i == 2) {
			write_wav("soon.wav", RATE, 1, (float[]){ 0.25f, 0.25f, 0.25f }, 3);
			load(json);
			chain = bench_replace(chain, speaker_stages, &config,
					      (struct bench_format){ PLAYBACK, EARS, RATE }, NULL);
		}
		chain_set(chain, &settings);
		run(chain, i * FRAMES / 4, (i + 1) * FRAMES / 4);
		if (i == 2)
			assert_near(
				tone_fit(heard + EARS * 14000, 1000, EARS, 213.0 / RATE).amplitude,
				0.75, 0.01);
	}
	assert_below(largest_click_db(heard, FRAMES, EARS), -80);
	for (size_t i = 0; i < FRAMES; i++)
		assert_below(fabsf(heard[EARS * i]), 1.0001);
	assert_int_equal(chain_state(chain), STAGE_IDLE);
	chain_free(chain);
}

static struct {
	unsigned int calls;
	double now_s, first_s;
} slow;

/* The loader asks seven times for each length. Each takes a quarter as long as the one before. */
static double slow_time(void)
{
	const unsigned int filter = slow.calls++ / 7;

	return slow.now_s += slow.first_s / (1 << 2 * filter);
}

static const char *load_slowly(double first_s)
{
	slow.calls = 0;
	slow.first_s = first_s;
	assert_true(load_with("{'speaker': {'convolution': 'long.wav'}}",
			      (struct loading){ .processor_s = slow_time }));
	return config.responses->problem;
}

static void a_filter_that_is_too_long_is_named_and_its_level_stays(void **state)
{
	static float taps[FILTER_MAX_TAPS];

	taps[0] = 0.1f;
	taps[FILTER_MAX_TAPS - 1] = 0.0001f;
	write_wav("long.wav", RATE, 1, taps, COUNT(taps));
	assert_contains(load_slowly(1), "/long.wav, so it is left out");
	assert_contains(config.responses->problem, "that it can has 8192 taps");
	hear_impulse();
	assert_near(gain_db(EAR_LEFT, 1000), -20, 0.01);
	/* Now 8192 taps take 48 % of the core, which fits too narrowly to be advised. */
	assert_contains(load_slowly(1.3), "that it can has 4096 taps");
}

static void a_wrong_file_is_named_or_is_silent(void **state)
{
	static float taps[FILTER_MAX_TAPS + 1];
	static const char *const cases[][2] = {
		{ "{'speaker': {'convolution': 'none.wav'}}", "/none.wav: No such file" },
		{ "{'speaker': {'convolution': '/dev/null'}}", "is not a regular file" },
		{ "{'speaker': {'convolution': 'gadget.json'}}", "is no WAV file" },
		{ "{'speaker': {'convolution': 'longer.wav'}}", "has 65537 taps" },
		{ "{'speaker': {'convolution': 'nan.wav'}}", "tap 2 is nan" },
		{ "{'speaker': {'convolution': 'slow.wav'}}", "is for 4000 Hz" },
		{ "{'presets': {'x': {'convolution': 'three.wav'}}}", "presets.x: /" },
		{ "{'speaker': {'convolution': 'two.wav', 'channels': 4}}", "use a filter of 1" },
		{ "{'speaker': {'virtual_surround': 'two.wav'}}", "have 7 or 14" },
		{ "{'speaker': {'virtual_surround': 'cut.sofa'}}", "is no SOFA file" },
		{ "{'speaker': {'virtual_surround': true, 'channels': 6}}", "channels of 7.1" },
	};

	write_wav("longer.wav", RATE, 1, taps, COUNT(taps));
	write_wav("nan.wav", RATE, 1, (float[]){ 1, NAN }, 2);
	write_wav("slow.wav", 4000, 1, taps, 9);
	write_wav("two.wav", RATE, 2, taps, 9);
	write_wav("three.wav", RATE, 3, taps, 9);
	write_text("cut.sofa", "\x89HDF\r\n\x1a\n");
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_false(load_with(cases[i][0], (struct loading){ 0 }));
		assert_contains(error.text, cases[i][1]);
	}
	assert_true(load_with(cases[0][0], (struct loading){ .goes_on = true }));
	assert_contains(config.responses->problem, "is silent until");
	hear_impulse();
	assert_below(gain_db(EAR_LEFT, 1000), -150);
}

static void hear_loudspeaker(unsigned int channel, bool is_on)
{
	struct chain *chain =
		start(surround_stages, SURROUND_CHANNELS,
		      &(struct unit_settings){ .values[FEATURE_VIRTUAL_SURROUND] = is_on });

	memset(heard, 0, sizeof(heard));
	heard[channel] = 1;
	bench_process(chain, heard, FRAMES);
	chain_free(chain);
}

/* The left ear's lead, by the phases where a head does not yet shade the sound. */
static double time_difference_ms(void)
{
	const double hz = 500;

	return 1000 / (2 * M_PI * hz) *
	       carg(response_at(heard, FRAMES, EARS, hz / RATE) /
		    response_at(heard + 1, FRAMES, EARS, hz / RATE));
}

static void each_channel_comes_from_its_direction(void **state)
{
	static const double azimuths_deg[] = { 30, -30, 0, 0, 145, -145, 90, -90 };

	load("{'speaker': {'virtual_surround': true}}");
	for (unsigned int channel = 0; channel < SURROUND_CHANNELS; channel++) {
		const double side = sin(azimuths_deg[channel] * M_PI / 180);
		double level_difference_db;

		hear_loudspeaker(channel, true);
		level_difference_db =
			level_db(heard, FRAMES, EARS) - level_db(heard + 1, FRAMES, EARS);
		print_message("%4.0f degrees: %.2f ms, %.1f dB\n", azimuths_deg[channel],
			      time_difference_ms(), level_difference_db);
		/* A sphere of 87 mm gives 3 r / c times the sine, at low frequencies. */
		assert_near(time_difference_ms(), 0.76 * side, 0.1);
		if (side == 0)
			assert_near(level_difference_db, 0, 0.5);
		else
			assert_above(copysign(1, side) * level_difference_db, 4);
	}
	/* A voice in the middle keeps its colour, bass included. */
	hear_loudspeaker(FRONT_CENTRE, true);
	for (int octave = 0; octave < 7; octave++)
		assert_near(gain_db(EAR_LEFT, 80 << octave), -3, 7);
	hear_loudspeaker(FRONT_LEFT, false);
	assert_true(heard[0] == 1 && level_db(heard + 1, 2 * FRAMES - 1, 1) < -200);
}

static void hesuvis_channels_have_their_places(void **state)
{
	static const unsigned int places[][EARS] = { { 0, 1 }, { 8, 7 },   { 6, 13 }, { 0 },
						     { 4, 5 }, { 12, 11 }, { 2, 3 },  { 10, 9 } };
	float taps[14][14] = { 0 };

	for (int i = 0; i < 14; i++)
		taps[i][i] = 0.1f;
	write_wav("room.wav", RATE, 14, *taps, 14);
	load("{'speaker': {'virtual_surround': 'room.wav'}}");
	for (unsigned int channel = 0; channel < SURROUND_CHANNELS; channel++) {
		hear_loudspeaker(channel, true);
		for (unsigned int ear = 0; ear < EARS; ear++)
			assert_near(heard[EARS * places[channel][ear] + ear], M_SQRT1_2, 0.01);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_filter_at_any_rate_is_exact),
		cmocka_unit_test(the_equaliser_and_the_filter_have_one_headroom),
		cmocka_unit_test(graphic_and_convolution_lines_are_heard),
		cmocka_unit_test(presets_and_reloads_change_it_without_a_click),
		cmocka_unit_test(a_filter_that_is_too_long_is_named_and_its_level_stays),
		cmocka_unit_test(a_wrong_file_is_named_or_is_silent),
		cmocka_unit_test(each_channel_comes_from_its_direction),
		cmocka_unit_test(hesuvis_channels_have_their_places),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
