// SPDX-License-Identifier: MIT
#include "tests/lib/rig.h"

struct ear {
	struct control_listener listener;
	struct control_write last;
	unsigned int count;
};

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct ear *ear = container_of(listener, struct ear, listener);

	ear->last = *write;
	ear->count++;
}

static void every_listener_hears_each_write_with_its_origin(void **state)
{
	struct ear ears[2] = { { { on_written } }, { { on_written } } };
	const struct control *volume;
	struct rig rig;

	rig_start(&rig, "{}");
	volume = control_named(rig.values.table, "speaker.volume");
	values_listen(&rig.values, &ears[0].listener);
	values_listen(&rig.values, &ears[1].listener);
	rig_set(&rig, (struct address){ 2, VOLUME }, 2, -20 * 256);
	assert_ptr_equal(ears[0].last.control, volume);
	assert_true(ears[0].last.origin == ORIGIN_HOST && ears[0].last.changed);

	values_unlisten(&rig.values, &ears[0].listener);
	values_set(&rig.values, volume, ALL_CHANNELS, -20 * 256, ORIGIN_SET);
	assert_true(ears[1].last.origin == ORIGIN_SET && !ears[1].last.changed);
	assert_int_equal(ears[0].count, 1);
	assert_int_equal(ears[1].count, 2);
}

static void controls_without_a_name_cannot_be_asked_for(void **state)
{
	struct error error;
	struct rig rig;

	rig_start(&rig, "{}");
	assert_non_null(control_find(rig.values.table, UNIT_MICROPHONE, FEATURE_OVERRIDE, 0));
	assert_null(values_find(&rig.values, "", &error));
	for (unsigned int id = 0; id < rig.values.table->total; id++)
		assert_int_equal(rig.values.table->rows[id].name[0] != 0,
				 id < rig.values.table->count);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_listener_hears_each_write_with_its_origin),
		cmocka_unit_test(controls_without_a_name_cannot_be_asked_for),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
