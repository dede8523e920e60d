/* SPDX-License-Identifier: MIT */
/*
 * Designs the resampler's filter. The windowed sinc is costly, so it is evaluated only to fit a
 * few cubics to each tap; the many rows of a linear table are read off those.
 */
#include "daemon/dsp/resampler/table.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#define CACHE_LINE_BYTES 64

/* Between equal rates. When the rate falls, the taps grow and the phases shrink with the ratio. */
struct design {
	unsigned int taps;
	unsigned int cubic_phases;
	unsigned int linear_phases; /* 0: a linear table of this quality would outgrow any cache. */
	double cutoff; /* The -6 dB point, as a fraction of the lower rate. */
	double beta;
};

/* The beta and cutoff with the least error up to 19 kHz that keep 20 kHz within 0.1 dB. */
static const struct design designs[] = {
	[RESAMPLER_STANDARD] = { TABLE_USUAL_TAPS, 8, 1 << TABLE_USUAL_PHASE_BITS, 0.4902, 11.4 },
	[RESAMPLER_HIGH] = { 40, 16, 0, 0.486, 14.2 },
};

struct prototype {
	double cutoff, half_width, beta, scale;
};

/* I0(2 * sqrt(q)), by its power series. */
static double bessel(double q)
{
	double sum = 1, term = 1;

	for (int k = 1; term > sum * 1e-11; k++) {
		term *= q / (k * k);
		sum += term;
	}
	return sum;
}

static double impulse(const struct prototype *prototype, double time_frames)
{
	double edge = time_frames / prototype->half_width;
	double angle = 2 * M_PI * prototype->cutoff * time_frames;

	/* The nodes of fit_cubic lie between frames, so the angle is never zero. */
	return prototype->scale * sin(angle) / angle *
	       bessel(prototype->beta * prototype->beta / 4 * (1 - edge * edge));
}

/* Fits impulse(start - x * span) for x in [0, 1], through Chebyshev's nodes. */
static void fit_cubic(const struct prototype *prototype, double start, double span,
		      double cubic[TABLE_CUBIC])
{
	static const double nodes[TABLE_CUBIC] = { 0.0380602337, 0.3086582838, 0.6913417162,
						   0.9619397663 };

	for (int i = 0; i < TABLE_CUBIC; i++)
		cubic[i] = impulse(prototype, start - nodes[i] * span);
	/* Newton's divided differences, then multiplied out: cubic[i] goes with x to the i. */
	for (int order = 1; order < TABLE_CUBIC; order++)
		for (int i = TABLE_CUBIC - 1; i >= order; i--)
			cubic[i] = (cubic[i] - cubic[i - 1]) / (nodes[i] - nodes[i - order]);
	for (int node = TABLE_CUBIC - 2; node >= 0; node--)
		for (int i = node; i < TABLE_CUBIC - 1; i++)
			cubic[i] -= nodes[node] * cubic[i + 1];
}

static void store(struct resampler_table *table, size_t phase, size_t tap, size_t power,
		  double value)
{
	size_t block = (phase * table->taps + tap) / TABLE_BLOCK;
	size_t group = block * table->terms + table->terms - 1 - power;

	table->rows[group * TABLE_BLOCK + tap % TABLE_BLOCK] = (float)value;
}

static void store_chords(struct resampler_table *table, size_t first_phase, size_t count,
			 size_t tap, const double cubic[TABLE_CUBIC])
{
	double from = cubic[0], width = 1.0 / count, x = 0;

	for (size_t i = 0; i < count; i++) {
		double to;

		x += width;
		to = ((cubic[3] * x + cubic[2]) * x + cubic[1]) * x + cubic[0];
		store(table, first_phase + i, tap, 0, from);
		store(table, first_phase + i, tap, 1, to - from);
		from = to;
	}
}

static void fill(struct resampler_table *table, const struct prototype *prototype,
		 unsigned int cubics)
{
	size_t rows_per_cubic = table->phases / cubics;
	double span = 1.0 / cubics, cubic[TABLE_CUBIC];

	for (unsigned int piece = 0; piece < cubics; piece++) {
		for (unsigned int tap = 0; tap < table->taps; tap++) {
			fit_cubic(prototype, tap + 1 - prototype->half_width - piece * span, span,
				  cubic);
			if (table->terms == TABLE_LINEAR)
				store_chords(table, piece * rows_per_cubic, rows_per_cubic, tap,
					     cubic);
			else
				for (int power = 0; power < TABLE_CUBIC; power++)
					store(table, piece, tap, power, cubic[power]);
		}
	}
}

bool resampler_table_init(struct resampler_table *table, const struct resampler_params *params,
			  bool small_cache)
{
	const struct design *design = &designs[params->quality];
	double ratio = fmax(1, (double)params->in_rate_hz / params->out_rate_hz);
	/* Between equal rates the phase creeps: one row is in use at a time, whatever the size. */
	bool linear = design->linear_phases &&
		      (!small_cache || params->in_rate_hz == params->out_rate_hz);
	/* Chords add an error of their own, so they are drawn on finer cubics. */
	unsigned int cubics = (unsigned int)ceil(design->cubic_phases * (linear ? 2 : 1) / ratio);
	struct prototype prototype = { .cutoff = design->cutoff / ratio, .beta = design->beta };

	table->taps = TABLE_BLOCK * (unsigned int)ceil(design->taps * ratio / TABLE_BLOCK);
	table->terms = linear ? TABLE_LINEAR : TABLE_CUBIC;
	table->phases = cubics;
	if (linear)
		table->phases *= (unsigned int)ceil(design->linear_phases / ratio / cubics);
	/* Not aligned_alloc: glibc's cannot reuse the place that a freed table has left. */
	table->memory = malloc(sizeof(float) * table->phases * table->taps * table->terms +
			       CACHE_LINE_BYTES);
	if (!table->memory)
		return false;
	table->rows = (void *)(table->memory + -(uintptr_t)table->memory % CACHE_LINE_BYTES);

	prototype.half_width = table->taps / 2.0;
	prototype.scale = 2 * prototype.cutoff / bessel(design->beta * design->beta / 4);
	fill(table, &prototype, cubics);
	return true;
}

void resampler_table_release(struct resampler_table *table)
{
	free(table->memory);
	*table = (struct resampler_table){ 0 };
}
