// SPDX-License-Identifier: MIT
/* The configuration as people type it, and as `check` prints it. */
#include <limits.h>

#include "tests/lib/unit.h"

static void assert_same(const struct config *a, const struct config *b)
{
	char *a_text = unit_print(a), *b_text = unit_print(b);

	assert_string_equal(a_text, b_text);
	free(a_text);
	free(b_text);
}

static void an_empty_object_is_the_documented_headset(void **state)
{
	struct config empty, spelt_out;

	(void)state;
	unit_config(&empty, "{}");
	unit_config(
		&spelt_out,
		"{'device': {'product': 'USB Headset', 'speed': 'auto'}, 'class': 'uac1',"
		" 'transport': 'auto', 'codec': {'device': 'auto', 'rate': 48000},"
		" 'speaker': {'rates': [48000, 44100, 32000, 16000], 'channels': 2, 'bits': [16],"
		"  'sync': 'adaptive', 'slots': [0, 1], 'effects': [],"
		"  'volume': {'min_db': -60, 'max_db': 0, 'step_db': 1, 'default_db': -12}},"
		" 'microphone': {'rates': [48000, 32000, 16000], 'channels': 1, 'bits': [16],"
		"  'sync': 'synchronous', 'slots': [0],"
		"  'volume': {'min_db': -30, 'max_db': 30, 'step_db': 1, 'default_db': 0,"
		"   'host_max_db': 6}},"
		" 'sidetone': {'muted': false,"
		"  'volume': {'min_db': -60, 'max_db': 0, 'step_db': 1, 'default_db': -20}},"
		" 'buttons': {}, 'latency': 'normal'}");
	assert_same(&empty, &spelt_out);
	assert_int_equal(config_speed(&empty), SPEED_FULL);
}

static void untidy_files_give_the_clean_result(void **state)
{
#define DEVICE "'device': {'product': 'A // b, } /* c */', 'vendor_id': 4617}"
#define REST "'class': 'uac2', 'speaker': {'rates': [48000], 'effects': ['bass-boost']}"
	static const char *const variants[] = {
		"\xef\xbb\xbf{" DEVICE "," REST ", 'sidetone': false}",
		"{\r\n" DEVICE ",\r\n" REST ", // it's off\r\n'sidetone': false\r\n}\r\n",
		"{\r" DEVICE ", // old line ends\r" REST ", 'sidetone': false}",
		"// ü {\n/* [\n */{" DEVICE "/**/," REST ", 'sidetone': /* true */ false} // end",
		"{" DEVICE ", 'class': 'uac2', 'speaker': {'rates': [48000,],"
		" 'effects': ['bass-boost' , ],}, 'sidetone': false, /* last */ }",
		"{'device': {'product': 'A // b, } /* c */', 'vendor_id': '0x1209'}," REST
		", 'sidetone': false}",
		"{" DEVICE ", 'class': 'uac2', 'speaker': {'rates': [48000.0],"
		" 'effects': ['bass-boost']}, 'sidetone': false}",
		"{" DEVICE
		", 'class': 'uac2', 'speaker': {'rates': 4.8E4, 'effects': 'bass-boost'},"
		" 'sidetone': false}",
		"{" DEVICE ", 'Class': 'UAC2', 'SPEAKER': {'rates': ['48000'],"
		" 'effects': ['Bass_Boost']}, 'sidetone': False}",
	};
	struct config clean, untidy;

	(void)state;
	unit_config(&clean, "{" DEVICE "," REST ", 'sidetone': false}");
	assert_string_equal(clean.device.product, "A // b, } /* c */");
	assert_int_equal(clean.device.vendor_id, 0x1209);
	assert_int_equal(clean.streams[SPEAKER].effects, 1u << FEATURE_BASS_BOOST);
	assert_false(clean.sidetone.present);
	for (size_t i = 0; i < COUNT(variants); i++) {
		unit_config(&untidy, variants[i]);
		assert_same(&untidy, &clean);
	}
	unit_config(&clean, "{'device': {'product': 'Kopfhörer'}}");
	assert_string_equal(clean.device.product, "Kopfhörer");
}

/* The message starts with the file's name. */
static void assert_refused(const char *directory, const char *bytes, size_t length,
			   const char *place, const char *remedy)
{
	struct config config;
	char path[PATH_MAX];
	struct error error;

	unit_write_file(directory, "gadget.json", bytes, length);
	snprintf(path, sizeof(path), "%s/gadget.json", directory);
	if (config_load(&config, path, &error))
		fail_msg("accepted: %.200s", bytes);
	assert_ptr_equal(strstr(error.text, path), error.text);
	assert_contains(error.text, place);
	assert_contains(error.text, remedy);
}

static void assert_each_refused(const char *directory, const char *const cases[][3], size_t count)
{
	for (size_t i = 0; i < count; i++) {
		char *text = unit_quotes(cases[i][0]);

		assert_refused(directory, text, strlen(text), cases[i][1], cases[i][2]);
		free(text);
	}
}

static void utf16_is_read_if_it_says_what_it_is(void **state)
{
	static const uint16_t text[] = u"\ufeff{\"device\": {\"product\": \"Hörer 🎧\"}}\r\n";
	struct config config;
	struct error error;

	assert_true(config_parse(&config, (const char *)text, sizeof(text) - 2, &error));
	assert_string_equal(config.device.product, "Hörer 🎧");
	assert_true(config_parse(&config, "\xfe\xff\0{\0}\n", 7, &error));
	assert_refused(*state, "\xff\xfe{\0\0\xdc}\0", 8, "cannot be decoded", "save it as UTF-8");
	assert_refused(*state, "{\0}\0", 4, "NUL", "save it as UTF-8");
	assert_refused(*state, "\0{\0}", 4, "NUL", "save it as UTF-8");
	assert_refused(*state, "{\n}\0", 4, "line 2", "not a text file");
}

static void a_wrong_key_is_named_with_what_is_allowed(void **state)
{
	static const char *const cases[][3] = {
		{ "{'speakers': {}}", ": speakers: unknown key", "did you mean \"speaker\"?" },
		{ "{'speaker': {'volume': {'maxdb': 0}}}", ": speaker.volume.maxdb: unknown",
		  "\"max_db\"? Allowed here: min_db, max_db" },
		{ "{'\\u001b[2J\\u009b': 1}", ": ?[2J??: unknown", "Allowed here" },
		{ "{'class': 'uac1',\n'class': 'uac1'}", ": class: repeated on line 2",
		  "only once" },
		{ "{'speaker': {'volume': {'min_db': -9, 'MIN-DB': -8}}}",
		  ": speaker.volume.MIN-DB: repeated", "only once" },
		{ "{'class': 'uac1', '\\u0063lass': 'uac2'}", ": class: repeated", "only once" },
	};

	assert_each_refused(*state, cases, COUNT(cases));
}

static void a_wrong_value_is_named_with_what_is_allowed(void **state)
{
	static const char *const cases[][3] = {
		{ "{'speaker': {'rates': [48000, 7999]}}", ": speaker.rates[1]: 7999",
		  "from 8000 to 192000" },
		{ "{'speaker': {'rates': [44100.5]}}", ": speaker.rates[0]", "whole number" },
		{ "{'speaker': {'rates': [8000, 8000]}}", ": speaker.rates: 8000", "once" },
		{ "{'speaker': {'rates': []}}", ": speaker.rates: has 0", "1 to 16" },
		{ "{'speaker': {'channels': 4294967298}}", ": speaker.channels", "1 to 16" },
		{ "{'speaker': {'limit_db': 'nan'}}", ": speaker.limit_db", "from -60 to 0" },
		{ "{'speaker': {'limit_db': -1e999}}", ": speaker.limit_db", "from -60 to 0" },
		{ "{'speaker': null}", ": speaker: null", "an object, { ... }, or false" },
		{ "{'microphone': {'terminal': ''}}", ": microphone.terminal",
		  "\"line\", \"microphone\"" },
		{ "{'class': 2}", ": class: 2", "\"uac1\", \"uac2\", \"uac3\"" },
		{ "{'device': {'vendor_id': '0x10000'}}", ": device.vendor_id", "1 to 65535" },
		{ "{'device': {'vendor_id': '1209'}}", ": device.vendor_id", "after 0x" },
		{ "{'device': {'product_id': '1e04'}}", ": device.product_id", "after 0x" },
		{ "{'device': {'names': 'no'}}", ": device.names", "true or false" },
		{ "{'device': {'product': ''}}", ": device.product", "1 to 126" },
		{ "{'device': {'product': 'a\\u009bb'}}", ": device.product", "printable" },
		/* A surrogate: we say "UTF-8", unless json-c is new enough to say "utf-8". */
		{ "{'device': {'product': '\xed\xa0\x80'}}", "gadget.json: ", "-8" },
		{ "{'codec': {'mixer': {'a\\n': 1}}}", ": codec.mixer", "printable" },
		{ "{'codec': {'mixer': {'Gain': 0.5}}}", ": codec.mixer.Gain", "whole number" },
		{ "{'latency': 1}", ": latency: 1", "milliseconds from 2 to 100" },
		{ "{'speaker': {'rates': [96000], 'channels': 4, 'bits': [24]}}",
		  ": speaker: 4 channels of 24 bits at 96000 Hz need 1164", "allows 1023" },
	};

	assert_each_refused(*state, cases, COUNT(cases));
}

static void a_syntax_error_names_its_line(void **state)
{
	static const char *const cases[][3] = {
		{ "{\n'class': 'uac1'\n'latency': 4\n}", ": line 3: ", "expected" },
		{ "/* a\r\nb */ {\r\n// c\r\n'class' 'uac1'}", ": line 4: ", "expected" },
		{ "{\n'class': 'uac1,\n'latency': 4}", ": line 2: ", "closing quote" },
		{ "{\n'speaker': {\n}", ": line 3: ", "closing brace" },
		{ "{}\n}", ": line 2: ", "more text" },
		{ "{\n/* }", ": line 2: ", "never closed" },
		{ "{\n“class”: 1}", ": line 2: ", "plain double quotes" },
		{ "{\n'latency': NaN}", ": line 2: NaN is not allowed", "plain number" },
		{ "{'latency': -Infinity}", ": line 1: -Infinity is not allowed", "plain number" },
		{ "{'speaker': {'rates': [48kHz]}}", ": 48kHz is not allowed", "plain number" },
		{ "{'class': uac2\n}", ": line 1: uac2 is not allowed", "double quotes" },
		{ "{'sidetone': None}", ": None is not allowed", "true, false" },
		{ "{'sidetone': false,\nclass: 'uac2'}", ": line 2: the key class",
		  "double quotes" },
		{ "{\n,}", ": line 2: ", "" },
		{ "{\n'speaker': {'rates': [8000,,]}}", ": line 2: ", "" },
		{ "{\n'device': {'product': 'Caf\xe9 noir'}}", ": line 2: ", "utf-8" },
		{ "[]", ": line 1: ", "{}" },
		{ " // nothing\n", ": is empty", "{}" },
	};

	assert_each_refused(*state, cases, COUNT(cases));
}

static void size_and_depth_are_limited(void **state)
{
	static char text[(1 << 20) + 1];
	const size_t limit = sizeof(text) - 1;
	struct config config;
	struct error error;

	memset(text, ' ', limit + 1);
	text[0] = '{';
	text[1] = '}';
	assert_true(config_parse(&config, text, limit, &error));
	assert_refused(*state, text, limit + 1, "larger", "1 MiB");

	/* At 32 levels the text is read, and only then is its value found wrong. */
	for (size_t arrays = 31; arrays <= 32; arrays++) {
		size_t length = stpcpy(text, "{\"class\":") - text;

		memset(text + length, '[', arrays);
		memset(text + length + arrays, ']', arrays);
		text[length + 2 * arrays] = '}';
		assert_refused(*state, text, length + 2 * arrays + 1,
			       arrays == 31 ? ": class: " : ": line 1: ",
			       arrays == 31 ? "uac1" : "more than 32 levels");
	}
}

static void assert_same_volume(const struct volume_config *a, const struct volume_config *b)
{
	assert_int_equal(a->present, b->present);
	assert_true(a->min_db == b->min_db && a->max_db == b->max_db);
	assert_true(a->step_db == b->step_db && a->default_db == b->default_db);
}

static void what_is_printed_reads_back(void **state)
{
	struct config config, again;
	struct error error;

	(void)state;
	for (unsigned int seed = 0; seed < 300; seed++) {
		char *text;

		unit_random_config(&config, seed);
		text = unit_print(&config);
		if (!config_parse(&again, text, strlen(text), &error))
			fail_msg("seed %u: %s", seed, error.text);
		free(text);
		assert_same(&config, &again);
		/* The printed form alone would hide a key that is left out or rounded. */
		assert_memory_equal(&config.latency, &again.latency, sizeof(config.latency));
		assert_string_equal(config.device.product, again.device.product);
		for (enum stream_id id = 0; id < STREAMS; id++) {
			const struct stream_config *a = &config.streams[id],
						   *b = &again.streams[id];

			assert_same_volume(&a->volume, &b->volume);
			assert_true(number_lists_match(&a->rates, &b->rates));
			assert_true(number_lists_match(&a->slots, &b->slots));
			assert_int_equal(a->effects, b->effects);
			assert_int_equal(a->channel_names.count, b->channel_names.count);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_empty_object_is_the_documented_headset),
		cmocka_unit_test(untidy_files_give_the_clean_result),
		cmocka_unit_test(utf16_is_read_if_it_says_what_it_is),
		cmocka_unit_test(a_wrong_key_is_named_with_what_is_allowed),
		cmocka_unit_test(a_wrong_value_is_named_with_what_is_allowed),
		cmocka_unit_test(a_syntax_error_names_its_line),
		cmocka_unit_test(size_and_depth_are_limited),
		cmocka_unit_test(what_is_printed_reads_back),
	};

	return cmocka_run_group_tests(tests, unit_make_directory, unit_remove_directory);
}
