// SPDX-License-Identifier: MIT
#include "daemon/dsp/cue.h"

#include <math.h>

#include "daemon/dsp/crossfade.h"
#include "support/macros.h"

#define LOW_HZ 523
#define HIGH_HZ 784
#define NOTE_MS 70
#define FADE_SHARE 0.25f /* Of a note, at each end. */

void cue_set(struct cue *cue, unsigned int number)
{
	static const unsigned int scale_hz[] = { 880, 988, 1109, 1175, 1319, 1480, 1661, 1760 };
	const unsigned int kind = number & ~CUE_AGAIN;
	const bool is_new = number != cue->number && kind != CUE_NONE;

	cue->number = number;
	if (!is_new)
		return;
	if (kind >= CUE_PRESET) {
		cue->notes_hz[0] = scale_hz[(kind - CUE_PRESET) % ARRAY_SIZE(scale_hz)];
		cue->notes_hz[1] = 0;
	} else {
		cue->notes_hz[0] = kind == CUE_MUTED ? HIGH_HZ : LOW_HZ;
		cue->notes_hz[1] = kind == CUE_MUTED ? LOW_HZ : HIGH_HZ;
	}
}

/* Cues are on by default, so they do without libm, which would then have to stay in memory. */
static void begin_note(struct cue *cue, unsigned int note_frames)
{
	const float half = (float)M_PI * (float)cue->notes_hz[0] / (float)cue->rate_hz;
	const float square = half * half;

	cue->step = 2 * half * (1 - square / 6 * (1 - square / 20));
	cue->sine = 0;
	cue->cosine = 1 - square / 2;
	cue->frames_left = note_frames;
	cue->notes_hz[0] = cue->notes_hz[1];
	cue->notes_hz[1] = 0;
}

void cue_mix(struct cue *cue, float *samples, size_t frames, unsigned int channels, bool may_begin)
{
	const unsigned int note_frames = cue->rate_hz * NOTE_MS / 1000;
	const float slope = 1 / (FADE_SHARE * (float)note_frames);

	for (; frames && (cue->frames_left || (may_begin && cue->notes_hz[0])); frames--) {
		float level;

		if (!cue->frames_left)
			begin_note(cue, note_frames);
		cue->frames_left--;
		level = slope * (float)MIN(cue->frames_left, note_frames - cue->frames_left);
		cue->cosine -= cue->step * cue->sine;
		cue->sine += cue->step * cue->cosine;
		for (unsigned int channel = 0; channel < channels; channel++)
			*samples++ += CUE_PEAK * s_curve(MIN(level, 1)) * cue->sine;
	}
}
