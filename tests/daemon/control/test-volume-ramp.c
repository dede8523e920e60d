// SPDX-License-Identifier: MIT
#include "daemon/control/volume-ramp.h"
#include "tests/lib/unit.h"

#define SOFTWARE_DELAY_S 0.025

/* From -60 to +6 dB. */
struct knob {
	struct mixer_control control;
	double step_db;
	long values[2];
	bool writes_fail, reads_fail;

	struct volume_ramp ramp;
	struct volume_report report;
	double now_s;
};

static struct knob *knob_of(struct mixer_control *control)
{
	return container_of(control, struct knob, control);
}

static bool read_knob(struct mixer_control *control, long *lowest, long *highest)
{
	const long *values = knob_of(control)->values;

	*lowest = MIN(values[0], values[1]);
	*highest = MAX(values[0], values[1]);
	return !knob_of(control)->reads_fail;
}

static bool write_knob(struct mixer_control *control, long value)
{
	struct knob *knob = knob_of(control);

	assert_between(value, control->min, control->max);
	if (!knob->writes_fail)
		knob->values[0] = knob->values[1] = value;
	return !knob->writes_fail;
}

static double to_db(struct mixer_control *control, long value)
{
	return -60 + (double)value * knob_of(control)->step_db;
}

static long from_db(struct mixer_control *control, double gain_db)
{
	return CLAMP(lround(ceil((gain_db + 60) / knob_of(control)->step_db)), 0, control->max);
}

static double hardware_db(struct knob *knob)
{
	return to_db(&knob->control, MAX(knob->values[0], knob->values[1]));
}

static double total_db(struct knob *knob)
{
	return hardware_db(knob) + knob->report.software_db;
}

static void step(struct knob *knob, double wanted_db)
{
	knob->now_s += fmax(knob->report.next_step_s, 0);
	knob->report = volume_ramp_step(&knob->ramp, wanted_db, knob->now_s);
	assert_below(hardware_db(knob), knob->report.highest_db);
}

static void settle(struct knob *knob, double wanted_db)
{
	for (int steps = 0; step(knob, wanted_db), knob->report.next_step_s >= 0; steps++)
		assert_below(steps, 300);
	assert_near(total_db(knob), wanted_db, 1e-9);
	assert_int_equal(knob->values[0], knob->values[1]);
}

static void start(struct knob *knob, double step_db, double wanted_db)
{
	static const struct mixer_control_ops ops = { read_knob, write_knob, to_db, from_db };

	*knob = (struct knob){ { &ops, 0, lround(66 / step_db) }, step_db, { 5, 9 } };
	volume_ramp_init(&knob->ramp, &knob->control, 0, SOFTWARE_DELAY_S);
	step(knob, wanted_db);
	assert_near(total_db(knob), wanted_db, 1e-9);
}

static void it_moves_in_small_steps_that_were_announced(void **state)
{
	struct knob knob;
	uint64_t random = 1;

	start(&knob, 0.25, -12);
	for (int move = 0; move < 50; move++) {
		double wanted_db = -0.25 * unit_random(&random, 240);

		do {
			double before_db = hardware_db(&knob),
			       announced_db = knob.report.highest_db;

			step(&knob, wanted_db);
			assert_near(hardware_db(&knob), before_db, 0.5);
			assert_below(hardware_db(&knob), announced_db);
			assert_below(total_db(&knob), wanted_db + 1e-9);
		} while (knob.report.next_step_s >= 0);
		assert_near(total_db(&knob), wanted_db, 1e-9);
	}
}

static void a_rise_goes_beyond_its_first_target_only_after_the_delay(void **state)
{
	struct knob knob;
	double asked_s;

	start(&knob, 0.5, -30);
	while (hardware_db(&knob) < -22)
		step(&knob, -20);
	asked_s = knob.now_s;
	while (hardware_db(&knob) <= -20)
		step(&knob, -10);
	assert_between(knob.now_s - asked_s, SOFTWARE_DELAY_S, 2 * SOFTWARE_DELAY_S);
	settle(&knob, -10);
}

static void a_coarse_control_rises_only_once_software_has_made_room(void **state)
{
	struct knob knob;
	double start_s;

	start(&knob, 6, -12);
	start_s = knob.now_s;
	do
		step(&knob, -11);
	while (hardware_db(&knob) == -12);
	assert_near(hardware_db(&knob), -6, 0);
	assert_near(knob.report.software_db, -5, 0);
	assert_above(knob.now_s - start_s, SOFTWARE_DELAY_S);
}

static void software_makes_up_what_lies_beyond_the_control(void **state)
{
	struct knob knob;

	start(&knob, 0.5, 5);
	assert_near(hardware_db(&knob), 0, 0);
	settle(&knob, -80);
	assert_near(hardware_db(&knob), -60, 0);
}

static void a_faulty_control_is_never_louder_than_asked(void **state)
{
	struct knob knob;

	for (int reads = 0; reads < 2; reads++) {
		start(&knob, 0.5, 0);
		knob.writes_fail = true;
		knob.reads_fail = reads;
		for (int steps = 0; step(&knob, -40), !knob.report.fault; steps++) {
			assert_below(total_db(&knob), -40);
			assert_below(steps, 20);
		}
		for (int i = 0; i < 3; i++) {
			step(&knob, -40);
			assert_int_equal(knob.report.fault, VOLUME_FAILED);
			assert_below(total_db(&knob), -40);
			assert_above(knob.report.next_step_s, 0.1);
		}
		knob.writes_fail = knob.reads_fail = false;
		step(&knob, -40);
		assert_below(total_db(&knob), -40);
		settle(&knob, -40);
	}
}

static void what_another_program_moves_is_put_back(void **state)
{
	struct knob knob;

	for (long moved = 0; moved <= 132; moved += 12) {
		start(&knob, 0.5, -31);
		knob.values[1] = moved;
		step(&knob, -31);
		assert_int_equal(knob.report.fault, VOLUME_MOVED);
		assert_below(total_db(&knob), -31);
		settle(&knob, -31);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_moves_in_small_steps_that_were_announced),
		cmocka_unit_test(a_rise_goes_beyond_its_first_target_only_after_the_delay),
		cmocka_unit_test(a_coarse_control_rises_only_once_software_has_made_room),
		cmocka_unit_test(software_makes_up_what_lies_beyond_the_control),
		cmocka_unit_test(a_faulty_control_is_never_louder_than_asked),
		cmocka_unit_test(what_another_program_moves_is_put_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
