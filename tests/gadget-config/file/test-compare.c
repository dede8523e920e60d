// SPDX-License-Identifier: MIT
#include "gadget-config/file/compare.h"
#include "tests/lib/unit.h"

static void a_change_disturbs_no_more_than_it_must(void **state)
{
	static const struct {
		const char *json;
		struct config_change change;
	} cases[] = {
		{ "{ }" },
		{ "{'speaker': {'limit_db': -6, 'volume': {'default_db': -30, 'min_db': -50}}}" },
		{ "{'microphone': {'slots': [1]}, 'socket_group': 'video'}" },
		{ "{'buttons': {'long_press_ms': 900, 'leds': {'live': 'ACT'}}}" },
		{ "{'codec': {'mixer': {'Speaker': 3}}}", { .mixer = true } },
		{ "{'codec': {'device': 'null'}}", { .codec = true } },
		{ "{'speaker': {'volume': {'control': 'Speaker'}}}", { .codec = true } },
		{ "{'speaker': {'feedback_per_packet': true}}", { .timing = true } },
		{ "{'latency': 'safe'}", { .timing = true, .codec = true } },
		{ "{'device': {'product': 'Other'}}", { .gadget = true } },
		{ "{'device': {'serial': '7'}}", { .gadget = true } },
		{ "{'speaker': {'effects': ['bass']}}", { .gadget = true } },
		{ "{'sidetone': false}", { .gadget = true } },
		{ "{'state_directory': '/data'}", { .gadget = true } },
	};
	static struct config before, after;

	unit_config(&before, "{}");
	for (size_t i = 0; i < COUNT(cases); i++) {
		struct config_change change;

		unit_config(&after, cases[i].json);
		change = config_compare(&before, &after, TRANSPORT_FUNCTIONFS);
		if (memcmp(&change, &cases[i].change, sizeof(change)) != 0)
			fail_msg("%s", cases[i].json);
	}
	unit_config(&after, cases[1].json);
	assert_true(config_compare(&before, &after, TRANSPORT_KERNEL).gadget);
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(
		a_change_disturbs_no_more_than_it_must) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
