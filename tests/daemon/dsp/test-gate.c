#include "daemon/dsp/gate.h"
#include "tests/lib/check.h"
#include "tests/lib/signals.h"

#define RATE 16000
#define MS (RATE / 1000)

/* The gain at the end of so long a steady sound, which the other channel shares. */
static double gain_after(struct gate *gate, float sample, size_t frames)
{
	float frame[2] = { 0 };

	for (size_t i = 0; i < frames; i++) {
		frame[0] = 0.0001f;
		frame[1] = sample;
		gate_process(gate, frame, 1);
	}
	return frame[0] / 0.0001f;
}

static void it_opens_at_once_and_closes_after_a_pause(void **state)
{
	struct gate gate;

	gate_init(&gate, 2, RATE, -40);
	assert_near(gain_after(&gate, 0.009f, 100 * MS), 0, 0);
	assert_between(gain_after(&gate, -0.011f, 1), 1e-6, 0.01);
	assert_near(gain_after(&gate, -0.011f, 2 * MS), 1, 0);
	assert_near(gain_after(&gate, 0, 190 * MS), 1, 0);
	assert_near(gain_after(&gate, 0, 60 * MS), 0.5, 0.05);
	assert_near(gain_after(&gate, 0, 55 * MS), 0, 0);
}

static void a_sound_near_the_threshold_does_not_flutter(void **state)
{
	struct gate gate;

	gate_init(&gate, 2, RATE, -40);
	gain_after(&gate, 0.011f, 1);
	assert_near(gain_after(&gate, 0.006f, 1000 * MS), 1, 0);
	assert_near(gain_after(&gate, 0.004f, 310 * MS), 0, 0);
}

static void a_new_gate_goes_on_from_the_old(void **state)
{
	struct gate none = { 0 }, gate, next;

	gate_init(&gate, 2, RATE, -40);
	assert_true(gate_adopt(&gate, &none));
	assert_near(gain_after(&gate, 0, 1), 1, 0);
	gain_after(&gate, 0, 400 * MS);
	gate_init(&next, 2, RATE, -30);
	assert_true(gate_adopt(&next, &gate));
	assert_near(gain_after(&next, 0.02f, 10 * MS), 0, 0);
	assert_false(gate_adopt(&none, &next));
	assert_false(gate_is_on(&none));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_opens_at_once_and_closes_after_a_pause),
		cmocka_unit_test(a_sound_near_the_threshold_does_not_flutter),
		cmocka_unit_test(a_new_gate_goes_on_from_the_old),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
