/* SPDX-License-Identifier: MIT */
/*
 * Little-endian integer samples to floats and back, with saturation. Up to 24 bits survive the
 * round trip exactly. All but SAMPLE_S24_PACKED must be aligned to their size.
 */
#ifndef DSP_SAMPLES_H
#define DSP_SAMPLES_H

#include <stddef.h>
#include <stdint.h>

enum sample_format {
	SAMPLE_S16,
	SAMPLE_S24_PACKED,
	SAMPLE_S32,
	SAMPLE_S24_IN_32
};

/*
 * Frames of `channels` integers. Channel n of our floats is their channel slots[n]; without
 * `slots`, the order is the same. Floats of one channel are written to every slot.
 */
struct sample_layout {
	enum sample_format format;
	unsigned int channels;
	const unsigned int *slots;
	unsigned int slot_count;
};

/* The format of a USB stream whose samples take 2, 3 or 4 bytes. */
static inline enum sample_format sample_format_packed(unsigned int bytes)
{
	return (enum sample_format)(bytes - 2);
}

static inline unsigned int sample_format_bytes(enum sample_format format)
{
	return format == SAMPLE_S24_IN_32 ? 4 : format + 2;
}

void samples_decode(float *to, unsigned int channels, const void *from,
		    const struct sample_layout *layout, size_t frames);

/* The gain costs nothing, as each sample is scaled anyway. */
void samples_encode_at(float gain, void *to, const struct sample_layout *layout, const float *from,
		       unsigned int channels, size_t frames);

static inline void samples_encode(void *to, const struct sample_layout *layout, const float *from,
				  unsigned int channels, size_t frames)
{
	samples_encode_at(1, to, layout, from, channels, frames);
}

/* Like samples_encode into SAMPLE_S32, but from integers, which have more bits than a float. */
void samples_place(int32_t *to, const struct sample_layout *layout, const int32_t *from,
		   unsigned int channels, size_t frames);

/* A straight fade from just below that frame to silence, on the layout's slots. */
void samples_encode_fade(float gain, void *to, const struct sample_layout *layout,
			 const float *last_frame, unsigned int channels, size_t frames);

#endif
