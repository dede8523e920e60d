// SPDX-License-Identifier: MIT
/* The socket's requests and replies, and values as people type them. */
#include "support/utf8.h"
#include "tests/daemon/control/fake-headset.h"
#include "tests/lib/unit.h"

static struct config started;

static int start(void **state)
{
	unit_config(&started, "{'speaker': {'effects': 'delay'},"
			      " 'microphone': {'volume': {'min_db': -1, 'step_db': 0.25}}}");
	*state = malloc(sizeof(struct fake_headset));
	fake_headset_init(*state, &started);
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
	struct json_object *reply =
		protocol_answer(&headset->host, headset->client, line, strlen(line), &sequel);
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
		{ "{'command': [[[[[[[[1]]]]]]]]}", "one JSON object" },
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

/* The daemon's own list of commands is walked, so a new one must be given its place here. */
static void a_host_may_use_only_the_commands_that_remote_allows(void **state)
{
	static const char *const allowed[] = {
		[REMOTE_SETTINGS] = " status hello meters get describe set events log report "
				    "config schema equalizer",
		[REMOTE_CONTROLS] = " status hello meters get describe set events log report",
		[REMOTE_NONE] = "",
	};
	static const char hello[] = "{\"command\": \"hello\"}";
	struct fake_headset *headset = *state;
	struct json_object *all = protocol_answer(&headset->host, CLIENT_ROOT, hello, strlen(hello),
						  &(struct protocol_sequel){ 0 });
	struct json_object *names = json_object_object_get(all, "commands");

	for (started.remote = 0; started.remote < COUNT(allowed); started.remote++) {
		struct error answered = { "" };

		for (size_t i = 0; i < json_object_array_length(names); i++) {
			const char *name =
				json_object_get_string(json_object_array_get_idx(names, i));
			struct protocol_sequel sequel = { 0 };
			struct json_object *reply;
			struct error line;

			error_set(&line,
				  "{\"command\": \"%s\", \"control\": \"speaker.mute\", \"value\": "
				  "1, "
				  "\"button\": \"hook\", \"seconds\": 1, \"rate\": 8000, "
				  "\"channels\": 1, \"lines\": []}",
				  name);
			reply = protocol_answer(&headset->host, CLIENT_HOST, line.text,
						strlen(line.text), &sequel);
			if (!reply || json_object_get_boolean(json_object_object_get(reply, "ok")))
				error_append(&answered, " %s", name);
			json_object_put(reply);
		}
		assert_string_equal(answered.text, allowed[started.remote]);
	}
	assert_int_equal(headset->presses + headset->loan_s + headset->reloads, 0);
	json_object_put(all);
}

static void a_report_has_the_settings_only_for_a_host_that_may_edit_them(void **state)
{
	struct fake_headset *headset = *state;

	headset->client = CLIENT_HOST;
	exchange(headset, "{'command': 'report'}", "{'board':[],'config':{'device':");
	started.remote = REMOTE_CONTROLS;
	exchange(headset, "{'command': 'report'}", "{'board':[],'warnings':");
	exchange(headset, "{'command': 'hello'}", "'log','report']}");
	exchange(headset, "{'command': 'config', 'reset': true}", "not allowed by");
}

static void a_host_keeps_to_its_slider(void **state)
{
	struct fake_headset *headset = *state;

	headset->client = CLIENT_HOST;
	exchange(headset, "{'command': 'describe', 'control': 'microphone.volume'}", "'max':6,");
	exchange(headset, SET("microphone.volume", "6.25"), "at most 6 dB");
	exchange(headset, SET("microphone.volume", "6"), ":6}");
	exchange(headset, SET("microphone.volume", "'up'"), ":6}");
	headset->client = CLIENT_USER;
	exchange(headset, SET("microphone.volume", "20"), ":20}");
	headset->client = CLIENT_HOST;
	exchange(headset, "{'command': 'describe', 'control': 'microphone.volume'}", "'max':20,");
	exchange(headset, SET("microphone.volume", "'up'"), ":20}");
	exchange(headset, SET("microphone.volume", "'down'"), ":19.75}");
}

static void the_configuration_is_read_by_key(void **state)
{
#define READ(members) "{'command': 'config', " members "}"
	struct fake_headset *headset = *state;

	exchange(headset, READ("'key': 'Speaker.Effects'"), "{'ok':true,'value':['delay']}");
	exchange(headset, READ("'key': 'speaker.effects', 'from': 'file'"), "'value':[]}");
	exchange(headset, READ("'key': 'chat.rates'"), "'value':null}");
	exchange(headset, READ("'from': 'edits'"), "'value':{},'open':{}}");
	exchange(headset, READ("'key': 'speaker.efects'"), "did you mean \\'effects");
	exchange(headset, READ("'key': 'latency.low'"), "has no keys");
	exchange(headset, READ("'from': 'disk'"), "running, file or edits");
	headset->client = CLIENT_HOST;
	exchange(headset, "{'command': 'schema'}",
		 "'device':{'type':'object','properties':{'product':");
}

static void an_equalizer_is_read_and_its_filters_are_given(void **state)
{
#define LINES(lines) "{'command': 'equalizer', 'lines': " lines "}"
	exchange(
		*state, LINES("'Preamp: -2 dB\\r\\nFilter 1: ON PK Fc 100 Hz Gain 6,0 dB Q 1'"),
		"{'lines':['Preamp: -2 dB','Filter 1: ON PK Fc 100 Hz Gain 6 dB Q 1'],"
		"'preamp_db':{'all':-2,'left':0,'right':0},'filters':[{'type':'PK','channel':'all',"
		"'frequency_hz':100,'gain_db':6,'q':1}],'peak_db':4,'rate':48000,");
	exchange(*state, LINES("['GraphicEQ: 20 -1; 30 2.5', 'Channel: L', 'Convolution: /a.wav']"),
		 "'curves':[{'channel':'all','points':[[20,-1],[30,2.5]]}],'files':{'left':'");
	exchange(*state, LINES("['Channel: R', 'Filter: ON NO Fc 50 Hz BW Oct 1']"),
		 "{'type':'NO','channel':'right','frequency_hz':50,'gain_db':null,'q':1.4142}");
	exchange(*state, LINES("['Preamp: 0', 'Filter: ON PK Fc x']"), "line 2");
	exchange(*state, LINES("'ParametricEQ.txt'"), "line 1");
	exchange(*state, LINES("['Preamp: 0', 'Include: ParametricEQ.txt']"), "line 2");
	exchange(*state, LINES("'Preamp: 0\\u0000\\nPreamp: -9'"), "cannot hold");
	exchange(*state, LINES("7"), "equalizer needs");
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
		TEST(a_host_may_use_only_the_commands_that_remote_allows),
		TEST(a_report_has_the_settings_only_for_a_host_that_may_edit_them),
		TEST(a_host_keeps_to_its_slider),
		TEST(the_configuration_is_read_by_key),
		TEST(an_equalizer_is_read_and_its_filters_are_given),
		TEST(a_failure_at_run_time_is_not_the_clients_fault),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
