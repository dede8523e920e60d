// SPDX-License-Identifier: MIT
/* Each loop is inlined with constant strides for the usual layouts, so that it is vectorised. */
#include "daemon/dsp/samples.h"

#include <endian.h>
#include <stdbool.h>

#include "daemon/dsp/vfp.h"
#include "support/bytes.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define FOR_SAMPLES for (size_t i = done; i < count; i++)

static ALWAYS_INLINE void decode(float *restrict to, size_t to_stride, const void *restrict from,
				 size_t stride, enum sample_format format, size_t count)
{
	const uint8_t *bytes = from;
	const uint16_t *narrow = from;
	const uint32_t *wide = from;
	size_t done = 0;

	switch (format) {
	case SAMPLE_S16:
		if (to_stride == 1 && stride == 1)
			done = vfp_decode_16(to, from, count);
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
		if (to_stride == 1 && stride == 2)
			done = vfp_decode_32_of_pairs(to, from, count);
		FOR_SAMPLES to[i * to_stride] = (int32_t)le32toh(wide[i * stride]) * 0x1p-31f;
		break;
	}
}

static ALWAYS_INLINE float saturate(float value, float low, float high)
{
	value = value > low ? value : low;
	return value < high ? value : high;
}

#if defined(__arm__) && defined(__ARM_FP) && defined(__ARM_FEATURE_SAT)
/* These processors clamp slowly by comparing, and for nothing as they convert. */
static ALWAYS_INLINE uint16_t to_16(float sample, float gain)
{
	int32_t rounded;

	__asm__("vcvtr.s32.f32 %0, %1" : "=t"(rounded) : "t"(sample * (gain * 0x1p15f)));
	__asm__("ssat %0, #16, %0" : "+r"(rounded));
	return (uint16_t)rounded;
}

static ALWAYS_INLINE int32_t to_32(float sample, float gain)
{
	int32_t value;

	__asm__("vcvt.s32.f32 %0, %1" : "=t"(value) : "t"(sample * (gain * 0x1p31f)));
	return value;
}
#else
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
#endif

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
	size_t done = 0;

	switch (format) {
	case SAMPLE_S16:
		if (stride == 1 && from_stride == 1)
			done = vfp_encode_16(to, from, gain * 0x1p15f, count);
		FOR_SAMPLES narrow[i * stride] = htole16(to_16(from[i * from_stride], gain));
		break;
	case SAMPLE_S24_PACKED:
		FOR_SAMPLES le_put(bytes + 3 * i * stride, 3, to_24(from[i * from_stride], gain));
		break;
	case SAMPLE_S24_IN_32:
		FOR_SAMPLES wide[i * stride] = htole32(to_24(from[i * from_stride], gain));
		break;
	case SAMPLE_S32:
		if (stride == 1 && from_stride == 1)
			done = vfp_encode_32(to, from, gain * 0x1p31f, count);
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

static ALWAYS_INLINE void fade(uint8_t *to, size_t stride_bytes, enum sample_format format,
			       int32_t step, size_t count)
{
	for (int32_t value = step * (int32_t)(count - 1); count--;
	     value -= step, to += stride_bytes) {
		if (format == SAMPLE_S16)
			*(uint16_t *)to = htole16((uint16_t)(value >> 16));
		else if (format == SAMPLE_S24_PACKED)
			le_put(to, 3, (uint32_t)(value >> 8));
		else
			*(uint32_t *)to =
				htole32((uint32_t)(format == SAMPLE_S32 ? value : value >> 8));
	}
}

/* A codec's usual frame, both slots at once. */
static void fade_pair(uint32_t *to, int32_t left_step, int32_t right_step, size_t count)
{
	int32_t left = left_step * (int32_t)(count - 1), right = right_step * (int32_t)(count - 1);

	for (size_t i = 0; i < count; i++, left -= left_step, right -= right_step) {
		to[2 * i] = htole32((uint32_t)left);
		to[2 * i + 1] = htole32((uint32_t)right);
	}
}

static int32_t fade_step(float sample, size_t frames)
{
	return to_32(saturate(sample, -1, 1), 1 / (float)(int)frames);
}

void samples_encode_fade(float gain, void *to, const struct sample_layout *layout,
			 const float *last_frame, unsigned int channels, size_t frames)
{
	const size_t bytes = sample_format_bytes(layout->format), stride = layout->channels * bytes;

	if (layout->format == SAMPLE_S32 && channels == 2 && is_identity(layout, channels)) {
		fade_pair(to, fade_step(last_frame[0] * gain, frames),
			  fade_step(last_frame[1] * gain, frames), frames);
		return;
	}
	for (unsigned int i = 0; i < layout->slot_count; i++)
		fade((uint8_t *)to + layout->slots[i] * bytes, stride, layout->format,
		     fade_step(last_frame[channels == 1 ? 0 : i] * gain, frames), frames);
}

void samples_place(int32_t *to, const struct sample_layout *layout, const int32_t *from,
		   unsigned int channels, size_t frames)
{
	for (unsigned int i = 0; i < layout->slot_count; i++)
		for (size_t frame = 0; frame < frames; frame++)
			to[frame * layout->channels + layout->slots[i]] =
				from[frame * channels + (channels == 1 ? 0 : i)];
}
