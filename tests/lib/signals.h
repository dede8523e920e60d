/* SPDX-License-Identifier: MIT */
/* Test signals and their measurement. Frequencies are in cycles per frame. */
#ifndef TESTS_SIGNALS_H
#define TESTS_SIGNALS_H

#include <stddef.h>
#include <stdint.h>

struct tone_fit {
	double amplitude, phase; /* Of amplitude * sin(2 pi frequency n + phase). */
	double residual_db; /* All that is not the tone, relative to it: THD+N. */
};

/* Writes amplitude * sin(2 pi frequency n) to every stride-th float. */
void tone_fill(float *samples, size_t frames, size_t stride, double frequency, double amplitude);
struct tone_fit tone_fit(const float *samples, size_t frames, size_t stride, double frequency);

uint32_t noise_next(uint32_t *seed);
void noise_fill(float *samples, size_t count, float peak, uint32_t *seed);

/*
 * Four syllables a second, each of which is followed by 0.1 s of silence: a breathy pulse train of
 * gliding pitch through two formants.
 */
void speech_fill(float *samples, size_t frames, unsigned int rate_hz, uint32_t seed);

double level_db(const float *samples, size_t frames, size_t stride);
double to_db(double amplitude);

/* The largest step in a low tone. */
double largest_click_db(const float *samples, size_t frames, size_t stride);

#endif
