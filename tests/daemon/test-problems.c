// SPDX-License-Identifier: MIT
#include "tests/lib/service.h"

static void one_that_flickers_is_logged_once_and_listed_while_it_lasts(void **state)
{
	struct problems *problems;
	struct json_object *list;
	struct service service;

	service_start(&service, "{}");
	problems = service.context.problems;
	for (int i = 0; i < 10; i++) {
		problems_raise(problems, PROBLEM_CODEC, "it is %s", i % 2 ? "busy" : "gone\033");
		problems_clear(problems, PROBLEM_CODEC);
	}
	problems_raise(problems, PROBLEM_STATE, "full");
	assert_int_equal(service_logged(&service, "it is busy"), 1);
	assert_int_equal(service_logged(&service, "it is gone?"), 1);
	list = problems_describe(problems);
	assert_string_equal(json_object_to_json_string(list), "[ \"full\" ]");
	json_object_put(list);
	service_stop(&service);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(one_that_flickers_is_logged_once_and_listed_while_it_lasts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
