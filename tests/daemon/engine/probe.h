/* SPDX-License-Identifier: MIT */
/* One place on the audio's way, where a tone is made or what arrives is judged. */
#ifndef TESTS_PROBE_H
#define TESTS_PROBE_H

#include "tests/lib/unit.h"

/* What has been heard since it was last set to zeros. */
struct hearing {
	double peak, step;
	double bend; /* The most that the samples broke a sine's recurrence. */
	/* When the sound was first at half of `amplitude`. Also where it is made. */
	double onset_s;
	size_t frames, longest_silence;
};

struct probe {
	double hz, amplitude, offset;
	unsigned int rate_hz;
	double cosine, sine, phasor[2], last[2];
	size_t silence;
	struct hearing heard;
	float *recording; /* If it is set, it takes the first channel, up to `recording_frames`. */
	size_t recording_frames;
};

void probe_set_rate(struct probe *probe, unsigned int rate_hz);
void probe_make(struct probe *probe, int32_t *samples, unsigned int channels, size_t frames,
		double time_s);
void probe_hear(struct probe *probe, const int32_t *samples, unsigned int channels, size_t frames,
		double time_s);

/* Of a recording of the tone. As on the board, a sine is fitted to each tenth of a second. */
double probe_thd_n_db(const struct probe *probe, const float *samples, size_t frames);

/* An interrupt's: exponential, with this mean. */
double random_lateness_s(uint64_t *random, double mean_s);

#endif
