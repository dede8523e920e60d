// SPDX-License-Identifier: MIT
/* support/: bytes, messages, spelling and small files. */
#include <errno.h>
#include <limits.h>

#include "support/bytes.h"
#include "support/files.h"
#include "support/spelling.h"
#include "support/utf8.h"
#include "tests/lib/unit.h"

static void integers_are_little_endian(void **state)
{
	uint8_t bytes[5] = { 0 };

	(void)state;
	assert_int_equal(le_put(bytes + 1, 3, 0xff80bb01), 3);
	assert_memory_equal(bytes, "\0\x01\xbb\x80\0", 5);
	assert_int_equal(le_get(bytes + 1, 3), 0x80bb01);
	assert_int_equal(le_get_signed(bytes + 1, 3), 0x80bb01 - 0x1000000);
	assert_int_equal(le_get_signed(bytes + 1, 1), 1);
	le_put(bytes, 4, 0x80000000);
	assert_int_equal(le_get_signed(bytes, 4), INT32_MIN);
}

static void only_well_formed_text_is_printable(void **state)
{
	static const char *const bad[] = {
		"\n",
		"\x1b",
		"\x7f",
		"\xc2\x9b",
		"\x80",
		"\xe9",
		"\xe2\x82",
		"\xc0\xaf",
		"\xe0\x9f\xbf",
		"\xed\xa0\x80",
		"\xf4\x90\x80\x80",
		"\xf8\x90\x80\x80",
		"\xff",
	};
	const char *good = " ~\xc2\xa0é耳🎧";

	(void)state;
	assert_int_equal(utf8_printable_span(good), strlen(good));
	for (size_t i = 0; i < COUNT(bad); i++)
		assert_int_equal(utf8_printable_span(bad[i]), 0);
}

static void any_file_becomes_plain_lines(void **state)
{
	static const char file[] = "\ufeffà\r\n\u2212\033[1;32m1\033[0m\u00a0dB\r2\xa0Hz \xe9\n\r";
	size_t length = strlen(file);
	char *text = utf8_decode(file, &length);

	(void)state;
	length = utf8_undo_pasting(text, length);
	assert_string_equal(text, "à\n-1 dB\n2 Hz \xe9\n\n");
	assert_int_equal(length, strlen(text));
	free(text);
}

static void a_message_cannot_steer_a_terminal(void **state)
{
	struct error error;

	(void)state;
	error_set(&error, "é%s", "\x1b[2J\n");
	error_append(&error, "%s.", "\xc2\x9b");
	error_prefix(&error, "a\tb");
	assert_string_equal(error.text, "a?b: é?[2J???.");
}

static void a_long_message_is_cut_cleanly(void **state)
{
	struct error error = { "" };

	(void)state;
	for (size_t i = 0; i < sizeof(error.text); i++)
		error_append(&error, "耳");
	assert_int_equal(strlen(error.text), sizeof(error.text) - 1);
	assert_int_equal(utf8_printable_span(error.text), sizeof(error.text) - 1);
}

static void spelling_ignores_case_and_dashes(void **state)
{
	(void)state;
	assert_true(spelling_equal("Bass_Boost", "bass-boost"));
	assert_false(spelling_equal("bass", "bass-boost"));
	assert_false(spelling_equal("bass-boost", "bass"));
	assert_false(spelling_equal("", "a"));
}

static void the_nearest_word_is_suggested(void **state)
{
	static const char *const words[] = { "class", "speaker", "microphone", "codec",
					     "sidetone" };
	static const char *const typed[][2] = {
		{ "speakers", "speaker" }, { "MIC", "microphone" },	{ "codex", "codec" },
		{ "klass", "class" },	   { "side-tone", "sidetone" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(typed); i++) {
		struct suggestion suggestion = { .word = typed[i][0] };

		for (size_t j = 0; j < COUNT(words); j++)
			suggestion_offer(&suggestion, words[j]);
		assert_string_equal(suggestion.nearest, typed[i][1]);
	}
}

static void attributes_are_read_and_written(void **state)
{
	const char *directory = *state;
	char line[6];

	assert_false(file_write_text("x", "%s/absent", directory));
	assert_false(file_read_line(line, sizeof(line), "%s/absent", directory));
	assert_int_equal(errno, ENOENT);
	assert_string_equal(line, "");

	unit_write_file(directory, "speed", "", 0);
	assert_true(file_write_text("full\nmore", "%s/speed", directory));
	assert_true(file_read_line(line, sizeof(line), "%s/speed", directory));
	assert_string_equal(line, "full");
	assert_true(file_read_line(line, 3, "%s/speed", directory));
	assert_string_equal(line, "fu");
}

static void a_whole_file_has_a_limit(void **state)
{
	char path[PATH_MAX], *text;
	size_t length;

	unit_write_file(*state, "file", "ab\0d", 4);
	snprintf(path, sizeof(path), "%s/file", (char *)*state);
	text = file_read_all(path, 4, &length);
	assert_int_equal(length, 4);
	assert_memory_equal(text, "ab\0d", 5);
	free(text);
	assert_null(file_read_all(path, 3, &length));
	assert_int_equal(errno, EFBIG);
	assert_null(file_read_all(*state, 3, &length));
	assert_int_equal(errno, EISDIR);
}

static void directories_are_made_with_their_parents(void **state)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/a//b/c/", (char *)*state);
	assert_true(directory_make(path));
	assert_true(directory_make(path));
	unit_write_file(path, "file", "", 0);
	snprintf(path, sizeof(path), "%s/a/b/c/file/d", (char *)*state);
	assert_false(directory_make(path));
	assert_int_equal(errno, ENOTDIR);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(integers_are_little_endian),
		cmocka_unit_test(only_well_formed_text_is_printable),
		cmocka_unit_test(any_file_becomes_plain_lines),
		cmocka_unit_test(a_message_cannot_steer_a_terminal),
		cmocka_unit_test(a_long_message_is_cut_cleanly),
		cmocka_unit_test(spelling_ignores_case_and_dashes),
		cmocka_unit_test(the_nearest_word_is_suggested),
		cmocka_unit_test(attributes_are_read_and_written),
		cmocka_unit_test(a_whole_file_has_a_limit),
		cmocka_unit_test(directories_are_made_with_their_parents),
	};

	return cmocka_run_group_tests(tests, unit_make_directory, unit_remove_directory);
}
