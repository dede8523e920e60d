// SPDX-License-Identifier: MIT
#include "daemon/dsp/meter.h"
#include "tests/lib/check.h"

#define FRAMES 13

static void each_channels_peak_is_found_anywhere(void **state)
{
	for (unsigned int channels = 1; channels <= METER_MAX_CHANNELS; channels++) {
		for (size_t at = 0; at < FRAMES * channels; at++) {
			float samples[FRAMES * METER_MAX_CHANNELS] = { 0 };
			struct meter meter = { 0 };

			samples[at] = -0.5f;
			assert_near(meter_add(&meter, samples, FRAMES, channels, 0.5f, 1), 0.25, 0);
			meter_end_interval(&meter);
			for (unsigned int channel = 0; channel < channels; channel++)
				assert_near(meter.peaks[channel],
					    channel == at % channels ? 0.25 : 0, 0);
			meter_end_interval(&meter);
			assert_near(meter.peaks[at % channels], 0, 0);
		}
	}
}

static void samples_above_the_ceiling_are_counted(void **state)
{
	static const float samples[] = { 0.1f, 0.25f, -0.3f, 0.9f };
	struct meter meter = { 0 };

	assert_near(meter_add(&meter, samples, 2, 2, 2, 0.5f), 1.8, 1e-6);
	meter_end_interval(&meter);
	assert_int_equal(meter.clipped, 2);
	assert_near(meter.peaks[1], 0.5, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_channels_peak_is_found_anywhere),
		cmocka_unit_test(samples_above_the_ceiling_are_counted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
