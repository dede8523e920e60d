// SPDX-License-Identifier: MIT
/* Edits over a file, and which of them a guest may make. */
#include "gadget-config/file/edits.h"

#include "gadget-config/file/keys/schema.h"
#include "tests/lib/unit.h"

#define CLOSED "only root on the board"

static struct config config;
static struct edited edited;
static struct error error;

static void start(const char *json)
{
	struct json_object *file = unit_read(&config, json, &error);

	assert_non_null(file);
	edited_release(&edited);
	edited_init(&edited, file, NULL, NULL);
	json_object_put(file);
}

static int stop(void **state)
{
	edited_release(&edited);
	return 0;
}

/* Returns the refusal, or "". */
static PRINTF_LIKE(2) const char *edit(bool is_guest, const char *format, ...)
{
	struct json_object *request;
	struct edited next;
	va_list arguments;
	char *json, *text;

	va_start(arguments, format);
	assert_true(vasprintf(&json, format, arguments) > 0);
	va_end(arguments);
	text = unit_quotes(json);
	request = json_tokener_parse(text);
	assert_non_null(request);
	if (edited_change(&next, &edited, request, is_guest, &config, &error)) {
		SWAP(next, edited);
		error.text[0] = '\0';
	}
	edited_release(&next);
	json_object_put(request);
	free(text);
	free(json);
	return error.text;
}

#define root(...) edit(false, __VA_ARGS__)
#define guest(...) edit(true, __VA_ARGS__)
#define assert_done(refusal) assert_string_equal(refusal, "")

static void assert_edits(const char *json)
{
	char *text = unit_quotes(json);

	assert_string_equal(json_object_to_json_string_ext(edited.edits, 0), text);
	free(text);
}

/* Appends the keys that a guest may edit, and holds it to that for each of the others. */
static void walk(const struct key *keys, const char *prefix, FILE *open)
{
	for (const struct key *key = keys; key->name; key++) {
		char path[128];

		snprintf(path, sizeof(path), "%s%s", prefix, key->name);
		start("{'chat': true}");
		if (key->open) {
			fprintf(open, "%s ", path);
			assert_null(strstr(guest("{'set': {'%s': false}}", path), CLOSED));
		} else {
			assert_contains(guest("{'set': {'%s': false}}", path), " only ");
			assert_contains(guest("{'set': {'%s': true}}", path), " only ");
			assert_contains(guest("{'set': {'%s': null}}", path), " only ");
		}
		if (!key->open && !key->children)
			assert_contains(guest("{'unset': ['%s']}", path), CLOSED);
		snprintf(path, sizeof(path), "%s%s.%s", prefix, key->name,
			 key->children ? "" : "a.");
		if (key->children || (key->open && key->type->children))
			walk(key->children ? key->children : key->type->children, path, open);
	}
}

/* As docs/remote.md lists them. Whoever opens another must think of the rules in guest.c. */
static void only_these_keys_are_open(void **state)
{
	char text[2048] = "";
	FILE *open = fmemopen(text, sizeof(text), "w");

	walk(schema_root.children, "", open);
	fclose(open);
	assert_string_equal(
		text,
		"device.product device.manufacturer class "
		"speaker.name speaker.rates speaker.channel_names speaker.effects "
		"speaker.eq_bypass "
		"speaker.parametric_eq speaker.virtual_surround speaker.mono speaker.crossfeed "
		"speaker.preset "
		"microphone.name microphone.rates microphone.channel_names microphone.effects "
		"microphone.eq_bypass microphone.high_pass_hz microphone.gate_db "
		"microphone.parametric_eq microphone.compressor microphone.compressor.threshold_db "
		"microphone.compressor.ratio microphone.echo_cancellation microphone.echo_tail_ms "
		"microphone.noise_suppression microphone.voice_library "
		"chat.name chat.rates chat.channel_names sidetone sidetone.always "
		"presets presets.a.parametric_eq presets.a.convolution presets.a.crossfeed "
		"presets.a.controls buttons.cues latency ");
}

static void the_schema_for_a_guest_has_no_closed_key(void **state)
{
	struct json_object *schema = schema_describe_open();
	const char *text = json_object_to_json_string_ext(schema, 0);

	assert_contains(text, "\"gate_db\"");
	assert_contains(text, "\"controls\"");
	assert_null(strstr(text, "\"limit_db\""));
	assert_null(strstr(text, "\"codec\""));
	json_object_put(schema);
}

static void no_object_or_other_spelling_gets_a_guest_past(void **state)
{
	static const char *const requests[] = {
		"{'set': {'speaker': {'crossfeed': true, 'limit_db': 0}}}",
		"{'set': {'': {'Speaker': {'LIMIT-DB': 0}}}}",
		"{'set': {'speaker': {'volume.max_db': 9}}}",
		"{'set': {'sidetone': {'volume': {'max_db': 9}}}}",
		"{'set': {'sidetone': null}}",
		"{'set': {'codec.mixer.Master': 1}}",
		"{'set': {'chat': {}}}",
		"{'set': {'microphone': {'gate_db': -50}}}",
		"{'set': {'buttons': {}}}",
		"{'unset': ['speaker']}",
		"{'unset': ['']}",
	};

	start("{'microphone': false}");
	assert_done(root("{'set': {'speaker.limit_db': -20, 'buttons': false}}"));
	for (size_t i = 0; i < COUNT(requests); i++)
		assert_contains(guest("%s", requests[i]), CLOSED);
	assert_contains(guest("{'set': {'microphone.gate_db': -50}}"), "has no microphone");
	assert_done(guest("{'reset': true, 'set': {'microphone.gate_db': -50}}"));
	assert_false(config.streams[MICROPHONE].present);
	assert_done(guest("{'reset': true}"));
	assert_edits("{'speaker.limit_db':-20,'buttons':false}");
}

static void an_edit_names_no_file(void **state)
{
	start("{}");
	assert_contains(root("{'set': {'speaker.parametric_eq': 'eq.txt'}}"),
			"no file can be named");
	assert_contains(guest("{'set': {'presets': {'a': {'Parametric-EQ': 'eq.txt'}}}}"),
			"no file can be named");
	assert_contains(root("{'set': {'include': 'gaming'}}"), "only in the file");
	assert_contains(root("{'set': {'state_directory': '/tmp'}}"), "only in the file");
}

static void a_part_keeps_its_other_keys_and_its_edits_wait_while_it_is_out(void **state)
{
	start("{'Speaker': {'Limit_dB': -9}, 'sidetone': {'volume': {'max_db': -10}}}");
	assert_done(guest("{'set': {'speaker': {'mono': true}, 'sidetone.always': true}}"));
	assert_edits("{'speaker.mono':true,'sidetone.always':true}");
	assert_near(config.streams[SPEAKER].limit_db, -9, 0);
	assert_done(guest("{'set': {'sidetone': false}}"));
	assert_false(config.sidetone.present);
	assert_done(guest("{'set': {'sidetone': true}}"));
	assert_true(config.sidetone.present && config.sidetone.always);
	assert_near(config.sidetone.volume.max_db, -10, 0);
	assert_done(root("{'set': {'chat': {'rates': 48000}, 'speaker.limit_db': null}}"));
	assert_true(config.streams[CHAT].present && config.streams[SPEAKER].limit_db == 0);
	assert_done(root("{'unset': ['chat', 'speaker']}"));
	assert_edits("{'sidetone.always':true}");
}

static void presets_are_made_replaced_and_deleted(void **state)
{
	start("{'presets': {'a': {'crossfeed': true, 'controls': {'speaker.volume': -9}}, 'b': "
	      "{}}}");
	assert_done(
		guest("{'set': {'presets.a.controls.speaker.mute': true, 'presets.v1.2': {}}}"));
	assert_int_equal(config.presets.setting_count, 2);
	assert_string_equal(config.presets.items[2].name, "v1.2");
	assert_done(guest("{'set': {'presets.a': {'crossfeed': false}}}"));
	assert_edits("{'presets.v1.2':{},'presets.a':{'crossfeed':false}}");
	assert_int_equal(config.presets.setting_count, 0);
	assert_contains(guest("{'unset': ['presets.a.crossfeed']}"),
			"part of the edit of presets.a");
	assert_done(guest(
		"{'set': {'presets.a.crossfeed': null, 'presets.v1.2': null, 'presets.b': null}}"));
	assert_edits(
		"{'presets.a':{'crossfeed':false},'presets.a.crossfeed':null,'presets.b':null}");
	assert_true(config.presets.count == 1 && config.presets.items[0].crossfeed == UNSET);
	assert_done(guest("{'set': {'presets.A': {}}}"));
	assert_string_equal(config.presets.items[0].name, "A");
	assert_done(guest("{'unset': ['presets']}"));
	assert_int_equal(config.presets.count, 2);
}

static void a_wrong_edit_is_refused_with_its_cause(void **state)
{
	start("{}");
	assert_contains(guest("{'set': {'speakr.mono': true}}"), "did you mean \"speaker\"");
	assert_contains(guest("{'set': {'speaker.': true}}"), "unknown key");
	assert_contains(guest("{'set': {'presets.': {}}}"), "empty or too long");
	assert_contains(guest("{'set': {'presets.%300s': {}}}", ""), "empty or too long");
	assert_contains(guest("{'set': {'latency': 'fast'}}"), "latency: \"fast\" is not allowed");
	assert_contains(guest("{'set': {'': 1}}"), "takes an object");
	assert_contains(guest("{'set': []}"), "takes an object");
	assert_contains(guest("{'unset': [1]}"), "in quotes");
	assert_contains(guest("{'set': {'speaker.parametric_eq': 'Preamp: 0 #\xff'}}"), "UTF-8");
	assert_contains(guest("{'set': {'speaker.parametric_eq': 'Preamp: 0 #%50000s'}}", ""),
			"48 KiB");
	assert_edits("{}");
}

static void it_is_known_when_an_edit_hides_a_newer_value(void **state)
{
	start("{'latency': 8}");
	assert_done(root("{'set': {'latency': 'low', 'class': 'uac2'}}"));
	assert_false(edited_hides_newer(&edited, "latency"));
	json_object_put(edited.file);
	edited.file = unit_read(&config, "{'latency': 9, 'class': 'uac2'}", &error);
	assert_true(edited_hides_newer(&edited, "latency"));
	assert_false(edited_hides_newer(&edited, "class"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_these_keys_are_open),
		cmocka_unit_test(the_schema_for_a_guest_has_no_closed_key),
		cmocka_unit_test(no_object_or_other_spelling_gets_a_guest_past),
		cmocka_unit_test(an_edit_names_no_file),
		cmocka_unit_test(a_part_keeps_its_other_keys_and_its_edits_wait_while_it_is_out),
		cmocka_unit_test(presets_are_made_replaced_and_deleted),
		cmocka_unit_test(a_wrong_edit_is_refused_with_its_cause),
		cmocka_unit_test(it_is_known_when_an_edit_hides_a_newer_value),
	};

	return cmocka_run_group_tests(tests, NULL, stop);
}
