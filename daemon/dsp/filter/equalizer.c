/* SPDX-License-Identifier: MIT */
/*
 * Octave bells set straight from the sliders would add up: all at +12 dB gives about +20 dB. In
 * dB a bell's skirt is nearly proportional to its gain, so a small linear system gives the gains
 * that put the response at each centre where its slider is.
 */
#include "daemon/dsp/filter/equalizer.h"

#include <math.h>

#define LOWEST_CENTRE_HZ 31.25f

/* Wider than an octave (1.41), for less ripple between the centres. */
#define BELL_Q 1.2f

/* Each pass measures the skirts at the last pass's gains, then solves by Gauss-Seidel sweeps. */
#define PASSES 3
#define SWEEPS 4

void equalizer_init(struct equalizer *equalizer, struct biquad *bells, unsigned int channels,
		    unsigned int rate_hz)
{
	*equalizer = (struct equalizer){ .bells = bells };
	for (unsigned int band = 0; band < CONTROL_BANDS; band++) {
		struct biquad_design design = {
			.type = FILTER_PEAK,
			.frequency_hz = LOWEST_CENTRE_HZ * (1 << band),
			.q = BELL_Q,
		};

		biquad_init(&bells[band], &design, channels, rate_hz);
		equalizer->bands += biquad_usable(&bells[band]);
	}
}

static void refine(const struct equalizer *equalizer, float gain_db[CONTROL_BANDS])
{
	const struct biquad *bells = equalizer->bells;
	float leak[CONTROL_BANDS][CONTROL_BANDS]; /* dB at one centre for each dB of a bell. */

	for (unsigned int bell = 0; bell < equalizer->bands; bell++) {
		float probe_db = fmaxf(fabsf(gain_db[bell]), 1);

		for (unsigned int at = 0; at < equalizer->bands; at++)
			leak[at][bell] =
				biquad_bell_response_db(&bells[bell], probe_db, &bells[at]) /
				probe_db;
	}
	for (int sweep = 0; sweep < SWEEPS; sweep++) {
		for (unsigned int at = 0; at < equalizer->bands; at++) {
			float missing_db = equalizer->slider_db[at];

			for (unsigned int bell = 0; bell < equalizer->bands; bell++)
				missing_db -= leak[at][bell] * gain_db[bell];
			gain_db[at] += missing_db;
		}
	}
}

void equalizer_set(struct equalizer *equalizer, const float slider_db[CONTROL_BANDS])
{
	float gain_db[CONTROL_BANDS] = { 0 };
	bool moved = false;

	for (unsigned int band = 0; band < equalizer->bands; band++) {
		moved |= equalizer->slider_db[band] != slider_db[band];
		gain_db[band] = equalizer->slider_db[band] = slider_db[band];
	}
	if (!moved)
		return;
	for (int pass = 0; pass < PASSES; pass++)
		refine(equalizer, gain_db);
	for (unsigned int band = 0; band < equalizer->bands; band++)
		biquad_set(&equalizer->bells[band], gain_db[band]);
}
