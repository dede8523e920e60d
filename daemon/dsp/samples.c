// SPDX-License-Identifier: MIT
/* Each loop is inlined with constant strides for the usual layouts, so that it is vectorised. */
#include "daemon/dsp/samples.h"

#include <endian.h>
#include <stdbool.h>

#include "support/bytes.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define FOR_SAMPLES for (size_t i = 0; i < count; i++)

static ALWAYS_INLINE void decode(float *restrict to, size_t to_stride, const void *restrict from,
				 size_t stride, enum sample_format format, size_t count)
{
	const uint8_t *bytes = from;
	const uint16_t *narrow = from;
	const uint32_t *wide = from;

	switch (format) {
	case SAMPLE_S16:
		FOR_SAMPLES to[i * to_stride] = (int16_t)le16toh(narrow[i * stride]) * 0x1p-15f;
		break;
	case SAMPLE_S24_PACKED:
		FOR_SAMPLES to[i * to_stride] = le_get_signed(bytes + 3 * i * stride, 3) * 0x1p-23f;
		break;
	case SAMPLE_S24_IN_32:
		FOR_SAMPLES to[i * to_stride] =
			(int32_t)(le32toh(wide[i * stride]) << 8) * 0x1p-31f;
		break;
	case SAMPLE_S32:
		FOR_SAMPLES to[i * to_stride] = (int32_t)le32toh(wide[i * stride]) * 0x1p-31f;
		break;
	}
}

static ALWAYS_INLINE float saturate(float value, float low, float high)
{
	value = value > low ? value : low;
	return value < high ? value : high;
}

/* The offset makes truncation round to nearest. */
static ALWAYS_INLINE uint16_t to_16(float sample, float gain)
{
	return (uint16_t)((int32_t)saturate(sample * (gain * 0x1p15f) + 32768.5f, 0, 65535) -
			  32768);
}

static ALWAYS_INLINE int32_t to_32(float sample, float gain)
{
	return (int32_t)saturate(sample * (gain * 0x1p31f), -0x1p31f, 0x1.fffffep30f);
}

static ALWAYS_INLINE uint32_t to_24(float sample, float gain)
{
	return (uint32_t)(((int32_t)saturate(sample * (gain * 0x1p30f), -0x1p30f, 0x1p30f - 128) +
			   64) >>
			  7);
}

static ALWAYS_INLINE void encode(void *restrict to, size_t stride, enum sample_format format,
				 const float *restrict from, size_t from_stride, size_t count,
				 float gain)
{
	uint8_t *bytes = to;
	uint16_t *narrow = to;
	uint32_t *wide = to;

	switch (format) {
	case SAMPLE_S16:
		FOR_SAMPLES narrow[i * stride] = htole16(to_16(from[i * from_stride], gain));
		break;
	case SAMPLE_S24_PACKED:
		FOR_SAMPLES le_put(bytes + 3 * i * stride, 3, to_24(from[i * from_stride], gain));
		break;
	case SAMPLE_S24_IN_32:
		FOR_SAMPLES wide[i * stride] = htole32(to_24(from[i * from_stride], gain));
		break;
	case SAMPLE_S32:
		FOR_SAMPLES wide[i * stride] = htole32(to_32(from[i * from_stride], gain));
		break;
	}
}

static bool is_identity(const struct sample_layout *layout, unsigned int channels)
{
	for (unsigned int i = 0; layout->slots && i < layout->slot_count; i++)
		if (layout->slots[i] != i)
			return false;
	return layout->channels == channels;
}

void samples_decode(float *to, unsigned int channels, const void *from,
		    const struct sample_layout *layout, size_t frames)
{
	if (is_identity(layout, channels)) {
		decode(to, 1, from, 1, layout->format, frames * channels);
		return;
	}
	for (unsigned int i = 0; i < channels; i++) {
		const void *first = (const uint8_t *)from +
				    layout->slots[i] * sample_format_bytes(layout->format);

		if (channels == 1 && layout->channels == 2)
			decode(to, 1, first, 2, layout->format, frames);
		else
			decode(to + i, channels, first, layout->channels, layout->format, frames);
	}
}

void samples_encode_at(float gain, void *to, const struct sample_layout *layout, const float *from,
		       unsigned int channels, size_t frames)
{
	if (is_identity(layout, channels)) {
		encode(to, 1, layout->format, from, 1, frames * channels, gain);
		return;
	}
	for (unsigned int i = 0; i < layout->slot_count; i++)
		encode((uint8_t *)to + layout->slots[i] * sample_format_bytes(layout->format),
		       layout->channels, layout->format, from + (channels == 1 ? 0 : i), channels,
		       frames, gain);
}

void samples_place(int32_t *to, const struct sample_layout *layout, const int32_t *from,
		   unsigned int channels, size_t frames)
{
	for (unsigned int i = 0; i < layout->slot_count; i++)
		for (size_t frame = 0; frame < frames; frame++)
			to[frame * layout->channels + layout->slots[i]] =
				from[frame * channels + (channels == 1 ? 0 : i)];
}
