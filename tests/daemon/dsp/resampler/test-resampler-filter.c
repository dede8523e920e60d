/* SPDX-License-Identifier: MIT */
/* The resampler's quality on every path that this processor has, and each against plain C. */
#include "daemon/dsp/resampler/resampler.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#ifdef __arm__
#include <sys/auxv.h>
#endif

#define MAX_SAMPLES 32768
#define PASSBAND (19.0 / 48)

struct conversion {
	unsigned int in_rate_hz, out_rate_hz;
	double trim;
};

static const struct conversion conversions[] = {
	{ 48000, 48000, 1e-3 }, { 48000, 48000, -9e-4 }, { 48000, 48000, 0.01 },
	{ 44100, 48000, 0 },	{ 48000, 44100, 1e-4 },	 { 48000, 16000, -2e-3 },
	{ 16000, 48000, 1e-3 }, { 96000, 48000, 2e-3 },	 { 8000, 192000, 1e-3 },
	{ 192000, 8000, 0.01 }, { 48001, 48000, -1e-3 },
};

static const double floors_db[] = { [RESAMPLER_STANDARD] = -105, [RESAMPLER_HIGH] = -125 };

static struct resampler *make(const struct conversion *conversion, unsigned int channels,
			      enum resampler_quality quality, enum resampler_path path)
{
	struct resampler *resampler = resampler_new(&(struct resampler_params){
		channels, conversion->in_rate_hz, conversion->out_rate_hz, MAX_SAMPLES / channels,
		quality, path });

	if (resampler)
		resampler_set_trim(resampler, conversion->trim);
	return resampler;
}

static double step_of(const struct conversion *conversion)
{
	return (1 + conversion->trim) * conversion->in_rate_hz / conversion->out_rate_hz;
}

/* Resamples a full-scale tone, and leaves in `out` what follows the start's transient. */
static double convert_tone(struct resampler *resampler, const struct conversion *conversion,
			   double frequency, float *out, size_t frames)
{
	size_t lookahead = resampler_lookahead(resampler);
	size_t in_frames = (size_t)((double)frames * step_of(conversion)) + 2 * lookahead + 2;
	float in[MAX_SAMPLES];
	double pending;

	tone_fill(in, in_frames, 1, frequency, 1);
	resampler_reset(resampler);
	assert_int_equal(resampler_write(resampler, in, in_frames), in_frames);
	assert_int_equal(resampler_skip(resampler, lookahead), lookahead);
	pending = resampler_pending(resampler);
	assert_int_equal(resampler_read(resampler, out, frames), frames);
	/* The step itself, to the last bit, so that the tone's new frequency is known. */
	return (pending - resampler_pending(resampler)) / (double)frames;
}

static void check_quality(const struct conversion *conversion, enum resampler_quality quality,
			  enum resampler_path path)
{
	static const double frequencies[] = { 0.0208, 0.371, PASSBAND };
	struct resampler *resampler = make(conversion, 1, quality, path);
	double scale = fmin(1, (double)conversion->out_rate_hz / conversion->in_rate_hz);
	/* Near 1:1, enough for the phase to go all the way round. */
	size_t frames = scale < 0.4 ? 200 : 1150;
	float out[MAX_SAMPLES];

	if (!resampler)
		return;
	for (size_t i = 0; i < COUNT(frequencies); i++) {
		double frequency = frequencies[i] * scale;
		double step = convert_tone(resampler, conversion, frequency, out, frames);
		struct tone_fit fit = tone_fit(out, frames, 1, frequency * step);
		double phase = 2 * M_PI * frequency * (double)resampler_lookahead(resampler);

		assert_near(step, step_of(conversion), 1e-9);
		assert_below(fit.residual_db, floors_db[quality]);
		assert_near(to_db(fit.amplitude), 0, 0.01);
		assert_near(remainder(fit.phase - phase, 2 * M_PI), 0, 1e-4);
	}
	/* What would fold down into the passband is removed. */
	if (scale <= 0.5) {
		convert_tone(resampler, conversion, (1 - PASSBAND) * scale, out, frames);
		assert_below(level_db(out, frames, 1) + 3, floors_db[quality]);
	}
	resampler_free(resampler);
}

static void tones_stay_clean_and_in_time(void **state)
{
	(void)state;
	for (int path = RESAMPLER_PLAIN; path < RESAMPLER_PATH_COUNT; path++) {
		for (size_t i = 0; i < COUNT(conversions); i++) {
			check_quality(&conversions[i], RESAMPLER_STANDARD, path);
			check_quality(&conversions[i], RESAMPLER_HIGH, path);
		}
	}
}

static void twenty_kilohertz_passes(void **state)
{
	(void)state;
	for (int quality = RESAMPLER_STANDARD; quality <= RESAMPLER_HIGH; quality++) {
		struct resampler *resampler = make(&conversions[0], 1, quality, RESAMPLER_BEST);
		float out[1000];
		double step = convert_tone(resampler, &conversions[0], 20.0 / 48, out, COUNT(out));

		assert_near(to_db(tone_fit(out, COUNT(out), 1, 20.0 / 48 * step).amplitude), 0,
			    0.1);
		assert_int_equal(resampler_lookahead(resampler),
				 quality == RESAMPLER_HIGH ? 20 : 16);
		resampler_free(resampler);
	}
}

static void compare_with_plain(const struct conversion *conversion, unsigned int channels,
			       enum resampler_quality quality, enum resampler_path path)
{
	struct resampler *tuned = make(conversion, channels, quality, path), *plain;
	/* ARMv6 has a table of its own, which differs by as much as the tables' errors. */
	float margin = path == RESAMPLER_ARMV6 && quality == RESAMPLER_STANDARD ? 3e-5f : 4e-6f;
	float in[MAX_SAMPLES], wanted[MAX_SAMPLES], got[MAX_SAMPLES];
	uint32_t seed = channels;

	if (!tuned)
		return;
	plain = make(conversion, channels, quality, RESAMPLER_PLAIN);
	for (size_t total = 0; total * channels < 300;) {
		size_t frames = noise_next(&seed) % 100, made;

		noise_fill(in, frames * channels, 1, &seed);
		resampler_write(plain, in, frames);
		resampler_write(tuned, in, frames);
		made = resampler_read(plain, wanted, frames);
		got[made * channels] = 7;
		assert_int_equal(resampler_read(tuned, got, frames), made);
		assert_true(got[made * channels] == 7);
		for (size_t i = 0; i < made * channels; i++)
			assert_near(got[i], wanted[i], margin);
		total += made;
	}
	resampler_free(plain);
	resampler_free(tuned);
}

static void every_path_agrees_with_plain_c(void **state)
{
	static const unsigned int channel_counts[] = { 1, 2, 5, RESAMPLER_MAX_CHANNELS };
	static const struct conversion slow[] = { { 48000, 48000, 0 },
						  { 48000, 48000, 2e-5 },
						  { 48000, 48000, -1e-9 } };

	(void)state;
	for (int path = RESAMPLER_PLAIN + 1; path < RESAMPLER_PATH_COUNT; path++) {
		for (size_t c = 0; c < COUNT(channel_counts); c++) {
			for (size_t i = 0; i < COUNT(conversions); i++) {
				compare_with_plain(&conversions[i], channel_counts[c],
						   RESAMPLER_STANDARD, path);
				compare_with_plain(&conversions[i], channel_counts[c],
						   RESAMPLER_HIGH, path);
			}
			for (size_t i = 0; i < COUNT(slow); i++)
				compare_with_plain(&slow[i], channel_counts[c], RESAMPLER_STANDARD,
						   path);
		}
	}
}

static const char *fastest_here(void)
{
#if defined(__x86_64__)
	return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? "avx2" : "sse2";
#elif defined(__aarch64__)
	return "neon";
#elif defined(__ARM_FP)
	return getauxval(AT_HWCAP) & HWCAP_ARM_NEON ? "neon" : "armv6";
#else
	return NULL;
#endif
}

static void the_fastest_path_is_chosen(void **state)
{
	struct resampler *best = make(&conversions[0], 2, RESAMPLER_STANDARD, RESAMPLER_BEST);

	(void)state;
	assert_non_null(best);
	print_message("path: %s\n", resampler_path_name(best));
	if (fastest_here())
		assert_string_equal(resampler_path_name(best), fastest_here());
	resampler_free(best);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(tones_stay_clean_and_in_time),
		cmocka_unit_test(twenty_kilohertz_passes),
		cmocka_unit_test(every_path_agrees_with_plain_c),
		cmocka_unit_test(the_fastest_path_is_chosen),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
