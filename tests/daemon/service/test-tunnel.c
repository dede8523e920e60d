// SPDX-License-Identifier: MIT
/* The feature report, with programs on the host that behave and programs that do not. */
#include <dirent.h>

#include "daemon/service/tunnel.h"
#include "tests/daemon/service/fakes/program.h"

#define GET "{'command': 'get', 'control': 'speaker.volume'}"
#define GOT(db) "{'ok':true,'controls':{'speaker.volume':" #db "}}"

static struct program programs[TUNNEL_CONNECTIONS + 1];

static struct program *start(unsigned int index)
{
	static uint32_t client = 0x80000000;

	if (!board.headset)
		board_call();
	programs[index] = (struct program){ .client = ++client };
	return &programs[index];
}

static int count_files(void)
{
	DIR *folder = opendir("/proc/self/fd");
	int count = 0;

	assert_non_null(folder);
	while (folder && readdir(folder))
		count++;
	if (folder)
		closedir(folder);
	return count;
}

static void long_lines_cross_in_both_directions(void **state)
{
	struct program *program = start(0);

	assert_contains(program_ask(program, "{'command': 'hello'}"), "'protocol':1,");
	assert_string_equal(program_ask(program, "%60000s" GET, ""), GOT(-12));
	assert_contains(program_ask(program, "{'command': 'report'}"), "is ready on fake");
	assert_contains(program_ask(program, "{'command': 'meters'}"),
			"'speaker':{'levels_dbfs':[-3");
	assert_contains(program_ask(program, "{'command': 'press', 'button': 'mute'}"),
			"only on the board");
	assert_contains(program_ask(program, "%70000s" GET, ""), "at most 64 KiB");
	assert_null(program_wait(program));
}

/* Each step up must count once, however the reports are lost, repeated and mixed. */
static void programs_that_get_in_each_others_way_lose_and_repeat_nothing(void **state)
{
	enum {
		STEPS = 12
	};
	unsigned int replies[TUNNEL_CONNECTIONS] = { 0 }, total = 0;
	uint64_t random = 1;

	for (unsigned int i = 0; i < TUNNEL_CONNECTIONS; i++) {
		start(i);
		for (int step = 0; step < STEPS; step++)
			program_send(&programs[i],
				     "%300s{'command': 'set', 'control': 'speaker.volume', "
				     "'value': 'down'}"
				     "\n{'command': 'describe'}",
				     "");
	}
	for (int round = 0; total < 2 * STEPS * TUNNEL_CONNECTIONS; round++) {
		const unsigned int i = unit_random(&random, TUNNEL_CONNECTIONS);
		struct json_object *reply;

		assert_below(round, 20000);
		program_write(&programs[i]);
		if (unit_random(&random, 2))
			program_write(&programs[unit_random(&random, TUNNEL_CONNECTIONS)]);
		board_wait(unit_random(&random, 2));
		if (unit_random(&random, 4))
			program_read(&programs[i]);
		assert_false(programs[i].is_closed);
		for (; (reply = program_take(&programs[i])); total++) {
			assert_int_equal(json_object_object_length(
						 json_object_object_get(reply, "controls")) > 1,
					 replies[i]++ % 2);
			json_object_put(reply);
		}
	}
	assert_near(board_get("speaker.volume"), -12 - STEPS * TUNNEL_CONNECTIONS, 0);
}

static void one_that_vanishes_in_mid_message_leaves_nothing_behind(void **state)
{
	struct program *gone = start(0), *next = start(1);
	const int files = count_files();

	program_send(gone, "{'command': 'set', 'control': 'speaker.volume', 'value': 0}%600s", "");
	program_write(gone);
	board_wait(1);
	program_read(gone);
	assert_string_equal(program_ask(next, GET), GOT(-12));
	host_set_streaming(false);
	board_wait(1000 * TUNNEL_SILENCE_S + 5100);
	assert_int_equal(count_files(), files);
	assert_null(program_wait(gone));
	assert_near(board_get("speaker.volume"), -12, 0);
}

static void a_fifth_program_displaces_the_quietest(void **state)
{
	for (unsigned int i = 0; i < TUNNEL_CONNECTIONS; i++)
		assert_string_equal(program_ask(start(i), GET), GOT(-12));
	assert_string_equal(program_ask(&programs[0], GET), GOT(-12));
	assert_string_equal(program_ask(start(TUNNEL_CONNECTIONS), GET), GOT(-12));
	assert_null(program_ask(&programs[1], GET));
	assert_string_equal(program_ask(&programs[0], GET), GOT(-12));
}

static void a_listener_that_reads_nothing_is_closed_and_the_others_go_on(void **state)
{
	struct program *deaf = start(0), *keen = start(1);
	int events = 0;

	assert_string_equal(program_ask(deaf, "{'command': 'events'}"), "{'ok':true}");
	assert_string_equal(program_ask(keen, "{'command': 'events'}"), "{'ok':true}");
	for (int i = 0; i < 1500; i++) {
		host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, (-20 - i % 2) * CONTROL_SCALE);
		assert_contains(program_wait(keen), "'source':'host'}");
	}
	while (program_wait(deaf))
		events++;
	assert_in_range(events, 100, 1499);
}

static void a_problem_is_an_event(void **state)
{
	struct program *program = start(0);
	const char *line = program_ask(program, "{'command': 'events'}");

	card_set_absent(0, true);
	while (!strstr(line, "'event':'problems'") || !strstr(line, "trying again"))
		line = program_wait(program);
	card_set_absent(0, false);
	while (!strstr(line, "'event':'problems'") || strstr(line, "trying again"))
		line = program_wait(program);
}

static void a_connection_outlasts_a_replug_but_not_a_restart(void **state)
{
	struct program *program = start(0);

	assert_string_equal(
		program_ask(program, "{'command': 'config', 'set': {'device.product': 'New'}}"),
		"{'ok':true,'replugged':true}");
	assert_int_equal(board.gadgets, 2);
	board_stop();
	board_call();
	assert_null(program_ask(program, GET));
}

static void garbage_harms_no_other_program(void **state)
{
	struct program *program = start(0);
	uint64_t random = 2;

	for (int round = 0; round < 3000; round++) {
		uint8_t report[HID_REMOTE_BYTES];

		for (size_t i = 0; i < sizeof(report); i++)
			report[i] = unit_random(&random, i < 17 ? 2 : 256);
		report[0] = HID_REMOTE_ID;
		report[1] = 1;
		memset(report + 6, 0, unit_random(&random, 2) ? 11 : 3);
		host_write_report(report, 1 + unit_random(&random, sizeof(report)));
		host_read_report(report);
		if (round % 10 == 0)
			assert_string_equal(program_ask(program, GET), GOT(-12));
	}
	assert_near(board_ear_db(), -12, 0.5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOARD_TEST(long_lines_cross_in_both_directions),
		BOARD_TEST(programs_that_get_in_each_others_way_lose_and_repeat_nothing),
		BOARD_TEST(one_that_vanishes_in_mid_message_leaves_nothing_behind),
		BOARD_TEST(a_fifth_program_displaces_the_quietest),
		BOARD_TEST(a_listener_that_reads_nothing_is_closed_and_the_others_go_on),
		BOARD_TEST(a_problem_is_an_event),
		BOARD_TEST(a_connection_outlasts_a_replug_but_not_a_restart),
		BOARD_TEST(garbage_harms_no_other_program),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
