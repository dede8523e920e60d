/* SPDX-License-Identifier: MIT */
/*
 * A variable-ratio polyphase FIR resampler that is also the FIFO in front of it. Frames are
 * interleaved floats, full scale 1.0. Only resampler_new and resampler_free allocate.
 *
 * The output has no delay of its own: the first frame read is the first frame written. Instead,
 * the filter needs resampler_lookahead frames beyond the one that it stands on.
 */
#ifndef DSP_RESAMPLER_RESAMPLER_H
#define DSP_RESAMPLER_RESAMPLER_H

#include <stdbool.h>
#include <stddef.h>

#define RESAMPLER_MAX_CHANNELS 16

enum resampler_quality {
	RESAMPLER_STANDARD, /* Below the floor of 16 bits: -105 dB. */
	RESAMPLER_HIGH, /* For 24 bits: -125 dB. */
};

enum resampler_path {
	RESAMPLER_BEST, /* The fastest that this processor has. */
	RESAMPLER_PLAIN,
	RESAMPLER_SSE2,
	RESAMPLER_AVX2,
	RESAMPLER_NEON,
	RESAMPLER_ARMV6,
	RESAMPLER_PATH_COUNT
};

struct resampler_params {
	unsigned int channels;
	unsigned int in_rate_hz, out_rate_hz; /* Each from 8000 to 192000. */
	size_t capacity_frames; /* The most input that may wait, lookahead not counted. */
	enum resampler_quality quality;
	enum resampler_path path;
};

struct resampler;

/* NULL if memory is short or this processor lacks the path. */
struct resampler *resampler_new(const struct resampler_params *params);
void resampler_free(struct resampler *resampler);
const char *resampler_path_name(const struct resampler *resampler);

/* Empties the FIFO and silences the history. The trim and the bypass stay. */
void resampler_reset(struct resampler *resampler);

/* Each output frame consumes in_rate / out_rate * (1 + trim) input frames. |trim| <= 0.01. */
void resampler_set_trim(struct resampler *resampler, double trim);

/*
 * Between equal rates, copies frames exactly, with no lookahead and no trim. The history is kept,
 * so that the filter can take over in mid-stream without a click. Ignored between unequal rates.
 */
void resampler_set_bypass(struct resampler *resampler, bool bypass);

/* Both return how many frames they moved. A NULL `in` writes silence. */
size_t resampler_write(struct resampler *resampler, const float *in, size_t frames);
size_t resampler_read(struct resampler *resampler, float *out, size_t frames);

/* Passes over up to `frames` waiting input frames, and returns how many. */
size_t resampler_skip(struct resampler *resampler, size_t frames);

/* Input frames between the next output frame and the end of the input, with the fraction. */
double resampler_pending(const struct resampler *resampler);

/* Input frames that the filter needs ahead of it; the same whether or not it is bypassed. */
size_t resampler_lookahead(const struct resampler *resampler);

#endif
