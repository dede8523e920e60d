/* SPDX-License-Identifier: MIT */
/*
 * Biquads in series. While any of them moves, each runs by itself. Once all are steady, they run
 * together in a cascade, which is several times faster.
 */
#ifndef DSP_FILTER_BIQUAD_SERIES_H
#define DSP_FILTER_BIQUAD_SERIES_H

#include "daemon/dsp/filter/biquad.h"
#include "daemon/dsp/filter/cascade.h"

#define SERIES_LENGTH 16

struct biquad_series {
	struct biquad biquads[SERIES_LENGTH]; /* The caller initialises and sets them. */
	struct cascade *cascade;
	unsigned int channels;
	bool moving;
	uint32_t in_cascade; /* A bit for each biquad whose state the cascade has. */
};

/* False if memory is short. */
bool biquad_series_init(struct biquad_series *series, unsigned int channels);
void biquad_series_release(struct biquad_series *series);

/* Call it after setting any of the biquads. */
void biquad_series_notice_changes(struct biquad_series *series);
void biquad_series_reset(struct biquad_series *series);
bool biquad_series_active(const struct biquad_series *series);
bool biquad_series_is_ramping(const struct biquad_series *series);

/* The highest gain at any frequency, once the ramps have ended. */
float biquad_series_peak_db(const struct biquad_series *series);
void biquad_series_process(struct biquad_series *series, float *samples, size_t frames);

#endif
