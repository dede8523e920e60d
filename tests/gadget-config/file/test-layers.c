// SPDX-License-Identifier: MIT
/* "include", "overlays" and "$schema"; and a file as version 0.1.0 printed it. */
#include <dirent.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gadget-config/file/keys/overlay-keys.h"
#include "gadget-config/file/layers.h"
#include "tests/lib/unit.h"

#define PATH(state, name) join((char[PATH_MAX]){ 0 }, *(state), name)

static char *join(char *path, const char *directory, const char *name)
{
	snprintf(path, PATH_MAX, "%s/%s", directory, name);
	return path;
}

static void put(void **state, const char *name, const char *json)
{
	char *text = unit_quotes(json);

	unit_write_file(*state, name, text, strlen(text));
	free(text);
}

static void assert_same_settings(const struct config *a, const struct config *b)
{
	char *a_text = unit_print(a), *b_text = unit_print(b);

	assert_string_equal(a_text, b_text);
	free(a_text);
	free(b_text);
}

static void assert_loads_as(void **state, const char *name, const char *json)
{
	struct config loaded, expected;
	struct error error;

	if (!config_load(&loaded, PATH(state, name), &error))
		fail_msg("%s", error.text);
	unit_config(&expected, json);
	assert_same_settings(&loaded, &expected);
}

static struct error refusal(void **state, const char *json)
{
	struct config config;
	struct error error;

	put(state, "top.json", json);
	assert_false(config_load(&config, PATH(state, "top.json"), &error));
	return error;
}

static void a_second_profile_keeps_the_first_ones_mixer(void **state)
{
	struct config both, codec;

	(void)state;
	unit_profile(&codec, "raspberry-pi-wm8960.json");
	unit_config(&both, "{'include': ['raspberry-pi-wm8960', 'console'], '$schema': [1]}");
	assert_true(codec.codec.mixer.count > 0);
	assert_memory_equal(&both.codec.mixer, &codec.codec.mixer, sizeof(codec.codec.mixer));
	assert_int_equal(both.device.speed, SPEED_FULL);
}

static void later_ones_win_and_the_file_itself_last(void **state)
{
	put(state, "a.json",
	    "{'latency': 6, 'device': {'product': 'A', 'serial': 'A', 'max_power_ma': 50},"
	    " 'speaker': {'rates': [48000, 16000]}, 'codec': {'mixer': {'X': 1, 'Y': 2}},"
	    " 'sidetone': {'muted': true}, 'microphone': {'name': 'A'}, 'buttons': false}");
	put(state, "b.json",
	    "{'Device': {'product': 'B', 'Max-Power-mA': 60}, 'speaker': {'rates': 44100},"
	    " 'codec': {'mixer': {'Z': 3, 'X': 4}}, 'sidetone': true, 'buttons': {'wind': false}}");
	put(state, "top.json", "{'device': {'product': 'Top'}, 'INCLUDE': ['a.json', 'b.json']}");
	assert_loads_as(
		state, "top.json",
		"{'latency': 6, 'device': {'product': 'Top', 'serial': 'A', 'max_power_ma': 60},"
		" 'speaker': {'rates': 44100}, 'codec': {'mixer': {'X': 4, 'Y': 2, 'Z': 3}},"
		" 'sidetone': {'muted': true}, 'microphone': {'name': 'A'},"
		" 'buttons': {'wind': false}}");
	put(state, "top.json",
	    "{'include': 'speakerphone', 'microphone': false, 'speaker': {'terminal': 'line'}}");
	assert_loads_as(state, "top.json",
			"{'device': {'product': 'USB Speakerphone'}, 'microphone': false,"
			" 'speaker': {'terminal': 'line', 'channels': 1, 'sync': 'synchronous'}}");
}

static void a_path_is_relative_to_the_file_that_names_it(void **state)
{
	char json[PATH_MAX + 64];

	assert_int_equal(mkdir(PATH(state, "more"), 0700), 0);
	put(state, "b.json", "{'latency': 6}");
	put(state, "more/b.json", "{'latency': 8}");
	put(state, "more/a.json", "{'include': 'b.json'}");
	put(state, "top.json", "{'include': ['b.json', 'more/a.json']}");
	assert_loads_as(state, "top.json", "{'latency': 8}");
	/* To meet a file twice is no cycle. */
	snprintf(json, sizeof(json), "{'include': ['b.json', 'more/a.json', '%s']}",
		 PATH(state, "b.json"));
	put(state, "top.json", json);
	assert_loads_as(state, "top.json", "{'latency': 6}");
}

static void only_the_whole_must_make_sense(void **state)
{
	put(state, "a.json", "{'speaker': {'rates': 192000}}");
	put(state, "top.json", "{'include': 'a.json', 'class': 'uac2'}");
	assert_loads_as(state, "top.json", "{'speaker': {'rates': 192000}, 'class': 'uac2'}");
	assert_contains(refusal(state, "{'include': 'a.json'}").text, "top.json: speaker.rates");
}

static void an_error_names_the_file_and_its_line_or_key(void **state)
{
	const char *piped = "{\"include\": \"key.json\"}";
	struct error error;

	put(state, "line.json", "{\n\n?}");
	put(state, "key.json", "{'speaker': {'channels': 99}}");
	assert_int_equal(mkfifo(PATH(state, "pipe"), 0600), 0);
	assert_contains(refusal(state, "{'include': 'line.json'}").text, "/line.json: line 3");
	assert_contains(refusal(state, "{'include': 'line.json'}").text, "/top.json)");
	assert_contains(refusal(state, "{'include': 'key.json', 'speaker': false}").text,
			"/key.json: speaker.channels: 99");
	assert_contains(refusal(state, "{'include': 'consol'}").text,
			"top.json: include: there is no profile or file \"consol\"");
	assert_contains(refusal(state, "{'include': 'consol'}").text, ", console, ");
	assert_contains(refusal(state, "{'include': './absent'}").text, "/absent: No such file");
	assert_null(layers_from_input(piped, strlen(piped), &error));
	assert_contains(error.text, "only a file can include a file");
	assert_contains(refusal(state, "{'include': 'pipe'}").text, "/pipe: is not a regular file");
	assert_contains(refusal(state, "{'include': ['console', 1]}").text,
			"include: 1 is not allowed");
	assert_contains(refusal(state, "{'include': null}").text, "include: null is not allowed");
	assert_contains(refusal(state, "{'include': ''}").text, "include: \"\" is not allowed");
	assert_contains(refusal(state, "{'speaker': {'include': 'console'}}").text, "unknown key");
}

static void cycles_depth_count_and_size_are_limited(void **state)
{
	enum {
		HALF_MIB = 1 << 19
	};
	char name[32], json[64], *large = malloc(HALF_MIB);

	assert_int_equal(symlink("top.json", PATH(state, "alias.json")), 0);
	put(state, "a.json", "{'include': './alias.json'}");
	assert_contains(refusal(state, "{'include': 'a.json'}").text,
			"alias.json: includes itself");

	put(state, "0", "{'latency': 6}");
	put(state, "twice0", "{}");
	for (int i = 1; i <= LAYERS_MAX_DEPTH; i++) {
		snprintf(name, sizeof(name), "%d", i);
		snprintf(json, sizeof(json), "{'include': '%d'}", i - 1);
		put(state, name, json);
		snprintf(name, sizeof(name), "twice%d", i);
		snprintf(json, sizeof(json), "{'include': ['twice%d', 'twice%d']}", i - 1, i - 1);
		put(state, name, json);
	}
	assert_loads_as(state, "8", "{'latency': 6}");
	assert_contains(refusal(state, "{'include': '8'}").text, "nested more than 8 deep");
	assert_contains(refusal(state, "{'include': 'twice7'}").text, "more than 64");

	assert_non_null(large);
	memset(large, ' ', HALF_MIB);
	large[0] = '{';
	large[1] = '}';
	unit_write_file(*state, "large", large, HALF_MIB);
	free(large);
	assert_contains(refusal(state, "{'include': ['large', 'large']}").text,
			"1 MiB allowed for all");
}

static void text_from_no_file_includes_no_file(void **state)
{
	char json[PATH_MAX + 64];
	struct config config;
	struct error error;

	put(state, "a.json", "{}");
	snprintf(json, sizeof(json), "{'include': '%s'}", PATH(state, "a.json"));
	assert_false(unit_parse(&config, json, &error));
}

static void the_program_carries_every_profile(void **state)
{
	DIR *directory = opendir(PROFILES);

	(void)state;
	if (!directory) {
		fail_msg("cannot open " PROFILES);
		return;
	}
	for (struct dirent *entry; (entry = readdir(directory));) {
		struct config from_file, carried;
		char json[NAME_MAX + 32];

		if (entry->d_name[0] == '.')
			continue;
		snprintf(json, sizeof(json), "{'include': '%.*s'}",
			 (int)strcspn(entry->d_name, "."), entry->d_name);
		unit_profile(&from_file, entry->d_name);
		unit_config(&carried, json);
		assert_same_settings(&from_file, &carried);
	}
	closedir(directory);
}

static struct text_list pi_overlays(void **state, const char *json)
{
	struct overlays overlays;
	struct json_object *merged;
	struct error error;

	put(state, "top.json", json);
	merged = layers_from_file(PATH(state, "top.json"), &error);
	assert_non_null(merged);
	assert_true(overlays_read(&overlays, merged, &error));
	json_object_put(merged);
	return overlays.boards[BOARD_RASPBERRY_PI];
}

static void an_overlay_replaces_only_the_one_with_its_label(void **state)
{
	struct text_list list =
		pi_overlays(state, "{'include': 'raspberry-pi-wm8960',"
				   " 'overlays': {'Raspberry-Pi': {'key': 'gpio-key,gpio=17'}}}");

	assert_int_equal(list.count, 2);
	assert_string_equal(list.items[0], "usb-headset-wm8960");
	assert_string_equal(list.items[1], "gpio-key,gpio=17");
	list = pi_overlays(state, "{'include': 'raspberry-pi-wm8960', 'overlays': {'raspberry_pi': "
				  "{'codec': false}}}");
	assert_int_equal(list.count, 0);
}

static void an_overlay_is_one_word(void **state)
{
	assert_contains(
		refusal(state, "{'overlays': {'raspberry_pi': {'a': 'x\\nkernel=y'}}}").text,
		"overlays.raspberry_pi.a: ");
	assert_contains(refusal(state, "{'overlays': {'beaglebone': {'a': 'x;reset'}}}").text,
			"overlays.beaglebone.a: ");
	assert_contains(refusal(state, "{'overlays': {'beaglebone': {'a': null}}}").text,
			"null is not");
	assert_contains(refusal(state, "{'overlays': {'raspberry_pi': ['x']}}").text,
			"use { \"codec\"");
}

/* Later versions may print more keys, but each of the old ones with its value. */
static void assert_holds(struct json_object *now, struct json_object *then)
{
	if (!json_object_is_type(then, json_type_object)) {
		assert_string_equal(json_object_to_json_string(now),
				    json_object_to_json_string(then));
		return;
	}
	json_object_object_foreach(then, name, member) {
		assert_holds(json_object_object_get(now, name), member);
	}
}

static void a_file_of_the_first_release_opens_whole(void **state)
{
	struct json_object *then = json_object_from_file(FIXTURES "/gadget-0.1.0.json"), *now;
	struct config config;
	struct error error;
	char *printed;

	(void)state;
	assert_non_null(then);
	assert_true(config_load(&config, FIXTURES "/gadget-0.1.0.json", &error));
	printed = unit_print(&config);
	now = json_tokener_parse(printed);
	assert_holds(now, then);
	json_object_put(now);
	json_object_put(then);
	free(printed);
}

#define IN_DIRECTORY(test) \
	cmocka_unit_test_setup_teardown(test, unit_make_directory, unit_remove_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_second_profile_keeps_the_first_ones_mixer),
		IN_DIRECTORY(later_ones_win_and_the_file_itself_last),
		IN_DIRECTORY(a_path_is_relative_to_the_file_that_names_it),
		IN_DIRECTORY(only_the_whole_must_make_sense),
		IN_DIRECTORY(an_error_names_the_file_and_its_line_or_key),
		IN_DIRECTORY(cycles_depth_count_and_size_are_limited),
		IN_DIRECTORY(text_from_no_file_includes_no_file),
		cmocka_unit_test(the_program_carries_every_profile),
		IN_DIRECTORY(an_overlay_replaces_only_the_one_with_its_label),
		IN_DIRECTORY(an_overlay_is_one_word),
		cmocka_unit_test(a_file_of_the_first_release_opens_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
