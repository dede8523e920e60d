/* SPDX-License-Identifier: MIT */
/* Echo cancellation and noise suppression for the microphone, by one of two libraries. */
#ifndef DSP_VOICE_VOICE_H
#define DSP_VOICE_VOICE_H

#include "daemon/dsp/voice/library.h"

struct voice_params {
	const struct voice_library *library;
	struct voice_format format;
};

static inline bool voice_params_equal(const struct voice_params *a, const struct voice_params *b)
{
	return a->library == b->library && a->format.channels == b->format.channels &&
	       a->format.rate_hz == b->format.rate_hz && a->format.jobs == b->format.jobs &&
	       a->format.echo_tail_ms == b->format.echo_tail_ms;
}

struct voice;

struct voice *voice_new(const struct voice_params *params);
void voice_free(struct voice *voice);

/*
 * In place on any number of interleaved frames, which come out voice_delay_frames late.
 * `reference` is mono: what the loudspeaker played during each frame, or a little after.
 *
 * The jobs may change at any time, with no click and no change of delay. One that is not asked for
 * costs nothing, and keeps what it has learnt.
 */
void voice_process(struct voice *voice, unsigned int jobs, float *samples, const float *reference,
		   size_t frames);
size_t voice_delay_frames(const struct voice *voice);

#endif
