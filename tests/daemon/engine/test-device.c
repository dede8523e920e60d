// SPDX-License-Identifier: MIT
/* Whole blocks into a device's ring and out of it. */
#include "tests/daemon/engine/fake-device.h"

#define FRAMES 10
#define BEFORE_END 4

static struct fake_device *near_the_rings_end(enum direction direction, struct probe *probe)
{
	struct fake_device *fake = test_calloc(1, sizeof(*fake));

	fake->direction = direction;
	fake->probe = probe;
	fake->step_frames = 1;
	fake_device_start(fake, 48000, false, 0);
	fake->device.hardware = fake->device.application = FAKE_BUFFER_FRAMES - BEFORE_END;
	return fake;
}

static void a_write_wraps_and_touches_nothing_else(void **state)
{
	struct probe probe = { 0 };
	struct fake_device *fake = near_the_rings_end(PLAYBACK, &probe);
	int32_t block[2 * FRAMES];

	for (size_t i = 0; i < COUNT(block); i++)
		block[i] = (int32_t)i + 1;
	device_write_frames(&fake->device, block, FRAMES);
	assert_int_equal(fake->device.application, fake->device.hardware + FRAMES);
	for (size_t i = 0; i < COUNT(fake->ring); i++) {
		size_t at = (i + 2 * BEFORE_END) % COUNT(fake->ring);

		assert_int_equal(fake->ring[i], at < COUNT(block) ? block[at] : 0);
	}
	test_free(fake);
}

static void a_read_wraps_and_ends_at_the_hardware(void **state)
{
	struct probe probe = { 0 };
	struct fake_device *fake = near_the_rings_end(CAPTURE, &probe);
	int32_t block[2 * (FRAMES + 1)] = { 0 };

	for (size_t i = 0; i < COUNT(fake->ring); i++)
		fake->ring[i] = (int32_t)((i + 2 * BEFORE_END) % COUNT(fake->ring)) + 1;
	fake->device.hardware += FRAMES;
	assert_int_equal(device_read_frames(&fake->device, block, FRAMES + 1), FRAMES);
	assert_int_equal(fake->device.application, fake->device.hardware);
	for (size_t i = 0; i < COUNT(block); i++)
		assert_int_equal(block[i], i < 2 * FRAMES ? i + 1 : 0);
	test_free(fake);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_write_wraps_and_touches_nothing_else),
		cmocka_unit_test(a_read_wraps_and_ends_at_the_hardware),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
