/* SPDX-License-Identifier: MIT */
/* A filter's gain in narrow bands, from below 1 Hz to half the rate. */
#ifndef DSP_CONVOLUTION_SPECTRUM_H
#define DSP_CONVOLUTION_SPECTRUM_H

#include "daemon/dsp/convolution/taps.h"

#define SPECTRUM_BANDS_PER_OCTAVE 48
#define SPECTRUM_BANDS (17 * SPECTRUM_BANDS_PER_OCTAVE)

struct spectrum {
	unsigned int rate_hz;
	float peak_db[SPECTRUM_BANDS], mean_db[SPECTRUM_BANDS];
};

/* False if memory is short. */
bool spectrum_measure(struct spectrum *spectrum, const struct taps *taps);

/* The middle of a band, and the band of a frequency. */
double spectrum_hz(const struct spectrum *spectrum, unsigned int band);
unsigned int spectrum_band(const struct spectrum *spectrum, double hz);

/* The mean power over the third of an octave around a frequency. */
double spectrum_third_db(const struct spectrum *spectrum, double hz);

/* About how much louder it makes music: the mean of the thirds from 100 Hz to 8 kHz. */
double spectrum_level_db(const struct spectrum *spectrum);
double spectrum_peak_db(const struct spectrum *spectrum);

#endif
