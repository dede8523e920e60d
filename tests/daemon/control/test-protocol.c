// SPDX-License-Identifier: MIT
/* The socket's requests and replies, and values as people type them. */
#include "support/utf8.h"
#include "tests/daemon/control/fake-headset.h"
#include "tests/lib/unit.h"

static int start(void **state)
{
	static struct config config;

	unit_config(&config, "{'speaker': {'effects': 'delay'},"
			     " 'microphone': {'volume': {'min_db': -1, 'step_db': 0.25}}}");
	*state = malloc(sizeof(struct fake_headset));
	fake_headset_init(*state, &config);
	return 0;
}

static int stop(void **state)
{
	free(*state);
	return 0;
}

/* Returns whether the request made something else of its connection. */
static bool exchange(struct fake_headset *headset, const char *request, const char *reply_part)
{
	char *line = unit_quotes(request), *part = unit_quotes(reply_part);
	struct protocol_sequel sequel = { 0 };
	struct json_object *reply = protocol_answer(&headset->host, line, strlen(line), &sequel);
	const char *text = json_object_to_json_string_ext(reply, JSON_C_TO_STRING_PLAIN);

	assert_contains(text, part);
	assert_int_equal(utf8_printable_span(text), strlen(text));
	json_object_put(reply);
	free(part);
	free(line);
	return sequel.subscribes || sequel.has_clip;
}

static void each_command_answers(void **state)
{
	struct fake_headset *headset = *state;

	assert_false(exchange(headset, "{'command': 'status'}\r\n", "{'ok':true,'status':'fine'}"));
	exchange(headset, "{'command': 'get'}", "'speaker.mute':false,'speaker.volume':-12,");
	exchange(headset, "{'command': 'get', 'control': 'Sidetone.Volume'}",
		 "{'ok':true,'controls':{'sidetone.volume':-20}}");
	exchange(headset, "{'command': 'press', 'button': 'hook', 'hold_ms': 700}", "{'ok':true}");
	assert_int_equal(headset->hold_ms, 700);
	exchange(headset, "{'command': 'lend', 'seconds': 9}", "{'ok':true}");
	exchange(headset, "{'command': 'lend', 'seconds': 61}", "0 to 60");
	assert_int_equal(headset->loan_s, 9);
	assert_true(exchange(headset, "{'command': 'events'}", "{'ok':true}"));
}

static void each_kind_of_control_is_described(void **state)
{
	struct fake_headset *headset = *state;
	struct control_values *values = headset->host.values;
	struct config config;

	unit_config(&config, "{'speaker': {'jack': 'J', 'effects': ['bass'], 'preset': 'b'},"
			     " 'presets': {'a': {}, 'b': {'controls': {'speaker.bass': 3}}}}");
	values_init(values, &config);
	exchange(headset, "{'command': 'describe', 'control': 'speaker.bass'}",
		 "{'ok':true,'controls':{'speaker.bass':{'kind':'number','unit':'dB','min':-12,"
		 "'max':12,'step':0.5,'choices':null,'default':3,'read_only':false}}}");
	exchange(headset, "{'command': 'describe'}",
		 "'speaker.jack':{'kind':'switch','unit':null,'min':null,'max':null,'step':null,"
		 "'choices':null,'default':null,'read_only':true}");
	exchange(headset, "{'command': 'describe'}", "'choices':['a','b'],'default':'b'");
	exchange(headset, "{'command': 'describe', 'control': 'speaker.mid'}", "'invalid':true");
}

static void a_clip_is_admitted_with_its_format(void **state)
{
	struct fake_headset *headset = *state;

	assert_true(exchange(
		headset, "{'command': 'play', 'rate': 22050, 'channels': 1, 'to': 'microphone'}",
		"{'ok':true}"));
	assert_true(headset->clip.direction == CAPTURE && !headset->clip.records);
	assert_int_equal(headset->clip.rate_hz, 22050);
	assert_true(exchange(headset, "{'command': 'record'}", "{'ok':true}"));
	assert_true(headset->clip.direction == PLAYBACK && headset->clip.records);
	headset->unplugged = true;
	assert_false(exchange(headset, "{'command': 'record'}", "'no codec','invalid':false"));
}

static void a_reload_says_what_it_did(void **state)
{
	static const char *const replies[] = { "'replugged':false", "'replugged':true",
					       "'a wrong file','invalid':true",
					       "'a wrong file','invalid':false" };
	const struct error error = { "a wrong file" };

	for (enum reload_result result = 0; result <= RELOAD_FAILED; result++) {
		struct json_object *reply = protocol_reload_reply(result, &error);
		char *part = unit_quotes(replies[result]);

		assert_contains(json_object_to_json_string_ext(reply, JSON_C_TO_STRING_PLAIN),
				part);
		json_object_put(reply);
		free(part);
	}
}

static void values_are_taken_as_people_type_them(void **state)
{
	static const char *const cases[][3] = {
		{ "speaker.volume", "-20", ":-20}" },
		{ "speaker.volume", "'-21 dB'", ":-21}" },
		{ "speaker.volume", "'-22.4db'", ":-22}" },
		{ "speaker.volume", "'-0'", ":0}" },
		{ "microphone.volume", "'+1.3'", ":1.25}" },
		{ "speaker.delay", "'40 ms'", ":40}" },
		{ "speaker.mute", "'ON'", ":true}" },
		{ "speaker.mute", "false", ":false}" },
		{ "speaker.mute", "1", ":true}" },
		{ "speaker.mute", "'no'", ":false}" },
	};
	struct fake_headset *headset = *state;
	char request[128];

	for (size_t i = 0; i < COUNT(cases); i++) {
		snprintf(request, sizeof(request),
			 "{'command': 'set', 'control': '%s', 'value': %s}", cases[i][0],
			 cases[i][1]);
		exchange(headset, request, cases[i][2]);
	}
	assert_int_equal(headset->sets, COUNT(cases));
	assert_int_equal(headset->origin, ORIGIN_SET);
	exchange(headset, "{'command': 'set', 'control': 'speaker.volume', 'value': 'Default'}",
		 ":-12}");
	assert_int_equal(headset->origin, ORIGIN_DEFAULT);
}

static void a_wrong_request_changes_nothing(void **state)
{
#define SET(control, value) "{'command': 'set', 'control': '" control "', 'value': " value "}"
	static const char *const cases[][2] = {
		{ "\n", "one JSON object" },
		{ "[]", "one JSON object" },
		{ "{'command': 'get'", "one JSON object" },
		{ "{'command': 'get'} {'command': 'get'}", "one JSON object" },
		{ "{'command': [[[[[[1]]]]]]}", "one JSON object" },
		{ "{}", "is one of status" },
		{ "{'command': 'reboot'}", "is one of status" },
		{ "{'command': 'get', 'control': 'speaker.volum'}", "mean \\'speaker.volume" },
		{ "{'command': 'get', 'control': '\\u001b\xff'}", "no control \\'??" },
		{ SET("speaker.volume", "null"), "set needs" },
		{ SET("speaker.volume", "1"), "from -60 to 0 (dB)" },
		{ SET("speaker.volume", "'nan'"), "from -60 to 0" },
		{ SET("speaker.volume", "'-2,5'"), "from -60 to 0" },
		{ SET("speaker.volume", "'-20 ms'"), "from -60 to 0" },
		{ SET("speaker.volume", "''"), "from -60 to 0" },
		{ SET("speaker.mute", "2"), "on or off" },
		{ SET("speaker.bass", "2"), "no control" },
		{ SET("speaker.volume", "'toggle'"), "use up or down" },
		{ SET("chat.mix", "0"), "it needs \\'chat" },
		{ "{'command': 'play'}", "play needs" },
		{ "{'command': 'play', 'rate': 7999, 'channels': 1}", "play needs" },
		{ "{'command': 'play', 'rate': 8000, 'channels': 3}", "play needs" },
		{ "{'command': 'record', 'from': 'chat'}", "speaker or microphone" },
		{ "{'command': 'press'}", "press needs" },
		{ "{'command': 'press', 'button': 'eject'}", "cannot press eject" },
		{ "{'command': 'press', 'button': 'hook', 'hold_ms': -1}", "0 to 60000" },
		{ "{'command': 'press', 'button': 'hook', 'hold_ms': 4294967297}", "0 to 60000" },
	};
	struct fake_headset *headset = *state;

	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_false(exchange(headset, cases[i][0], cases[i][1]));
		exchange(headset, cases[i][0], "'invalid':true}");
	}
	assert_int_equal(headset->sets + headset->presses, 0);
}

static void a_failure_at_run_time_is_not_the_clients_fault(void **state)
{
	struct fake_headset *headset = *state;

	headset->unplugged = true;
	exchange(headset, "{'command': 'press', 'button': 'hook'}",
		 "{'ok':false,'error':'cannot press hook','invalid':false}");
	assert_null(protocol_number(-INFINITY, 1));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(each_command_answers),
		TEST(each_kind_of_control_is_described),
		TEST(a_clip_is_admitted_with_its_format),
		TEST(a_reload_says_what_it_did),
		TEST(values_are_taken_as_people_type_them),
		TEST(a_wrong_request_changes_nothing),
		TEST(a_failure_at_run_time_is_not_the_clients_fault),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
