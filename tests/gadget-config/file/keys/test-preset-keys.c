// SPDX-License-Identifier: MIT
/* `presets`, `crossfeed` and `parametric_eq`, with the files that it names. */
#include <limits.h>
#include <sys/stat.h>

#include "tests/lib/unit.h"

#define BELL "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1"

static void put(void **directory, const char *name, const char *json)
{
	char *text = unit_quotes(json);

	unit_write_file(*directory, name, text, strlen(text));
	free(text);
}

static bool load(void **directory, const char *json, struct config *config, struct error *error)
{
	char path[PATH_MAX];

	put(directory, "gadget.json", json);
	snprintf(path, sizeof(path), "%s/gadget.json", (const char *)*directory);
	return config_load(config, path, error);
}

static void a_file_is_found_beside_the_layer_that_names_it(void **directory)
{
	struct config config, again;
	char path[PATH_MAX], *printed[2];
	struct error error;

	snprintf(path, sizeof(path), "%s/more", (const char *)*directory);
	assert_false(mkdir(path, 0700));
	put(directory, "eq.txt", "Preamp: -1 dB");
	put(directory, "more/eq.txt", "Preamp: -2 dB\n" BELL);
	put(directory, "more/base.json", "{'Presets': {'near': {'Parametric-EQ': 'eq.txt'}}}");
	assert_true(load(directory,
			 "{'include': 'more/base.json', 'speaker': {'parametric_eq': 'eq.txt'},"
			 " 'microphone': {'parametric_eq': 'more/eq.txt'},"
			 " 'presets': {'same': {}, 'none': {'parametric_eq': false}}}",
			 &config, &error));
	assert_string_equal(config.streams[SPEAKER].preset, "near");
	assert_near(eq_preamp_db(config_eq(&config, 0), 0), -2, 0);
	assert_near(eq_preamp_db(config_eq(&config, 1), 0), -1, 0);
	assert_true(eq_is_flat(config_eq(&config, 2)));
	assert_near(eq_preamp_db(&config.streams[MICROPHONE].eq, 0), -2, 0);

	printed[0] = unit_print(&config);
	assert_contains(printed[0], BELL);
	assert_true(config_parse(&again, printed[0], strlen(printed[0]), &error));
	printed[1] = unit_print(&again);
	assert_string_equal(printed[0], printed[1]);
	free(printed[0]);
	free(printed[1]);
}

static void the_filters_may_stand_in_place(void **directory)
{
	static const char *const configs[] = {
		"{'speaker': {'parametric_eq': ['# Mine', '" BELL "']}}",
		"{'speaker': {'parametric_eq': '" BELL "'}}",
		"{'speaker': {'parametric_eq': 'Channel: all\\n" BELL "'}}",
	};
	struct config config;

	for (size_t i = 0; i < COUNT(configs); i++) {
		unit_config(&config, configs[i]);
		assert_int_equal(config_eq(&config, 0)->count, 1);
		assert_near(config_eq(&config, 0)->filters[0].gain_db, -3, 0);
	}
}

static void crossfeed_is_a_control_once_it_is_named(void **directory)
{
	struct config config;
	struct error error;

	unit_config(&config, "{'speaker': {'crossfeed': false}}");
	assert_int_equal(control_named(&config.controls, "speaker.crossfeed")->initial, false);
	unit_config(&config, "{'presets': {'a': {}, 'b': {'crossfeed': true}}}");
	assert_true(control_default(control_named(&config.controls, "speaker.crossfeed"), 1));
	unit_config(&config, "{'speaker': {'channels': 6, 'crossfeed': false}}");
	assert_null(control_look_up(&config.controls, "speaker.crossfeed", &error));
	assert_contains(error.text, "it needs speaker.crossfeed");
	assert_null(control_look_up(&config.controls, "speaker.preset", &error));
	assert_contains(error.text, "it needs \"presets\"");
}

static void each_slip_is_named(void **directory)
{
	static const char *const cases[][2] = {
		{ "{'speaker': {'parametric_eq': 'absent.txt'}}", "absent.txt: No such file" },
		{ "{'speaker': {'parametric_eq': '.'}}", "is not a regular file" },
		{ "{'speaker': {'parametric_eq': ''}}", "use a file's name, false, or a list" },
		{ "{'speaker': {'parametric_eq': true}}", "use a file's name, false, or a list" },
		{ "{'speaker': {'parametric_eq': null}}", "use a file's name, false, or a list" },
		{ "{'speaker': {'parametric_eq': [{}]}}", "use a file's name, false, or a list" },
		{ "{'speaker': {'parametric_eq': ['" BELL "', 'x']}}", "parametric_eq: line 2: " },
		{ "{'presets': {'a': {'parametric_eq': 'bad.txt'}}}",
		  "presets.a.parametric_eq: /" },
		{ "{'presets': {'a': {'parametric_eq': 'bad.txt'}}}", "bad.txt: line 2: " },
		{ "{'speaker': {'preset': 'a'}}", "there are no \"presets\"" },
		{ "{'speaker': {'preset': 'b'}, 'presets': {'a': {}}}", "takes one of \"a\"" },
		{ "{'speaker': false, 'presets': {'a': {}}}", "presets: needs a speaker" },
		{ "{'speaker': {'channels': 1, 'crossfeed': true}}", "of two channels" },
		{ "{'speaker': {'channels': 1}, 'presets': {'a': {'crossfeed': true}}}",
		  "presets.a: crossfeed needs" },
		{ "{'presets': ['a']}", "use { \"name\"" },
		{ "{'presets': {'default': {}}}", "has a meaning for `set`" },
		{ "{'presets': {'a b': {}, 'A B': {}}}", "A B" },
		{ "{'presets': {'1':{},'2':{},'3':{},'4':{},'5':{},'6':{},'7':{},'8':{},'9':{}}}",
		  "has 9 presets; 8 are allowed" },
		{ "{'presets': {'a': {'speaker.volume': 0}}}", "controls" },
		{ "{'presets': {'a': {'controls': 1}}}", "presets.a.controls: 1 is not allowed" },
		{ "{'presets': {'a': {'controls': {'speaker.bass': 1}}}}",
		  "add \"bass\" to speaker" },
		{ "{'presets': {'a': {'controls': {'speaker.volume': 9}}}}", "from -60 to 0" },
		{ "{'presets': {'a': {'controls': {'speaker.preset': 'a'}}}}", "cannot set" },
		{ "{'presets': {'a': {'crossfeed': true, 'controls': {'speaker.crossfeed': 0}}}}",
		  "given twice" },
	};
	struct config config;
	struct error error;

	put(directory, "bad.txt", BELL "\nDelay: 5 ms");
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_false(load(directory, cases[i][0], &config, &error));
		assert_contains(error.text, cases[i][1]);
	}
	assert_false(unit_parse(&config, cases[0][0], &error));
	assert_contains(error.text, "no file can be named here");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, unit_make_directory, unit_remove_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_file_is_found_beside_the_layer_that_names_it),
		TEST(the_filters_may_stand_in_place),
		TEST(crossfeed_is_a_control_once_it_is_named),
		TEST(each_slip_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
