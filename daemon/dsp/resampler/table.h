/* SPDX-License-Identifier: MIT */
/*
 * The resampler's filter: a Kaiser-windowed sinc, stored as a polynomial for each tap and phase.
 *
 * The span between two input frames is cut into `phases` rows. A row is a run of blocks of
 * TABLE_BLOCK taps. A block holds `terms` groups of TABLE_BLOCK floats, the highest power first,
 * so that Horner's rule reads memory in order. The variable runs from 0 to 1 across the row.
 */
#ifndef DSP_RESAMPLER_TABLE_H
#define DSP_RESAMPLER_TABLE_H

#include "daemon/dsp/resampler/resampler.h"

#define TABLE_BLOCK 8
#define TABLE_LINEAR 2
#define TABLE_CUBIC 4

/* The shape at standard quality unless the rate falls, for which the kernels are unrolled. */
#define TABLE_USUAL_TAPS 32
#define TABLE_USUAL_PHASE_BITS 8

struct resampler_table {
	float *rows;
	unsigned int taps, phases, terms;
	char *memory; /* The rows lie in it, from the start of a cache line. */
};

/* `small_cache` trades arithmetic for a table of a few KiB. False if memory is short. */
bool resampler_table_init(struct resampler_table *table, const struct resampler_params *params,
			  bool small_cache);
void resampler_table_release(struct resampler_table *table);

#endif
