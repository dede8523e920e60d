// SPDX-License-Identifier: MIT
#include "daemon/service/dropouts.h"
#include "tests/lib/service.h"

static void a_storm_is_one_line_for_each_cause_with_its_remedy(void **state)
{
	struct engine_status status = { 0 };
	struct dropouts *dropouts;
	struct json_object *recent;
	struct service service;

	service_start(&service, "{}");
	dropouts = dropouts_new(&service.context);
	for (int i = 0; i < 100; i++) {
		status.streams[SPEAKER].counts.dropouts[DROPOUT_LATE]++;
		dropouts_follow(dropouts, &status);
	}
	status.streams[MICROPHONE].counts.dropouts[DROPOUT_CLOCK] = 2;
	dropouts_follow(dropouts, &status);
	dropouts_follow(dropouts, &status);
	assert_int_equal(service_logged(&service, "\n"), 0);
	assert_int_equal(json_object_array_length(service.events), 101);
	assert_string_equal(
		json_object_to_json_string_ext(json_object_array_get_idx(service.events, 100), 0),
		"{\"event\":\"dropout\",\"stream\":\"microphone\",\"cause\":\"clock\",\"count\":"
		"2}");
	assert_contains(problems_text(service.context.problems, PROBLEM_DROPOUTS + SPEAKER),
			"latency");
	assert_null(strstr(problems_text(service.context.problems, PROBLEM_DROPOUTS + MICROPHONE),
			   "latency"));
	recent = dropouts_describe(dropouts);
	assert_between(json_object_array_length(recent), 2, 16);
	json_object_put(recent);

	while (!service_logged(&service, "\n"))
		ev_run(service.context.loop, EVRUN_ONCE);
	dropouts_free(dropouts);
	assert_int_equal(service_logged(&service, "\n"), 2);
	assert_int_equal(service_logged(&service, "speaker: 100 dropouts"), 1);
	service_stop(&service);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_storm_is_one_line_for_each_cause_with_its_remedy),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
