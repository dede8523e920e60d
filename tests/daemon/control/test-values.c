// SPDX-License-Identifier: MIT
#include "tests/lib/rig.h"

struct ear {
	struct control_listener listener;
	struct control_write last;
	unsigned int count, finishes;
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
	assert_null(control_look_up(rig.values.table, "", &error));
	for (unsigned int id = 0; id < rig.values.table->total; id++)
		assert_int_equal(rig.values.table->rows[id].name[0] != 0,
				 id < rig.values.table->count);
}

static const char *apply(struct rig *rig, const char *name, const char *text)
{
	const struct control *control = control_named(rig->values.table, name);
	static char shown[CONTROL_TEXT_BYTES];
	struct control_order order;
	struct error error;

	assert_true(control_read_order(control, text, &order, &error));
	values_apply(&rig->values, control, &order, ORIGIN_SET);
	return control_to_text(control, values_get(&rig->values, control, ALL_CHANNELS), shown);
}

#define INPUTS(first, second) \
	"'microphone': {'inputs': {'" first "': {}, '" second "': {'slots': [1]}}}"

static void steps_stop_at_the_ends_and_choices_go_round(void **state)
{
	struct rig rig;

	rig_start(&rig, "{'chat': {}, " INPUTS("Mic", "Up") "}");
	assert_string_equal(apply(&rig, "speaker.volume", "-1"), "-1 dB");
	assert_string_equal(apply(&rig, "speaker.volume", "up"), "0 dB");
	assert_string_equal(apply(&rig, "speaker.volume", "UP"), "0 dB");
	assert_string_equal(apply(&rig, "speaker.volume", "default"), "-12 dB");
	assert_string_equal(apply(&rig, "chat.mix", "down"), "-5 %");
	assert_string_equal(apply(&rig, "chat.mute", "toggle"), "on");
	assert_string_equal(apply(&rig, "chat.mute", "toggle"), "off");
	assert_string_equal(apply(&rig, "microphone.input", "down"), "Up");
	assert_string_equal(apply(&rig, "microphone.input", "up"), "Up");
	assert_string_equal(apply(&rig, "microphone.input", "toggle"), "Mic");
}

static bool forbid_opening(struct control_listener *listener, const struct control_write *write,
			   const int32_t *wanted)
{
	return write->control->feature == FEATURE_MUTE && !wanted[0];
}

static void count_finishes(struct control_listener *listener)
{
	container_of(listener, struct ear, listener)->finishes++;
}

static void a_listener_can_forbid_a_change_and_hears_of_a_preset_as_one(void **state)
{
	struct ear ear = {
		{ .written = on_written, .forbids = forbid_opening, .finished = count_finishes }
	};
	struct rig rig;

	rig_start(&rig, "{'presets': {'a': {}, 'b': {'controls': {'speaker.volume': -40, "
			"'microphone.mute': true}}}}");
	values_listen(&rig.values, &ear.listener);
	apply(&rig, "speaker.preset", "b");
	assert_int_equal(ear.count, 3);
	assert_int_equal(ear.finishes, 1);
	assert_string_equal(apply(&rig, "microphone.mute", "off"), "on");
	assert_true(ear.last.overruled && !ear.last.changed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_listener_hears_each_write_with_its_origin),
		cmocka_unit_test(steps_stop_at_the_ends_and_choices_go_round),
		cmocka_unit_test(a_listener_can_forbid_a_change_and_hears_of_a_preset_as_one),
		cmocka_unit_test(controls_without_a_name_cannot_be_asked_for),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
