/* SPDX-License-Identifier: MIT */
/*
 * The loops of the cascade's kernels for vectors of four floats, which have two sections. The later
 * one works on what the earlier has left in the buffer.
 */
#define MAX_STAGES 5
#define LAG 2 /* With 1, each frame would wait for the one before to pass every stage. */

#include "daemon/dsp/filter/cascade-stages.h"

enum halves {
	EARLIER = 1,
	LATER = 2,
	BOTH = EARLIER | LATER
};

ALWAYS_INLINE void keep(vec *state, vec value, enum halves halves)
{
	if (halves == BOTH)
		*state = vec_unless_silent(value);
	else if (halves == EARLIER)
		vec_store_low((float *)state, value);
	else
		vec_store_high((float *)state + 2, value);
}

ALWAYS_INLINE void run(vec *stages, size_t count, float *early, float *late, size_t frames,
		       enum halves halves)
{
	struct states states;

	load_states(&states, stages, count);
	for (const float *end = early + 2 * frames; early < end; early += 2, late += 2) {
		vec y = run_stages(&states, stages, count, vec_load_halves(early, late));

		vec_store_low(early, y);
		vec_store_high(late, y);
	}
	FOR_EACH_STAGE(i, count) {
		keep(&stages[i * CASCADE_ROWS + ROW_BAND], states.band[i], halves);
		keep(&stages[i * CASCADE_ROWS + ROW_LOW], states.low[i], halves);
	}
}

ALWAYS_INLINE void run_block(vec *stages, size_t count, float *samples, size_t frames)
{
	const size_t lag = LAG;
	float idle[2][2 * LAG] = { 0 };

	run(stages, count, samples, idle[0], lag, EARLIER);
	run(stages, count, samples + 2 * lag, samples, frames - lag, BOTH);
	run(stages, count, idle[1], samples + 2 * (frames - lag), lag, LATER);
}
