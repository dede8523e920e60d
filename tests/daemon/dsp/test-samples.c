// SPDX-License-Identifier: MIT
/* Integer samples to floats and back: exactness, rounding, saturation and slots. */
#include "daemon/dsp/samples.h"
#include "support/bytes.h"
#include "tests/lib/unit.h"

#define BLOCK 67 /* Odd, so that a vectorised loop also runs its remainder. */

static const struct {
	enum sample_format format;
	unsigned int bytes, bits;
} formats[] = {
	{ SAMPLE_S16, 2, 16 },
	{ SAMPLE_S24_PACKED, 3, 24 },
	{ SAMPLE_S24_IN_32, 4, 24 },
	{ SAMPLE_S32, 4, 32 },
};

static void up_to_24_bits_survive_the_round_trip(void **state)
{
	for (size_t f = 0; f < COUNT(formats); f++) {
		const struct sample_layout layout = { formats[f].format, 1 };
		const unsigned int bytes = formats[f].bytes;
		const int64_t full = INT64_C(1) << (formats[f].bits - 1);
		const int64_t step = formats[f].bits == 16 ? 1 : full >> 23;
		/* 2^24 - 1 is a multiple of 17, so this meets both ends. */
		const int64_t stride = formats[f].bits == 16 ? 1 : 17 * step;

		(void)state;
		for (int64_t first = -full; first < full; first += BLOCK * stride) {
			uint32_t in[BLOCK], out[BLOCK];
			float samples[BLOCK];

			for (int i = 0; i < BLOCK; i++)
				le_put((uint8_t *)in + i * bytes, bytes,
				       MIN(first + i * stride, full - step));
			samples_decode(samples, 1, in, &layout, BLOCK);
			assert_near(samples[0], (double)first / full, 0);
			samples_encode(out, &layout, samples, 1, BLOCK);
			assert_memory_equal(out, in, BLOCK * bytes);
		}
	}
}

static int32_t encoded(size_t f, float sample)
{
	uint32_t out[BLOCK];
	float samples[BLOCK];

	for (int i = 0; i < BLOCK; i++)
		samples[i] = sample;
	samples_encode(out, &(struct sample_layout){ formats[f].format, 1 }, samples, 1, BLOCK);
	assert_memory_equal(out, (uint8_t *)out + (BLOCK - 1) * formats[f].bytes, formats[f].bytes);
	return le_get_signed((uint8_t *)out, formats[f].bytes);
}

static void samples_round_to_nearest_and_saturate(void **state)
{
	static const float loud[] = { 1, 1.5f, 1e30f, INFINITY };

	(void)state;
	for (size_t f = 0; f < COUNT(formats); f++) {
		const float full = ldexpf(1, (int)formats[f].bits - 1);

		for (size_t i = 0; i < COUNT(loud); i++) {
			assert_between(encoded(f, loud[i]), (double)full - (f == 3 ? 128 : 1),
				       (double)full - 1);
			assert_near(encoded(f, -loud[i]), -full, 0);
		}
		assert_between(encoded(f, NAN), -full, full);
		for (int sign = -1; formats[f].bits < 32 && sign <= 1; sign += 2) {
			assert_int_equal(encoded(f, sign * 0.4f / full), 0);
			assert_int_equal(encoded(f, sign * 0.6f / full), sign);
		}
	}
}

static void the_top_byte_of_24_in_32_is_ignored(void **state)
{
	const uint32_t in[] = { 0x00c00000, 0xab400000 };
	float samples[2];

	(void)state;
	samples_decode(samples, 2, in, &(struct sample_layout){ SAMPLE_S24_IN_32, 2 }, 1);
	assert_near(samples[0], -0.5, 0);
	assert_near(samples[1], 0.5, 0);
}

static void slots_choose_the_channels(void **state)
{
	const int16_t in[] = { 1, 2, 3, 4, 5, 6, 7, 8 };
	const unsigned int slots[] = { 3, 1 }, swapped[] = { 1, 0 };
	const struct sample_layout four = { SAMPLE_S16, 4, slots, 2 };
	int16_t out[8] = { 0 };
	float samples[4];

	(void)state;
	samples_decode(samples, 2, in, &four, 2);
	assert_near(samples[0] * 32768, 4, 0);
	samples_encode(out, &four, samples, 2, 2);
	assert_memory_equal(out, ((int16_t[]){ 0, 2, 0, 4, 0, 6, 0, 8 }), sizeof(out));

	/* One channel of a pair in, and that channel to both out. */
	samples_decode(samples, 1, in, &(struct sample_layout){ SAMPLE_S16, 2, swapped, 1 }, 4);
	samples_encode(out, &(struct sample_layout){ SAMPLE_S16, 2, swapped, 2 }, samples, 1, 4);
	assert_memory_equal(out, ((int16_t[]){ 2, 2, 4, 4, 6, 6, 8, 8 }), sizeof(out));
}

/* Blocks go in vectors or groups, and a lone frame by the plain loop. */
static void a_block_gives_what_its_frames_give_one_by_one(void **state)
{
	static const unsigned int slots[] = { 0, 1 };
	uint64_t random = 1;

	for (size_t i = 0; i < 3 * COUNT(formats); i++) {
		const unsigned int channels = i % 3 ? 1 : 2, bytes = 2 * formats[i / 3].bytes;
		const struct sample_layout layout = { formats[i / 3].format, 2,
						      slots + (i % 3 == 2), channels };
		uint32_t in[2 * BLOCK], out[2][2 * BLOCK] = { 0 };
		float samples[2][2 * BLOCK] = { 0 };

		for (size_t at = 0; at < sizeof(in); at++)
			((uint8_t *)in)[at] = (uint8_t)unit_random(&random, 256);
		samples_decode(samples[0], channels, in, &layout, BLOCK);
		samples_encode_at(1.7f, out[0], &layout, samples[0], channels, BLOCK);
		for (size_t frame = 0; frame < BLOCK; frame++) {
			float *sample = samples[1] + frame * channels;

			samples_decode(sample, channels, (uint8_t *)in + frame * bytes, &layout, 1);
			samples_encode_at(1.7f, (uint8_t *)out[1] + frame * bytes, &layout, sample,
					  channels, 1);
		}
		assert_memory_equal(samples[0], samples[1], sizeof(samples[0]));
		assert_memory_equal(out[0], out[1], sizeof(out[0]));
	}
}

static void placing_keeps_all_32_bits(void **state)
{
	const int32_t in[] = { INT32_MAX, INT32_MIN + 1 };
	int32_t out[3] = { 0 };

	(void)state;
	samples_place(out, &(struct sample_layout){ SAMPLE_S32, 3, (unsigned int[]){ 2, 0 }, 2 },
		      in, 2, 1);
	assert_memory_equal(out, ((int32_t[]){ INT32_MIN + 1, 0, INT32_MAX }), sizeof(out));
}

static void a_fade_runs_straight_to_silence_in_every_format(void **state)
{
	static const unsigned int slots[] = { 1, 0,
					      1 }; /* Swapped, or from the second on, straight. */
	static const float last[] = { 2, -0.5f };

	(void)state;
	for (size_t n = 0; n < 2 * COUNT(formats); n++) {
		const struct sample_layout layout = { formats[n / 2].format, 2, slots + n % 2, 2 };
		int32_t encoded[2 * 10];
		float decoded[2 * 10];

		samples_encode_fade(0.8f, encoded, &layout, last, 2, 10);
		samples_decode(decoded, 2, encoded, &layout, 10);
		for (size_t i = 0; i < 10; i++) {
			assert_near(decoded[2 * i], 0.1 * (double)(9 - i), 1e-4);
			assert_near(decoded[2 * i + 1], -0.04 * (double)(9 - i), 1e-4);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_fade_runs_straight_to_silence_in_every_format),
		cmocka_unit_test(up_to_24_bits_survive_the_round_trip),
		cmocka_unit_test(samples_round_to_nearest_and_saturate),
		cmocka_unit_test(the_top_byte_of_24_in_32_is_ignored),
		cmocka_unit_test(slots_choose_the_channels),
		cmocka_unit_test(a_block_gives_what_its_frames_give_one_by_one),
		cmocka_unit_test(placing_keeps_all_32_bits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
