// SPDX-License-Identifier: MIT
#include "daemon/dsp/ring-tone.h"

#include <math.h>
#include <stdint.h>

#include "daemon/dsp/crossfade.h"

/* Whole hertz, so that the notes run on smoothly from one period into the next. */
#define LOW_HZ 660
#define HIGH_HZ 880
#define PERIOD_S 3
#define BURST_MS 400
#define GAP_MS 200
#define FADE_S 0.01f

void ring_tone_set(struct ring_tone *tone, float peak)
{
	if (!ring_tone_is_on(tone))
		tone->frame = 0;
	tone->ringing = peak > 0;
	if (tone->ringing)
		tone->peak = peak;
}

static bool is_in_burst(const struct ring_tone *tone)
{
	unsigned int ms = tone->frame * 1000 / tone->rate_hz;

	return ms < 2 * BURST_MS + GAP_MS && ms % (BURST_MS + GAP_MS) < BURST_MS;
}

static float note(const struct ring_tone *tone, unsigned int hz)
{
	uint32_t phase = tone->frame * hz % tone->rate_hz;

	return sinf(2 * (float)M_PI * (float)phase / (float)tone->rate_hz);
}

void ring_tone_mix(struct ring_tone *tone, float *samples, size_t frames, unsigned int channels)
{
	const float slope = 1 / (FADE_S * (float)tone->rate_hz);

	for (; frames; frames--, samples += channels) {
		float level =
			tone->envelope + (tone->ringing && is_in_burst(tone) ? slope : -slope);

		level = tone->envelope = fminf(fmaxf(level, 0), 1);
		if (level > 0) {
			float sample = tone->peak * s_curve(level) *
				       (note(tone, LOW_HZ) + note(tone, HIGH_HZ)) / 2;

			for (unsigned int channel = 0; channel < channels; channel++)
				samples[channel] += sample;
		}
		tone->frame = (tone->frame + 1) % (PERIOD_S * tone->rate_hz);
	}
}
