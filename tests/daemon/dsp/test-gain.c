// SPDX-License-Identifier: MIT
/* Ramps and decays, seen on a constant signal. */
#include "daemon/dsp/gain.h"
#include "tests/lib/unit.h"

#define FRAMES 600
#define RAMP 480

static const float unity[2] = { 1, 1 }, silence[2] = { 0, 0 };

static void run(struct gain *gain, float *samples, size_t frames, unsigned int channels)
{
	for (size_t i = 0; i < frames * channels; i++)
		samples[i] = 1;
	gain_apply(gain, samples, frames, channels);
}

static void a_ramp_has_no_corner_and_ends_exactly(void **state)
{
	struct gain gain = { 0 };
	float samples[FRAMES];

	(void)state;
	gain_set(&gain, unity, 2, 0);
	assert_true(gain_rests_at(&gain, 1));
	gain_set(&gain, silence, 2, RAMP);
	assert_false(gain_rests_at(&gain, 0));
	run(&gain, samples, FRAMES, 1);
	assert_near(samples[0], 1, 0);
	assert_near(samples[RAMP / 2], 0.5, 1e-6);
	/* A straight ramp's corner would bend by 1 / RAMP. */
	for (size_t i = 2; i < FRAMES; i++)
		assert_near(samples[i] - 2 * samples[i - 1] + samples[i - 2], 0, 0.02 / RAMP);
	assert_near(samples[RAMP], 0, 0);
	assert_true(gain_rests_at(&gain, 0));
}

static void blocks_and_repeated_settings_do_not_change_a_ramp(void **state)
{
	struct gain whole = { 0 }, pieces = { 0 };
	float expected[FRAMES], samples[FRAMES];

	(void)state;
	gain_set(&whole, unity, 2, RAMP);
	run(&whole, expected, FRAMES, 1);
	for (size_t at = 0; at < FRAMES; at += 25) {
		gain_set(&pieces, unity, 2, RAMP);
		run(&pieces, samples + at, 25, 1);
	}
	assert_memory_equal(samples, expected, sizeof(samples));
}

static void a_new_target_starts_where_the_ramp_stands(void **state)
{
	struct gain gain = { 0 };
	float samples[FRAMES];

	(void)state;
	gain_set(&gain, unity, 2, RAMP);
	run(&gain, samples, RAMP / 2, 1);
	gain_set(&gain, silence, 2, RAMP);
	run(&gain, samples, 1, 1);
	assert_near(samples[0], 0.5, 1e-6);
}

static void even_and_odd_channels_have_their_own_gain(void **state)
{
	struct gain gain = { 0 };
	float samples[3 * FRAMES];

	(void)state;
	gain_set(&gain, (const float[]){ 0.5f, 0.25f }, 2, 0);
	gain_fade_in(&gain, RAMP);
	run(&gain, samples, FRAMES, 3);
	assert_near(samples[1], 0, 0);
	assert_memory_equal(samples + 3 * (FRAMES - 1), ((float[]){ 0.5f, 0.25f, 0.5f }),
			    3 * sizeof(float));
}

static void a_decay_runs_from_the_last_frame_to_silence(void **state)
{
	const float last[] = { 0.8f, -0.4f, 0.2f };

	(void)state;
	for (unsigned int channels = 1; channels <= 3; channels++) {
		struct decay decay = { 0 };
		float samples[3 * 12];

		decay_fill(&decay, samples, 1, channels);
		assert_near(samples[0], 0, 0);
		decay_hold(&decay, last, channels, 8);
		decay_fill(&decay, samples, 3, channels);
		decay_fill(&decay, samples + 3 * channels, 9, channels);
		for (unsigned int frame = 0; frame < 12; frame++)
			for (unsigned int c = 0; c < channels; c++)
				assert_near(samples[frame * channels + c],
					    last[c] * fmax(7.0 - frame, 0) / 8, 1e-6);
	}
}

static void a_steady_gain_mixes_one_channel_into_two(void **state)
{
	float mono[21], stereo[2 * 22];
	struct gain gain = { 0 };

	for (size_t i = 0; i < COUNT(stereo); i++)
		stereo[i] = mono[i % COUNT(mono)] = (float)(i % COUNT(mono));
	gain_set(&gain, (float[]){ 0.5f, 64 }, 2, 0);
	gain_mix(&gain, stereo, 2, mono, 1, COUNT(mono));
	for (size_t i = 0; i < COUNT(stereo); i++)
		assert_near(stereo[i],
			    (double)(i % COUNT(mono)) +
				    (i / 2 < COUNT(mono) ? mono[i / 2] * gain.to[i % 2] : 0),
			    0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_steady_gain_mixes_one_channel_into_two),
		cmocka_unit_test(a_ramp_has_no_corner_and_ends_exactly),
		cmocka_unit_test(blocks_and_repeated_settings_do_not_change_a_ramp),
		cmocka_unit_test(a_new_target_starts_where_the_ramp_stands),
		cmocka_unit_test(even_and_odd_channels_have_their_own_gain),
		cmocka_unit_test(a_decay_runs_from_the_last_frame_to_silence),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
