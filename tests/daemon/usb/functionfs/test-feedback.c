// SPDX-License-Identifier: MIT
/* Which form of feedback each kind of host ends up with, and how much it sends meanwhile. */
#include <math.h>

#include "daemon/usb/functionfs/feedback.h"
#include "tests/lib/unit.h"

#define LAG_PACKETS 8

enum reading {
	PER_PACKET,
	PER_MICROFRAME, /* And it owes whatever did not fit, as Microsoft's open driver does. */
	IGNORED,
};

struct link {
	struct feedback_form feedback;
	enum reading reading;
	unsigned int rate_hz, per_ms, packets;
	uint32_t values[LAG_PACKETS];
	double owed_frames;
};

static void start(struct link *link, enum reading reading, unsigned int rate_hz,
		  unsigned int per_ms)
{
	*link = (struct link){ link->feedback, reading, rate_hz, per_ms };
	feedback_start(&link->feedback, false, true, per_ms, rate_hz);
}

/* Returns how many frames more than asked the host has sent. */
static double run(struct link *link, unsigned int ms, double pitch)
{
	double nominal = link->rate_hz / (1000.0 * link->per_ms), surplus = 0;

	for (unsigned int i = 0; i < ms * link->per_ms; i++) {
		uint32_t *value = &link->values[link->packets++ % LAG_PACKETS];
		double heard = *value / 0x1p16, frames;

		if (!*value || link->reading == IGNORED)
			heard = nominal;
		else if (link->reading == PER_MICROFRAME)
			heard *= 8.0 / link->per_ms;
		else
			heard = CLAMP(heard, floor(nominal) - 1, floor(nominal) + 1);
		link->owed_frames += heard;
		frames = fmin(floor(link->owed_frames), floor(nominal) + 1);
		link->owed_frames -= frames;
		feedback_observe(&link->feedback, (size_t)frames, nominal * pitch);
		*value = feedback_value(&link->feedback, nominal * pitch);
		surplus += frames - nominal * pitch;
	}
	return surplus;
}

static const unsigned int formats[][2] = {
	{ 48000, 1 }, { 44100, 1 }, { 176400, 1 }, { 16000, 1 }, { 176400, 2 }, { 192000, 4 },
};

static void a_host_that_counts_packets_or_nothing_keeps_that_form(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		for (int step = -2; step <= 2; step++) {
			struct link link = { 0 };

			start(&link, PER_PACKET, formats[i][0], formats[i][1]);
			run(&link, LAG_PACKETS, 1 + step * 1e-3);
			assert_near(run(&link, 5000, 1 + step * 1e-3), 0, 3);
			assert_false(link.feedback.host_is_standard);
			start(&link, IGNORED, formats[i][0], formats[i][1]);
			run(&link, 5000, 1 + step * 1e-3);
			assert_false(link.feedback.host_is_standard);
		}
	}
}

static void a_host_that_counts_microframes_is_in_step_within_a_second(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct link link = { 0 };

		start(&link, PER_MICROFRAME, formats[i][0], formats[i][1]);
		run(&link, 1000, 1.0005);
		assert_near(run(&link, 5000, 1.0005), 0, 3);
		/* Its next stream is right from the start. */
		start(&link, PER_MICROFRAME, formats[i][0], formats[i][1]);
		assert_near(run(&link, 5000, 0.9995), 0, 3);
	}
}

static void a_host_that_only_caught_up_gets_its_form_back(void **state)
{
	struct link link = { 0 };

	start(&link, PER_PACKET, 48000, 1);
	link.owed_frames = 20;
	run(&link, 20, 1);
	assert_true(link.feedback.host_is_standard);
	run(&link, 200, 1);
	assert_near(run(&link, 1000, 1), 0, 1);
}

static void the_standard_forms_are_exact(void **state)
{
	struct feedback_form feedback = { 0 };

	feedback_start(&feedback, true, true, 1, 48000);
	assert_int_equal(feedback_value(&feedback, 48), 48 << 14);
	feedback_start(&feedback, false, false, 2, 48000);
	assert_int_equal(feedback_value(&feedback, 24), 6 << 16);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_host_that_counts_packets_or_nothing_keeps_that_form),
		cmocka_unit_test(a_host_that_counts_microframes_is_in_step_within_a_second),
		cmocka_unit_test(a_host_that_only_caught_up_gets_its_form_back),
		cmocka_unit_test(the_standard_forms_are_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
