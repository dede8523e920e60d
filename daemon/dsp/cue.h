/* SPDX-License-Identifier: MIT */
/* Short notes that tell the wearer what a button has done. */
#ifndef DSP_CUE_H
#define DSP_CUE_H

#include <stdbool.h>
#include <stddef.h>

#define CUE_PEAK 0.063f /* -24 dBFS, before the volume. */

/* A cue's number is one of these. CUE_AGAIN tells it apart from the same cue just before. */
enum cue_kind {
	CUE_NONE,
	CUE_MUTED, /* Two notes, falling. */
	CUE_UNMUTED, /* Two notes, rising. */
	CUE_PRESET, /* Add the preset's index. One note, which is higher for each. */
	CUE_AGAIN = 128
};

/* Start from zeros and a rate. */
struct cue {
	unsigned int rate_hz;
	unsigned int number;
	unsigned int notes_hz[2]; /* Those still to come, and then zeros. */
	unsigned int frames_left;
	float step, sine, cosine;
};

/* A new number starts its cue, once the note that sounds has ended. */
void cue_set(struct cue *cue, unsigned int number);

/* Adds it to every channel. While `may_begin` is false, no new note does. */
void cue_mix(struct cue *cue, float *samples, size_t frames, unsigned int channels, bool may_begin);

static inline bool cue_is_on(const struct cue *cue)
{
	return cue->frames_left || cue->notes_hz[0];
}

#endif
