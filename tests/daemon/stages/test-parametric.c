/* SPDX-License-Identifier: MIT */
/* The parametric equaliser: its response, its headroom, and changes of it in mid-tone. */
#include <string.h>

#include "daemon/dsp/filter/parametric.h"
#include "tests/daemon/stages/bench.h"
#include "tests/lib/cookbook.h"
#include "tests/lib/signals.h"

#define RATE 48000
#define FRAMES (RATE / 4)
#define BLOCK 50

static const struct parametric_params stereo = { 2, RATE, true };
static const struct eq_config flat;
static const struct eq_config warm = {
	.count = 2,
	.filters = { { FILTER_LOW_SHELF, EAR_BOTH, false, 105, 9, 0.7f },
		     { FILTER_PEAK, EAR_LEFT, false, 213, -9, 2 } },
};
static const struct eq_config thin = {
	.preamp_db = { [EAR_BOTH] = -3 },
	.count = 1,
	.filters = { { FILTER_HIGH_PASS, EAR_BOTH, false, 300, 0, 0.7f } },
};

static void choose(struct chain *parametric, unsigned int choice)
{
	chain_set(parametric, &(struct unit_settings){ .preset = { (char)('a' + choice) } });
}

/* The third choice is flat. */
static struct chain *make_after(struct chain *old, const struct parametric_params *params,
				const struct eq_config *first, const struct eq_config *second)
{
	struct config config;
	struct chain *parametric;

	unit_config(&config, "{'presets': {'a': {}, 'b': {'parametric_eq': false},"
			     " 'c': {'parametric_eq': false}}}");
	config.streams[SPEAKER].eq = *first;
	config.streams[SPEAKER].eq_headroom = params->headroom;
	config.presets.items[1].eq = *second;
	parametric = bench_replace(old, STAGES(&parametric_stage), &config,
				   (struct bench_format){ PLAYBACK, 2, RATE }, NULL);
	choose(parametric, 0);
	return parametric;
}

static struct chain *make(const struct parametric_params *params, const struct eq_config *first,
			  const struct eq_config *second)
{
	return make_after(NULL, params, first, second);
}

static void fill(float samples[FRAMES][2], double hz)
{
	tone_fill(&samples[0][0], FRAMES, 2, hz / RATE, 0.5);
	tone_fill(&samples[0][1], FRAMES, 2, hz / RATE, 0.5);
}

static void process(struct chain *parametric, float samples[FRAMES][2], size_t from, size_t to)
{
	for (; from < to; from += BLOCK)
		bench_process(parametric, samples[from], BLOCK);
}

static double measure_db(const struct parametric_params *params, const struct eq_config *eq,
			 unsigned int channel, double hz)
{
	struct chain *parametric = make(params, eq, &flat);
	float samples[FRAMES][2];

	fill(samples, hz);
	process(parametric, samples, 0, FRAMES);
	chain_free(parametric);
	return to_db(tone_fit(&samples[FRAMES / 2][channel], FRAMES / 2, 2, hz / RATE).amplitude /
		     0.5);
}

static void each_ear_has_the_cookbook_response_of_64_filters(void **state)
{
	static const double tones_hz[] = { 40, 440, 3100, 19000 };
	const struct parametric_params params = { 2, RATE };
	struct eq_config eq = { { -1, -2, -3 }, EARS * EQ_MAX_FILTERS };

	for (unsigned int i = 0; i < eq.count; i++)
		eq.filters[i] = (struct eq_filter){
			i % 3, i % 2, false, 60 * exp2f((float)i / 16), (float)(i * 5 % 11) - 5, 1
		};
	for (unsigned int i = 0; i < EARS * COUNT(tones_hz); i++) {
		const unsigned int ear = i % EARS;
		double hz = tones_hz[i / EARS], wanted_db = ear ? -5 : -4;
		struct parametric_curve curve;

		for (unsigned int place = ear; place < eq.count; place += EARS) {
			struct cookbook biquad = cookbook_design(&eq.filters[place], RATE);

			wanted_db += cookbook_gain_db(&biquad, hz / RATE);
		}
		assert_near(measure_db(&params, &eq, ear, hz), wanted_db, 0.01);
		parametric_design(&curve, &eq, &params, ear);
		assert_near(curve.gain_db + filters_gain_db(curve.filters, curve.count,
							    tan(M_PI * hz / RATE)),
			    wanted_db, 0.001);
	}
}

static void headroom_takes_what_the_preamp_leaves_of_a_boost(void **state)
{
	struct eq_config eq = { .count = 1,
				.filters = { { FILTER_PEAK, EAR_RIGHT, false, 1234, 10, 20 } } };

	assert_near(measure_db(&stereo, &eq, EAR_RIGHT, 1234), 0, 0.01);
	assert_near(measure_db(&stereo, &eq, EAR_LEFT, 1234), -10, 0.01);
	assert_near(measure_db(&(struct parametric_params){ 2, RATE }, &eq, EAR_RIGHT, 1234), 10,
		    0.01);
	eq.preamp_db[EAR_BOTH] = -4;
	assert_near(parametric_headroom_db(&eq, &stereo), 6, 0.001);
	eq.preamp_db[EAR_BOTH] = -10.5f;
	assert_true(parametric_headroom_db(&eq, &stereo) == 0);
}

static void a_filter_beyond_half_the_rate_keeps_its_gain_below(void **state)
{
	const struct eq_config eq = {
		.count = 3,
		.filters = { { FILTER_PEAK, EAR_BOTH, false, 30000, -9, 1 },
			     { FILTER_HIGH_SHELF, EAR_BOTH, false, 24000, -9, 1 },
			     { FILTER_LOW_SHELF, EAR_BOTH, false, 30000, -2, 1 } },
	};

	assert_near(measure_db(&stereo, &eq, 0, 10000), -2, 0.001);
}

static void boosts_that_are_cut_again_leave_the_sound_clean(void **state)
{
	struct eq_config eq = { .count = 20 };
	struct chain *parametric;
	float samples[FRAMES][2];
	struct tone_fit fit;

	for (unsigned int i = 0; i < eq.count; i++)
		eq.filters[i] = (struct eq_filter){ FILTER_PEAK,	 EAR_BOTH,	    false,
						    i % 2 ? 1000 : 6000, i < 10 ? 40 : -40, 1 };
	parametric = make(&stereo, &eq, &flat);
	fill(samples, 997);
	process(parametric, samples, 0, FRAMES);
	fit = tone_fit(samples[FRAMES / 2], FRAMES / 2, 2, 997.0 / RATE);
	assert_near(to_db(fit.amplitude / 0.5), 0, 0.1);
	assert_below(fit.residual_db, -80);
	chain_free(parametric);
}

static void choices_change_without_a_click_and_flat_is_exact(void **state)
{
	/* The third comes in mid-fade. */
	static const unsigned int steps[][2] = {
		{ 0, 1000 }, { 1, 1500 }, { 0, 6000 }, { 2, 9000 }
	};
	struct chain *parametric = make(&stereo, &warm, &thin);
	float samples[FRAMES][2], in[FRAMES][2];

	fill(samples, 213);
	fill(in, 213);
	for (size_t i = 0; i < COUNT(steps); i++) {
		choose(parametric, steps[i][0]);
		assert_int_not_equal(chain_state(parametric), STAGE_IDLE);
		process(parametric, samples, i ? steps[i - 1][1] : 0, steps[i][1]);
	}
	assert_int_equal(chain_state(parametric), STAGE_IDLE);
	process(parametric, samples, 9000, FRAMES);
	assert_below(largest_click_db(samples[500], FRAMES - 500, 2), -90);
	assert_memory_equal(samples[9000], in[9000], (FRAMES - 9000) * sizeof(in[0]));
	chain_free(parametric);
}

static void a_successor_fades_from_what_was_heard(void **state)
{
	/* Each but the first and the last comes in mid-fade. */
	const struct eq_config *const eqs[] = { &warm, &thin, &flat, &warm, &thin, &flat };
	struct chain *parametric = make(&stereo, &flat, &flat);
	float samples[FRAMES][2];

	fill(samples, 213);
	for (size_t i = 0; i < COUNT(eqs); i++) {
		parametric = make_after(parametric, &stereo, eqs[i], &flat);
		process(parametric, samples, 1000 * i,
			i + 1 < COUNT(eqs) ? 1000 * (i + 1) : FRAMES);
	}
	assert_below(largest_click_db(samples[0], FRAMES, 2), -90);
	assert_int_equal(chain_state(parametric), STAGE_IDLE);
	chain_free(parametric);
}

static void a_successor_with_the_same_filters_changes_no_sample(void **state)
{
	float samples[2][FRAMES][2];

	for (int replaced = 0; replaced < 2; replaced++) {
		struct chain *parametric = make(&stereo, &warm, &flat);

		fill(samples[replaced], 50);
		process(parametric, samples[replaced], 0, 1000);
		if (replaced)
			parametric = make_after(parametric, &stereo, &warm, &flat);
		process(parametric, samples[replaced], 1000, FRAMES);
		chain_free(parametric);
	}
	assert_memory_equal(samples[0], samples[1], sizeof(samples[0]));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_ear_has_the_cookbook_response_of_64_filters),
		cmocka_unit_test(headroom_takes_what_the_preamp_leaves_of_a_boost),
		cmocka_unit_test(a_filter_beyond_half_the_rate_keeps_its_gain_below),
		cmocka_unit_test(boosts_that_are_cut_again_leave_the_sound_clean),
		cmocka_unit_test(choices_change_without_a_click_and_flat_is_exact),
		cmocka_unit_test(a_successor_fades_from_what_was_heard),
		cmocka_unit_test(a_successor_with_the_same_filters_changes_no_sample),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
