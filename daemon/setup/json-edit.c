// SPDX-License-Identifier: MIT
#include "daemon/setup/json-edit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/setup/editor.h"
#include "gadget-config/file/keys/keys.h"
#include "support/spelling.h"

#define SPACE " \t\r\n\v\f"

static const char *const include_path[] = { "include", NULL };

/* A member of an object, or an element of a list, by its offsets in the text. */
struct item {
	size_t start, value, end;
	size_t comma_before; /* 0 for the first. */
};

static size_t skip_blanks(const char *text, size_t at)
{
	for (;;) {
		at += strspn(text + at, SPACE);
		if (!strncmp(text + at, "//", 2))
			at += strcspn(text + at, "\r\n");
		else if (!strncmp(text + at, "/*", 2))
			at = strstr(text + at + 2, "*/") + 2 - text;
		else
			return at;
	}
}

static size_t skip_token(const char *text, size_t at)
{
	if (text[at] != '"')
		return at + MAX(strcspn(text + at, SPACE "{}[],:\"/"), 1);
	while (text[++at] != '"')
		at += text[at] == '\\';
	return at + 1;
}

static size_t skip_value(const char *text, size_t at)
{
	int depth = 0;

	do {
		at = skip_blanks(text, at);
		depth +=
			(text[at] == '{' || text[at] == '[') - (text[at] == '}' || text[at] == ']');
		at = skip_token(text, at);
	} while (depth);
	return at;
}

static size_t find_root(const char *text)
{
	size_t mark = strlen(BYTE_ORDER_MARK);

	return skip_blanks(text, strncmp(text, BYTE_ORDER_MARK, mark) ? 0 : mark);
}

/* Walks the object or list that opens at `parent`. Start from { 0 }. */
static bool next_item(const char *text, size_t parent, struct item *item)
{
	size_t at = skip_blanks(text, item->end ? item->end : parent + 1);
	size_t comma = text[at] == ',' ? at : 0;

	at = skip_blanks(text, at + (comma != 0));
	if (text[at] == '}' || text[at] == ']')
		return false;
	*item = (struct item){ .start = at, .value = at, .comma_before = comma };
	if (text[parent] == '{')
		item->value = skip_blanks(text, skip_blanks(text, skip_token(text, at)) + 1);
	item->end = skip_value(text, item->value);
	return true;
}

/* The string at `at`, to be freed. */
static struct json_object *string_at(const char *text, size_t at)
{
	char *quoted = strndup(text + at, skip_token(text, at) - at);
	struct json_object *string = quoted ? json_tokener_parse(quoted) : NULL;

	free(quoted);
	return string;
}

static bool find_member(const char *text, size_t parent, const char *key, struct item *item)
{
	bool found = false;

	for (*item = (struct item){ 0 };
	     !found && text[parent] == '{' && next_item(text, parent, item);) {
		struct json_object *name = string_at(text, item->start);

		found = name && spelling_equal(json_object_get_string(name), key);
		json_object_put(name);
	}
	return found;
}

/* Follows the first `depth` keys of the path. */
static bool find(const char *text, const char *const *path, size_t depth, struct item *item)
{
	if (!text)
		return false;
	*item = (struct item){ .value = find_root(text) };
	for (size_t i = 0; i < depth && path[i]; i++)
		if (!find_member(text, item->value, path[i], item))
			return false;
	return true;
}

static void splice(char **text, size_t from, size_t to, const char *middle)
{
	char *old = *text;

	if (old && asprintf(text, "%.*s%s%s", (int)from, old, middle, old + to) < 0)
		*text = NULL;
	free(old);
}

static const char *line_ending(const char *text)
{
	return strstr(text, "\r\n") ? "\r\n" : "\n";
}

/* Takes out the comma that goes with the item, so that strict JSON stays strict. */
static void remove_comma(char **text, struct item *item)
{
	size_t after = skip_blanks(*text, item->end);

	if ((*text)[after] == ',') {
		splice(text, after, after + 1, "");
	} else if (item->comma_before) {
		splice(text, item->comma_before, item->comma_before + 1, "");
		item->start--;
		item->end--;
	}
}

static void remove_item(char **text, struct item item)
{
	size_t from, to;

	remove_comma(text, &item);
	if (!*text)
		return;
	for (from = item.start; strchr(" \t", (*text)[from - 1]);)
		from--;
	to = item.end + strspn(*text + item.end, " \t\r");
	/* A line that it had to itself goes with it. */
	if ((*text)[from - 1] == '\n' && (*text)[to] == '\n')
		splice(text, from, to + 1, "");
	else if (strchr("[{\n", (*text)[from - 1]))
		splice(text, item.start, item.end + strspn(*text + item.end, " "), "");
	else
		splice(text, from, item.end, "");
}

/* Nothing but spaces stands between the brackets of its value. */
static bool is_empty(const char *text, struct item item)
{
	return item.value + 2 + strspn(text + item.value + 1, SPACE) == item.end;
}

bool json_edit_remove(char **text, const char *const *path)
{
	size_t depth = 0;
	struct item item;

	while (path[depth])
		depth++;
	if (!find(*text, path, depth, &item))
		return false;
	do {
		remove_item(text, item);
		depth--;
	} while (depth && find(*text, path, depth, &item) && is_empty(*text, item));
	return true;
}

bool json_edit_disable(char **text, const char *const *path)
{
	struct item item;

	if (!find(*text, path, SIZE_MAX, &item))
		return false;
	remove_comma(text, &item);
	if (*text && !strchr("\r\n", (*text)[item.end + strspn(*text + item.end, " \t")]))
		splice(text, item.end, item.end, line_ending(*text));
	for (size_t at = item.end - 1; *text && at > item.start; at--)
		if ((*text)[at] == '\n' || ((*text)[at] == '\r' && (*text)[at + 1] != '\n'))
			splice(text, at + 1, at + 1, "//");
	splice(text, item.start, item.start, "// " DISABLED_WORDS);
	return true;
}

int json_list_find(struct json_object *names, const char *name, size_t from)
{
	for (size_t i = from; name && i < json_object_array_length(names); i++)
		if (!strcmp(json_object_get_string(json_object_array_get_idx(names, i)), name))
			return (int)i;
	return -1;
}

struct json_object *json_include_list(struct json_object *root)
{
	struct json_object *include = key_member(root, "include"), *names = json_object_new_array();
	bool is_list = json_object_is_type(include, json_type_array);

	for (size_t i = 0; i < key_list_length(include); i++) {
		struct json_object *name =
			is_list ? json_object_array_get_idx(include, i) : include;

		if (json_object_is_type(name, json_type_string))
			json_object_array_add(names, json_object_get(name));
	}
	return names;
}

/* Gives the text an "include" that is a list. */
static void make_list(char **text)
{
	struct item item = { 0 };
	size_t root = find_root(*text);
	const char *ending = line_ending(*text);
	char member[64];

	if (find(*text, include_path, 1, &item)) {
		if ((*text)[item.value] == '[')
			return;
		splice(text, item.end, item.end, "]");
		splice(text, item.value, item.value, "[");
		return;
	}
	item = (struct item){ 0 };
	snprintf(member, sizeof(member), "%s  \"include\": []%s%s", ending,
		 next_item(*text, root, &item) ? "," : "",
		 strchr("\r\n", (*text)[root + 1]) ? "" : ending);
	splice(text, root + 1, root + 1, member);
}

static void insert(char **text, size_t at, const char *before, struct json_object *name,
		   const char *after)
{
	splice(text, at, at, after);
	splice(text, at, at, json_object_to_json_string_ext(name, JSON_C_TO_STRING_NOSLASHESCAPE));
	splice(text, at, at, before);
}

/* Makes one change toward the list of names. False if none is left to make. */
static bool change_list(char **text, size_t list, struct json_object *names)
{
	struct item item = { 0 };
	size_t index = 0;

	for (; next_item(*text, list, &item); index++) {
		struct json_object *name = string_at(*text, item.value);
		int place = json_list_find(names, json_object_get_string(name), index);

		json_object_put(name);
		if (place == (int)index)
			continue;
		if (place < 0)
			remove_item(text, item);
		else
			insert(text, item.start, "", json_object_array_get_idx(names, index), ", ");
		return true;
	}
	if (index == json_object_array_length(names))
		return false;
	insert(text, index ? item.end : list + 1, index ? ", " : "",
	       json_object_array_get_idx(names, index), "");
	return true;
}

void json_edit_set_include(char **text, struct json_object *names)
{
	struct item item;

	if (*text && (json_object_array_length(names) || find(*text, include_path, 1, &item)))
		make_list(text);
	while (find(*text, include_path, 1, &item) && change_list(text, item.value, names))
		continue;
}
