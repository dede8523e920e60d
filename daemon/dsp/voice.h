/* SPDX-License-Identifier: MIT */
/* Echo cancellation and noise suppression for the microphone. Only voice_new allocates. */
#ifndef DSP_VOICE_H
#define DSP_VOICE_H

#include <stdbool.h>
#include <stddef.h>

struct voice_params {
	unsigned int channels, rate_hz;
	bool echo_cancellation, noise_suppression;
	unsigned int echo_tail_ms;
};

static inline bool voice_params_equal(const struct voice_params *a, const struct voice_params *b)
{
	return a->channels == b->channels && a->rate_hz == b->rate_hz &&
	       a->echo_cancellation == b->echo_cancellation &&
	       a->noise_suppression == b->noise_suppression && a->echo_tail_ms == b->echo_tail_ms;
}

struct voice;

/* False in a build without the library; voice_new then returns NULL. */
bool voice_is_built_in(void);
struct voice *voice_new(const struct voice_params *params);
void voice_free(struct voice *voice);

/*
 * In place on any number of interleaved frames, which come out voice_delay_frames late.
 * `reference` is mono: what the loudspeaker played during each frame, or a little after.
 */
void voice_process(struct voice *voice, float *samples, const float *reference, size_t frames);
size_t voice_delay_frames(const struct voice *voice);

#endif
