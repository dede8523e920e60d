/* SPDX-License-Identifier: MIT */
/*
 * Biquads in series. While any of them moves, each runs by itself. Once all are steady, they run
 * together in a cascade, which is several times faster.
 */
#ifndef DSP_BANK_H
#define DSP_BANK_H

#include "daemon/dsp/biquad.h"
#include "daemon/dsp/cascade.h"

#define BANK_LENGTH 16

struct bank {
	struct biquad biquads[BANK_LENGTH]; /* The caller initialises and sets them. */
	struct cascade *cascade;
	unsigned int channels;
	bool moving;
	uint32_t in_cascade; /* A bit for each biquad whose state the cascade has. */
};

/* False if memory is short. */
bool bank_init(struct bank *bank, unsigned int channels);
void bank_release(struct bank *bank);

/* Call it after setting any of the biquads. */
void bank_notice_changes(struct bank *bank);
void bank_reset(struct bank *bank);
bool bank_active(const struct bank *bank);

/* The highest gain at any frequency, once the ramps have ended. */
float bank_peak_db(const struct bank *bank);
void bank_process(struct bank *bank, float *samples, size_t frames);

#endif
