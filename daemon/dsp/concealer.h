/* SPDX-License-Identifier: MIT */
/*
 * Fills a gap in a stream with the likeliest continuation of the sound before it, by linear
 * prediction, and then blends back into the stream. What it makes is never louder or steeper than
 * that sound was, and fades to silence if the gap lasts. Only concealer_new allocates.
 */
#ifndef DSP_CONCEALER_H
#define DSP_CONCEALER_H

#include <stdbool.h>
#include <stddef.h>

/* The caller keeps so many of the stream's frames in front of those that it passes. */
#define CONCEALER_HISTORY_FRAMES 256

struct concealer;

/* NULL if memory is short; freed with free. */
struct concealer *concealer_new(unsigned int channels, unsigned int rate_hz);
void concealer_reset(struct concealer *concealer);

/* Writes the frames that are missing here. Given none, it hides a cut in the sound. */
void concealer_fill(struct concealer *concealer, float *samples, size_t frames);

/* The stream's own frames. Returns whether it changed any, as it does just after a gap. */
bool concealer_pass(struct concealer *concealer, float *samples, size_t frames);

/* Whether the stream has yet to go on; and whether the gap has outlasted the fade. */
bool concealer_is_in_gap(const struct concealer *concealer);
bool concealer_is_silent(const struct concealer *concealer);

/* Where the frames stop joining up with the sound before them; `frames` if they do not. */
size_t concealer_find_splice(const struct concealer *concealer, const float *samples,
			     size_t frames);

#endif
