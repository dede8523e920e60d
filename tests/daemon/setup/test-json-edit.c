// SPDX-License-Identifier: MIT
/* Edits of a configuration's text: what is not edited stays byte for byte. */
#include "daemon/setup/json-edit.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/keys/keys.h"
#include "daemon/setup/editor.h"
#include "tests/lib/unit.h"

#define PATH(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void assert_text(char *text, const char *expected)
{
	char *quoted = unit_quotes(expected);

	assert_string_equal(text, quoted);
	free(quoted);
	free(text);
}

static void expect_list(const char *before, const char *names, const char *after)
{
	struct json_object *list = json_tokener_parse(names);
	char *text = unit_quotes(before);

	json_edit_set_include(&text, list);
	assert_text(text, after);
	json_object_put(list);
}

static void expect_edit(bool (*edit)(char **, const char *const *), const char *before,
			const char *const *path, const char *after)
{
	char *text = unit_quotes(before);

	assert_int_equal(edit(&text, path), after != NULL);
	assert_text(text, after ? after : before);
}

static void the_list_is_edited_where_it_stands(void **state)
{
	expect_list("{}", "['a']", "{\n  'include': ['a']\n}");
	expect_list("// {\r\n{\r\n  'x': 1\r\n}", "['a', 'b/c']",
		    "// {\r\n{\r\n  'include': ['a', 'b/c'],\r\n  'x': 1\r\n}");
	expect_list("{'x': {'include': 1}, 'INCLUDE': 'b' /* ] */}", "['a', 'b']",
		    "{'x': {'include': 1}, 'INCLUDE': ['a', 'b'] /* ] */}");
	expect_list("{'include': [\n  'a',\n  'b', // mine\n  'c',\n]}", "['b', 'c', 'd']",
		    "{'include': [\n  'b', // mine\n  'c', 'd',\n]}");
	expect_list("{'include': ['a', 'b', 'c']}", "['c', 'a']", "{'include': ['c', 'a']}");
}

static void a_key_goes_with_its_comma_and_its_empty_parents(void **state)
{
	expect_edit(json_edit_remove, "{\n  'a': { 'b': 1 },\n  'c': 2\n}", PATH("a", "b"),
		    "{\n  'c': 2\n}");
	expect_edit(json_edit_remove, "{'c': 2, 'A': {'b': [1, '}']}}", PATH("a", "b"), "{'c': 2}");
	expect_edit(json_edit_remove, "{'a': {'b': 1 /* why */}}", PATH("a", "b"),
		    "{'a': {/* why */}}");
	expect_edit(json_edit_remove, "{'a': [{'b': 1}]}", PATH("a", "b"), NULL);
	expect_edit(json_edit_disable, "{'a': {\n 'b': 1\n}, 'c': 2}", PATH("a"),
		    "{// " DISABLED_WORDS "'a': {\n// 'b': 1\n//}\n 'c': 2}");
}

static void append(char *text, uint64_t *random, const char *token)
{
	static const char *const blanks[] = { "",   "",	      " ",	     "\n",
					      "\r", "\r\n\t", " // \"],}\n", "/* {\n, // */" };

	sprintf(text + strlen(text), "%s%s", blanks[unit_random(random, ARRAY_SIZE(blanks))],
		token);
}

/* The tokens are parted by spaces, and a "?" is a comma that may be left out. */
static char *lay_out(const char *tokens, uint64_t *random)
{
	char *text = calloc(4096, 1), *quoted = unit_quotes(tokens), *rest = quoted;

	for (const char *token; (token = strsep(&rest, " "));)
		append(text, random, *token != '?' ? token : unit_random(random, 2) ? "," : "");
	free(quoted);
	return text;
}

static unsigned int count_comments(const char *text)
{
	unsigned int count = 0;

	for (; (text = strstr(text, "],}")); text++)
		count++;
	return count;
}

static struct json_object *parse(const char *text)
{
	struct error error;
	struct json_object *root = json_text_parse(text, strlen(text), &error);

	if (!root)
		fail_msg("%s in %s", error.text, text);
	return root;
}

static void any_layout_keeps_its_other_keys_and_its_comments(void **state)
{
	static const char *const lists[] = { "['a']", "['c', 'b', 'a']", "['d', 'b']", "[]" };
	static const char *const keys[] = { "x", "y", "z" };
	uint64_t random = 1;

	for (int round = 0; round < 1000; round++) {
		char *text =
			lay_out("{ 'x' : { 'k' : [ 1 , '\\'//' ] ? } , 'include' : [ 'a' , 'b' ? ] "
				", 'y' : -1.5 , 'z' : true ? }",
				&random);
		struct json_object *names = json_tokener_parse(lists[unit_random(&random, 4)]);
		struct json_object *expected = parse(text), *found;
		const char *key = keys[unit_random(&random, 3)];
		unsigned int comments = count_comments(text);

		json_edit_set_include(&text, names);
		json_edit_disable(&text, PATH(key));
		assert_int_equal(count_comments(text), comments);
		json_object_object_add(expected, "include", names);
		json_object_object_del(expected, key);
		key = keys[unit_random(&random, 3)];
		json_edit_remove(&text, PATH(key));
		json_object_object_del(expected, key);
		found = parse(text);
		assert_true(json_object_equal(found, expected));
		json_object_put(found);
		json_object_put(expected);
		free(text);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_list_is_edited_where_it_stands),
		cmocka_unit_test(a_key_goes_with_its_comma_and_its_empty_parents),
		cmocka_unit_test(any_layout_keeps_its_other_keys_and_its_comments),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
