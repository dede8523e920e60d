// SPDX-License-Identifier: MIT
#include "daemon/dsp/gate.h"

#include <math.h>

#include "daemon/dsp/crossfade.h"
#include "support/macros.h"

#define ATTACK_MS 2 /* Keeps the start of a consonant. */
#define HOLD_MS 200 /* Bridges the gaps between words. */
#define RELEASE_MS 100
#define KEEPS_OPEN 0.5f /* Of the threshold, so that a sound near it does not flutter. */

void gate_init(struct gate *gate, unsigned int channels, unsigned int rate_hz, float threshold_db)
{
	*gate = (struct gate){
		.channels = channels,
		.hold_frames = rate_hz * HOLD_MS / 1000,
		.threshold = powf(10, threshold_db / 20),
		.attack = 1000.0f / ATTACK_MS / (float)rate_hz,
		.release = 1000.0f / RELEASE_MS / (float)rate_hz,
	};
}

bool gate_adopt(struct gate *gate, const struct gate *old)
{
	gate->openness = gate_is_on(old) ? old->openness : 1;
	gate->held_frames = gate_is_on(old) ? old->held_frames : gate->hold_frames;
	return gate_is_on(gate) || gate->openness == 1;
}

void gate_process(struct gate *gate, float *samples, size_t frames)
{
	struct gate g = *gate;

	for (; frames--; samples += g.channels) {
		float threshold = g.held_frames ? KEEPS_OPEN * g.threshold : g.threshold, gain;
		bool loud = false;

		for (unsigned int channel = 0; channel < g.channels; channel++)
			loud |= fabsf(samples[channel]) > threshold;
		if (loud)
			g.held_frames = g.hold_frames;
		else if (g.held_frames)
			g.held_frames--;
		if (g.held_frames && g.openness == 1)
			continue;
		g.openness = g.held_frames ? MIN(g.openness + g.attack, 1) :
					     MAX(g.openness - g.release, 0);
		gain = s_curve(g.openness);
		for (unsigned int channel = 0; channel < g.channels; channel++)
			samples[channel] *= gain;
	}
	*gate = g;
}
