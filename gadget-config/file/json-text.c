// SPDX-License-Identifier: MIT
/*
 * One pass over a copy of the text turns what strict JSON lacks into spaces, so that lines keep
 * their numbers, and finds repeated keys, which json-c would silently merge. json-c does the rest.
 */
#include "gadget-config/file/json-text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/json-strict.h"
#include "support/utf8.h"

#define MAX_VALUES 10000 /* The fullest configuration has a tenth of that. */

struct level {
	struct json_object *keys; /* Those seen so far, or NULL in an array. */
	char key[64];
	unsigned int index;
	bool expects_key;
};

struct scanner {
	char *text;
	size_t length, at;
	struct level levels[JSON_TEXT_MAX_DEPTH];
	unsigned int depth, values;
	struct error *error;
};

static unsigned int line_at(const char *text, size_t offset)
{
	unsigned int line = 1;

	for (size_t i = 0; i < offset; i++)
		line += text[i] == '\n';
	return line;
}

static bool fail_here(const struct scanner *scanner, const char *what)
{
	return fail(scanner->error, "line %u: %s", line_at(scanner->text, scanner->at), what);
}

static bool blank_comment(struct scanner *scanner)
{
	char *start = scanner->text + scanner->at;
	char *end = start[1] == '*' ? strstr(start + 2, "*/") : start + strcspn(start, "\n");

	if (!end)
		return fail_here(scanner, "this comment is never closed");
	if (start[1] == '*')
		end += 2;
	for (char *c = start; c < end; c++)
		if (*c != '\n')
			*c = ' ';
	scanner->at = end - scanner->text - 1;
	return true;
}

static bool fail_repeated(const struct scanner *scanner)
{
	error_set(scanner->error, "%s", "");
	for (unsigned int i = 0; i < scanner->depth; i++) {
		if (scanner->levels[i].keys)
			error_append(scanner->error, "%s%s", i ? "." : "", scanner->levels[i].key);
		else
			error_append(scanner->error, "[%u]", scanner->levels[i].index);
	}
	error_append(scanner->error, ": repeated on line %u; a key may appear only once",
		     line_at(scanner->text, scanner->at));
	return false;
}

/* The string from `start` to the scanner's place is a key. */
static bool note_key(struct scanner *scanner, size_t start)
{
	struct level *level = &scanner->levels[scanner->depth - 1];
	char *quoted = strndup(scanner->text + start, scanner->at + 1 - start);
	struct json_object *key = quoted ? json_tokener_parse(quoted) : NULL;
	char *folded = key ? strdup(json_object_get_string(key)) : NULL;
	bool repeated = false;

	level->expects_key = false;
	if (folded) {
		snprintf(level->key, sizeof(level->key), "%s", folded);
		for (char *c = folded; *c; c++)
			*c = *c == '-' ? '_' : (char)tolower((unsigned char)*c);
		repeated = json_object_object_get_ex(level->keys, folded, NULL);
		json_object_object_add(level->keys, folded, NULL);
	}
	free(folded);
	json_object_put(key);
	free(quoted);
	return !repeated || fail_repeated(scanner);
}

static bool scan_string(struct scanner *scanner)
{
	size_t start = scanner->at;

	while (scanner->text[++scanner->at] != '"') {
		const char *c = scanner->text + scanner->at;

		if (!*c || *c == '\n')
			return fail_here(scanner, "this text has no closing quote");
		if (!strncmp(c, "\\u0000", 6))
			return fail_here(scanner, "text cannot hold \\u0000");
		if (*c == '\\' && c[1])
			scanner->at++;
	}
	if (scanner->depth && scanner->levels[scanner->depth - 1].expects_key)
		return note_key(scanner, start);
	return true;
}

static bool open_level(struct scanner *scanner, bool object)
{
	if (scanner->depth == JSON_TEXT_MAX_DEPTH)
		return fail_here(scanner, "nested more than 32 levels deep");
	scanner->levels[scanner->depth++] =
		(struct level){ .keys = object ? json_object_new_object() : NULL,
				.expects_key = object };
	return true;
}

static void close_level(struct scanner *scanner)
{
	if (scanner->depth)
		json_object_put(scanner->levels[--scanner->depth].keys);
}

/* Writes 0x1209 as 4617 in the same place. */
static void convert_hexadecimal(struct scanner *scanner)
{
	char *start = scanner->text + scanner->at, decimal[16];
	size_t digits = strspn(start + 2, "0123456789abcdefABCDEF");

	if (!digits || digits > 8)
		return;
	snprintf(decimal, sizeof(decimal), "%-*lu", (int)digits + 2, strtoul(start, NULL, 16));
	memcpy(start, decimal, digits + 2);
}

/* A value without quotes starts here. For a wrong one, json-c would only say what it expected. */
static bool check_bare_word(const struct scanner *scanner)
{
	static const char *const words[] = { "true", "false", "null" };
	const char *word = scanner->text + scanner->at;
	int length = (int)strcspn(word, " \t\n\v\f{}[],:\"/");
	char *end;

	if (scanner->levels[scanner->depth - 1].expects_key)
		return fail(scanner->error, "line %u: the key %.*s needs double quotes",
			    line_at(scanner->text, scanner->at), MIN(length, 40), word);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strlen(words[i]) == (size_t)length && !strncasecmp(word, words[i], length))
			return true;
	strtod(word, &end);
	return (isdigit((unsigned char)word[*word == '-']) && end == word + length) ||
	       fail(scanner->error,
		    "line %u: %.*s is not allowed; use a plain number such as -1.5, true, false, "
		    "or text in double quotes",
		    line_at(scanner->text, scanner->at), MIN(length, 40), word);
}

static bool scan(struct scanner *scanner)
{
	char *comma = NULL; /* The last thing seen, if it was a comma after a value. */
	char previous = '\0';

	for (; scanner->at < scanner->length; scanner->at++) {
		char *c = scanner->text + scanner->at;
		bool ok = true;

		if (*c == '/' && (c[1] == '/' || c[1] == '*') && !blank_comment(scanner))
			return false;
		if (isspace((unsigned char)*c))
			continue;
		if (previous && !scanner->depth)
			return fail_here(scanner, "more text follows the closing brace");
		if (!previous && *c != '{')
			return fail_here(scanner, "expected '{'; the smallest configuration is {}");
		if (strchr("{[,", *c) && ++scanner->values > MAX_VALUES)
			return fail_here(scanner,
					 "more than 10000 values; this is no configuration");
		if (*c == '0' && (c[1] == 'x' || c[1] == 'X') && strchr(":,[", previous))
			convert_hexadecimal(scanner);
		if (*c == '"') {
			ok = scan_string(scanner);
		} else if (*c == '{' || *c == '[') {
			ok = open_level(scanner, *c == '{');
		} else if (*c == '}' || *c == ']') {
			if (comma)
				*comma = ' ';
			close_level(scanner);
		} else if (*c == ',') {
			struct level *level = &scanner->levels[scanner->depth - 1];

			level->index++;
			level->expects_key = level->keys;
		} else if (*c == '\'' || !isascii(*c)) {
			ok = fail_here(scanner,
				       "unexpected character; text goes in plain double quotes");
		} else {
			if (!strchr(":/", *c) && strchr("{[,:", previous))
				ok = check_bare_word(scanner);
			*c = (char)tolower((unsigned char)*c);
		}
		if (!ok)
			return false;
		comma = *c == ',' && !strchr("{[,:", previous) ? c : NULL;
		previous = *c;
	}
	if (!previous)
		return fail(scanner->error, "is empty; the smallest configuration is {}");
	return !scanner->depth || fail_here(scanner, "the file ends before its closing brace");
}

static struct json_object *parse_strictly(struct scanner *scanner)
{
	struct json_tokener *tokener = json_tokener_new_ex(JSON_TEXT_MAX_DEPTH + 1);
	struct json_object *root;

	if (!tokener) {
		error_set(scanner->error, "out of memory");
		return NULL;
	}
	root = json_parse_strictly(tokener, scanner->text, scanner->length + 1,
				   JSON_TOKENER_VALIDATE_UTF8);
	if (!root) {
		scanner->at = MIN(json_tokener_get_parse_end(tokener), scanner->length);
		fail_here(scanner, json_tokener_error_desc(json_tokener_get_error(tokener)));
	}
	json_tokener_free(tokener);
	return root;
}

struct json_object *json_text_parse(const char *text, size_t length, struct error *error)
{
	struct scanner scanner = { .error = error };
	struct json_object *root = NULL;

	scanner.text = utf8_decode(text, &length);
	scanner.length = length;
	if (!scanner.text)
		error_set(error, UTF8_UNDECODABLE);
	else if (strlen(scanner.text) < length)
		error_set(error,
			  "line %u: a NUL byte; this is not a text file, so save it as UTF-8",
			  line_at(scanner.text, strlen(scanner.text)));
	else if (scan(&scanner))
		root = parse_strictly(&scanner);
	while (scanner.depth)
		close_level(&scanner);
	free(scanner.text);
	return root;
}
