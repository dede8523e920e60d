/* SPDX-License-Identifier: MIT */
/* A noise gate: silences all channels while none has been above a threshold. It adds no delay. */
#ifndef DSP_GATE_H
#define DSP_GATE_H

#include <stdbool.h>
#include <stddef.h>

/* All zeros is no gate. */
struct gate {
	unsigned int channels, hold_frames, held_frames;
	float threshold, attack, release;
	float openness; /* From 0 to 1. */
};

/* It starts closed. The threshold is for peaks. */
void gate_init(struct gate *gate, unsigned int channels, unsigned int rate_hz, float threshold_db);

static inline bool gate_is_on(const struct gate *gate)
{
	return gate->channels;
}

/* Goes on from where `old` is. Either may be no gate. Returns whether that leaves no step. */
bool gate_adopt(struct gate *gate, const struct gate *old);
void gate_process(struct gate *gate, float *samples, size_t frames);

#endif
