// SPDX-License-Identifier: MIT
/* The beam in simulated sound fields: plane waves, and noise of each microphone's own. */
#include <stdio.h>

#include "daemon/dsp/beam/beam.h"
#include "tests/lib/signals.h"
#include "tests/lib/unit.h"

#define ROW "{'y_mm': -60}, {'y_mm': -20}, {'y_mm': 20}, {'y_mm': 60}"
#define SQUARE "{'x_mm': 32}, {'y_mm': 32}, {'x_mm': -32}, {'y_mm': -32}"
#define RING SQUARE ", {'x_mm': 23, 'y_mm': 23}, {'x_mm': 23, 'y_mm': -23}, {}, {'z_mm': 30}"
#define BLOCK 250
#define HALF_TAPS 12

struct room {
	struct config config;
	const struct microphone_list *microphones;
	struct beam *beam;
	unsigned int rate_hz;
	size_t frames;
	float *source, *samples; /* After `hear`, the samples are the beam's. */
	uint32_t seed;
};

static struct room *room_new(const char *microphones, const char *more, unsigned int rate_hz)
{
	struct room *room = calloc(1, sizeof(*room));
	char json[512];

	snprintf(json, sizeof(json),
		 "{'microphone': {'beam': true, 'array': {%s'microphones': [%s]}}}", more,
		 microphones);
	unit_config(&room->config, json);
	room->microphones = &room->config.streams[MICROPHONE].array.microphones;
	room->beam = beam_new(&room->config.streams[MICROPHONE].array, rate_hz);
	room->rate_hz = rate_hz;
	room->frames = rate_hz;
	room->source = calloc(room->frames, sizeof(float));
	room->samples = calloc(room->frames * room->microphones->count, sizeof(float));
	room->seed = 1;
	assert_non_null(room->beam);
	speech_fill(room->source, room->frames, rate_hz, 1);
	return room;
}

static void room_free(struct room *room)
{
	beam_free(room->beam);
	free(room->source);
	free(room->samples);
	free(room);
}

/* The source, which repeats each second, comes from there. */
static void add_wave(struct room *room, double azimuth_deg, double elevation_deg, float gain)
{
	const double azimuth = azimuth_deg * M_PI / 180, elevation = elevation_deg * M_PI / 180;
	const size_t count = room->microphones->count, frames = room->frames;

	for (size_t m = 0; m < count; m++) {
		const struct array_microphone *at = &room->microphones->items[m];
		double nearer_mm =
			cos(elevation) * (at->x_mm * cos(azimuth) + at->y_mm * sin(azimuth)) +
			sin(elevation) * at->z_mm;
		double lead = nearer_mm / 343e3 * room->rate_hz;

		for (long tap = lround(lead) - HALF_TAPS; tap <= lround(lead) + HALF_TAPS; tap++) {
			double x = M_PI * ((double)tap - lead) + 1e-9;
			float weight =
				(float)(gain * sin(x) / x * pow(cos(x / (2 * HALF_TAPS + 1)), 2));

			for (size_t i = 0, from = (frames + tap) % frames; i < frames; i++) {
				room->samples[i * count + m] += weight * room->source[from];
				from = from + 1 < frames ? from + 1 : 0;
			}
		}
	}
}

/* Begins a second with uncorrelated noise of this peak. */
static void begin(struct room *room, float noise)
{
	noise_fill(room->samples, room->frames * room->microphones->count, noise, &room->seed);
}

static int hear(struct room *room, const float *reference)
{
	for (size_t at = 0; at < room->frames; at += BLOCK) {
		size_t frames = MIN(BLOCK, room->frames - at);
		float *block = room->samples + at * room->microphones->count;

		beam_process(room->beam, block, reference ? reference + at : NULL, frames);
		memmove(room->samples + at, block, frames * sizeof(float));
	}
	return beam_azimuth_deg(room->beam);
}

static int talk_from(struct room *room, double azimuth_deg, double elevation_deg)
{
	begin(room, 0.02f);
	add_wave(room, azimuth_deg, elevation_deg, 1);
	return hear(room, NULL);
}

static void the_talker_is_found_within_a_second(void **state)
{
	static const struct {
		const char *microphones;
		unsigned int rate_hz;
		double azimuths_deg[3], elevation_deg;
	} cases[] = {
		{ ROW, 16000, { 33, -61, 5 } },
		{ ROW, 44100, { -25, 70, -47 } },
		{ SQUARE, 16000, { 95, -170, -33 } },
		{ SQUARE, 16000, { 140, 15, -100 }, 35 },
		{ RING, 16000, { -135, 60, 178 }, 20 },
		{ "{'y_mm': -100}, {'y_mm': 100}", 8000, { 20, -45, 0 } },
	};

	for (size_t i = 0; i < COUNT(cases); i++) {
		struct room *room = room_new(cases[i].microphones, "", cases[i].rate_hz);

		assert_int_equal(beam_azimuth_deg(room->beam), 0);
		for (size_t n = 0; n < 3; n++) {
			double azimuth_deg = cases[i].azimuths_deg[n];

			assert_near(remainder(talk_from(room, azimuth_deg, cases[i].elevation_deg) -
						      azimuth_deg,
					      360),
				    0, 10);
		}
		room_free(room);
	}
}

static void a_steady_tone_or_hiss_is_found_too(void **state)
{
	for (int is_tone = 0; is_tone < 2; is_tone++) {
		struct room *room = room_new(ROW, "", 48000);

		if (is_tone)
			tone_fill(room->source, room->frames, 1, 997.0 / 48000, 0.2);
		else
			noise_fill(room->source, room->frames, 0.2f, &room->seed);
		assert_near(talk_from(room, 72, 0), 72, 5);
		room_free(room);
	}
}

static void four_microphones_gain_5_db_against_their_own_noise(void **state)
{
	struct room *room = room_new(ROW, "", 48000);
	const size_t delay = beam_delay_frames(room->beam);
	double speech_db = level_db(room->source, room->frames, 1), noise_db;

	assert_below(delay, 0.0005 * 48000);
	talk_from(room, 41, 0);
	begin(room, 0);
	add_wave(room, 41, 0, 1);
	hear(room, NULL);
	assert_near(level_db(room->samples, room->frames, 1), speech_db, 0.2);
	/* The waveforms cancel only if the stated delay is the true one. */
	for (size_t i = delay; i < room->frames; i++)
		room->samples[i] -= room->source[i - delay];
	assert_below(level_db(room->samples, room->frames, 1), speech_db - 25);

	begin(room, 0.1f);
	noise_db = level_db(room->samples, room->frames, 4);
	/* Such noise has no direction to turn to. */
	assert_near(hear(room, NULL), 41, 4);
	assert_between(noise_db - level_db(room->samples, room->frames, 1), 5.8, 7);
	room_free(room);
}

static void it_turns_without_a_click(void **state)
{
	struct room *room = room_new(ROW, "", 16000);
	const double frequency = 997.0 / 16000, twice_cosine = 2 * cos(2 * M_PI * frequency);

	tone_fill(room->source, room->frames, 1, frequency, 0.5);
	for (int azimuth_deg = -60; azimuth_deg <= 60; azimuth_deg += 120) {
		const float *y = room->samples;

		begin(room, 0);
		add_wave(room, azimuth_deg, 0, 1);
		assert_near(hear(room, NULL), azimuth_deg, 10);
		/* The field itself jumps as the second begins. */
		for (size_t i = 50; i < room->frames; i++)
			assert_near(y[i] - twice_cosine * y[i - 1] + y[i - 2], 0, 0.002);
	}
	room_free(room);
}

static void a_fan_or_the_loudspeaker_does_not_draw_it_away(void **state)
{
	struct room *room = room_new(ROW, "", 16000);

	assert_near(talk_from(room, 30, 0), 30, 4);
	for (int second = 0; second < 2; second++) {
		begin(room, 0.02f);
		add_wave(room, -50, 0, 2);
		assert_near(hear(room, room->source), 30, 4);
	}
	noise_fill(room->source, room->frames, 0.02f, &room->seed);
	for (int second = 0; second < 4; second++) {
		begin(room, 0.001f);
		add_wave(room, -50, 0, 1);
		assert_near(hear(room, NULL), 30, 4);
	}
	room_free(room);
}

static void it_keeps_within_the_arrays_limits(void **state)
{
	struct room *room =
		room_new(SQUARE, "'min_azimuth_deg': 20, 'max_azimuth_deg': 80,", 16000);

	assert_int_equal(beam_azimuth_deg(room->beam), 20);
	assert_near(talk_from(room, 100, 0), 77, 3);
	assert_true(beam_matches(room->beam, &room->config.streams[MICROPHONE].array));
	room->config.streams[MICROPHONE].array.microphones.items[2].z_mm = 1;
	assert_false(beam_matches(room->beam, &room->config.streams[MICROPHONE].array));
	room_free(room);
}

static void a_reset_lets_nothing_out(void **state)
{
	struct room *room = room_new("{'x_mm': -500}, {'x_mm': 500}", "", 192000);
	float loud[2 * BLOCK], quiet[2 * BLOCK] = { 0 };

	for (int i = 0; i < 40; i++) {
		noise_fill(loud, COUNT(loud), 1, &room->seed);
		beam_process(room->beam, loud, NULL, BLOCK - i);
	}
	beam_reset(room->beam);
	beam_process(room->beam, quiet, NULL, BLOCK);
	for (size_t i = 0; i < BLOCK; i++)
		assert_near(quiet[i], 0, 0);
	room_free(room);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_talker_is_found_within_a_second),
		cmocka_unit_test(a_steady_tone_or_hiss_is_found_too),
		cmocka_unit_test(four_microphones_gain_5_db_against_their_own_noise),
		cmocka_unit_test(it_turns_without_a_click),
		cmocka_unit_test(a_fan_or_the_loudspeaker_does_not_draw_it_away),
		cmocka_unit_test(it_keeps_within_the_arrays_limits),
		cmocka_unit_test(a_reset_lets_nothing_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
