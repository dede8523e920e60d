/* SPDX-License-Identifier: MIT */
/* Test signals and their measurement. Tones come from a rotation, as sin is slow when emulated. */
#include "tests/lib/signals.h"

#include <complex.h>
#include <math.h>

void tone_fill(float *samples, size_t frames, size_t stride, double frequency, double amplitude)
{
	double complex turn = cexp(2 * M_PI * I * frequency), at = amplitude;

	for (size_t i = 0; i < frames; i++, at *= turn)
		samples[i * stride] = (float)cimag(at);
}

struct tone_fit tone_fit(const float *samples, size_t frames, size_t stride, double frequency)
{
	double complex turn = cexp(2 * M_PI * I * frequency), at = 1;
	double ss = 0, sc = 0, cc = 0, xs = 0, xc = 0, sine, cosine, residual = 0;
	struct tone_fit fit;

	for (size_t i = 0; i < frames; i++, at *= turn) {
		ss += cimag(at) * cimag(at);
		sc += cimag(at) * creal(at);
		cc += creal(at) * creal(at);
		xs += samples[i * stride] * cimag(at);
		xc += samples[i * stride] * creal(at);
	}
	sine = (xs * cc - xc * sc) / (ss * cc - sc * sc);
	cosine = (xc * ss - xs * sc) / (ss * cc - sc * sc);
	at = 1;
	for (size_t i = 0; i < frames; i++, at *= turn) {
		double error = samples[i * stride] - sine * cimag(at) - cosine * creal(at);

		residual += error * error;
	}
	fit.amplitude = hypot(sine, cosine);
	fit.phase = atan2(cosine, sine);
	fit.residual_db = to_db(sqrt(2 * residual / (double)frames) / fit.amplitude);
	return fit;
}

uint32_t noise_next(uint32_t *seed)
{
	*seed ^= *seed << 13;
	*seed ^= *seed >> 17;
	*seed ^= *seed << 5;
	return *seed;
}

void noise_fill(float *samples, size_t count, float peak, uint32_t *seed)
{
	for (size_t i = 0; i < count; i++)
		samples[i] = peak * (float)(int32_t)noise_next(seed) * 0x1p-31f;
}

double level_db(const float *samples, size_t frames, size_t stride)
{
	double energy = 0;

	for (size_t i = 0; i < frames; i++)
		energy += (double)samples[i * stride] * samples[i * stride];
	return to_db(sqrt(energy / (double)frames));
}

double to_db(double amplitude)
{
	return 20 * log10(amplitude + 1e-30);
}

/* The third difference all but removes a low tone, and leaves a step at twice its size. */
double largest_click_db(const float *samples, size_t frames, size_t stride)
{
	double largest = 0;

	for (size_t i = 3 * stride; i < frames * stride; i += stride) {
		double click = fabs((double)samples[i] - 3.0 * samples[i - stride] +
				    3.0 * samples[i - 2 * stride] - samples[i - 3 * stride]);

		if (!(click <= largest))
			largest = click;
	}
	return to_db(largest / 2);
}

void speech_fill(float *samples, size_t frames, unsigned int rate_hz, uint32_t seed)
{
	const double radius = exp(-800.0 / rate_hz), spoken = 0.15 * rate_hz;

	for (size_t start = 0; start < frames; start += rate_hz / 4) {
		double pitch = (100.0 + noise_next(&seed) % 120) / rate_hz, phase = 0;
		double angles[2] = { 2 * M_PI * (400.0 + noise_next(&seed) % 500) / rate_hz,
				     2 * M_PI * (1200.0 + noise_next(&seed) % 1200) / rate_hz };
		double complex turns[2] = { radius * cexp(I * angles[0]),
					    radius * cexp(I * angles[1]) };
		double complex formants[2] = { 0 };

		for (size_t i = 0; i < rate_hz / 4 && start + i < frames; i++) {
			double x = (double)i / spoken, pulse;

			phase += pitch * (1 - 0.15 * x);
			pulse = (phase >= 1) + (int32_t)noise_next(&seed) * 0x1p-31 * 0.02;
			phase -= phase >= 1;
			for (int n = 0; n < 2; n++)
				formants[n] = formants[n] * turns[n] + pulse;
			samples[start + i] = x < 1 ? (float)(cimag(formants[0] + formants[1] / 2) *
							     x * (1 - x)) :
						     0;
		}
	}
}
