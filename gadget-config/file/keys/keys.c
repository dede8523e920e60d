// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/keys.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "descriptors/config.h"
#include "support/spelling.h"
#include "support/utf8.h"

void reader_error(struct reader *reader, const char *format, ...)
{
	char cause[sizeof(reader->error->text)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	error_set(reader->error, "%s: %s", reader->path, cause);
}

static size_t path_push(struct reader *reader, const char *name, size_t index)
{
	size_t length = strlen(reader->path), room = sizeof(reader->path) - length;

	if (name)
		snprintf(reader->path + length, room, "%s%.60s", length ? "." : "", name);
	else
		snprintf(reader->path + length, room, "[%zu]", index);
	return length;
}

bool reader_descend(struct reader *reader, const char *name, size_t index, const struct key *key,
		    struct json_object *value, void *field)
{
	size_t length = path_push(reader, name, index);
	bool ok = key->type->read(reader, key, value, field);

	reader->path[length] = '\0';
	return ok;
}

bool reader_check_choice(struct reader *reader, struct json_object *map, const char *name,
			 const char *whose)
{
	if (!*name || strlen(name) >= CHOICE_BYTES)
		return reader_fail(reader, "%s name has %zu bytes; 1 to %d are allowed", whose,
				   strlen(name), CHOICE_BYTES - 1);
	if (name[utf8_printable_span(name)])
		return reader_fail(reader, "%s name must be printable text", whose);
	if (spelling_equal(name, "default"))
		return reader_fail(reader, "\"%s\" has a meaning for `set`; use another name",
				   name);
	json_object_object_foreach(map, other, member) {
		(void)member;
		if (!strcmp(other, name))
			break;
		if (spelling_equal(other, name))
			return reader_fail(reader, "\"%s\" and \"%s\" are one name; change either",
					   other, name);
	}
	return true;
}

const char *reader_quote(struct json_object *value)
{
	const char *text = json_object_to_json_string_ext(value, JSON_C_TO_STRING_NOSLASHESCAPE);

	return strlen(text) > 60 ? "this value" : text;
}

bool reader_number(struct json_object *value, double *number)
{
	const char *text;
	char *end;

	if (json_object_is_type(value, json_type_int) ||
	    json_object_is_type(value, json_type_double)) {
		*number = json_object_get_double(value);
		return isfinite(*number);
	}
	if (!json_object_is_type(value, json_type_string))
		return false;
	text = json_object_get_string(value);
	*number = strtod(text, &end);
	return end != text && !*end && isfinite(*number);
}

static bool read_bool(struct reader *reader, const struct key *key, struct json_object *value,
		      void *field)
{
	(void)key;
	if (!json_object_is_type(value, json_type_boolean))
		return reader_fail(reader, "%s is not allowed; use true or false",
				   reader_quote(value));
	*(bool *)field = json_object_get_boolean(value);
	return true;
}

static struct json_object *write_bool(const struct key *key, const void *field)
{
	(void)key;
	return json_object_new_boolean(*(const bool *)field);
}

static bool read_maybe(struct reader *reader, const struct key *key, struct json_object *value,
		       void *field)
{
	bool given;

	if (!read_bool(reader, key, value, &given))
		return false;
	*(unsigned int *)field = given;
	return true;
}

static struct json_object *write_maybe(const struct key *key, const void *field)
{
	unsigned int value = *(const unsigned int *)field;

	return value == UNSET ? NULL : write_bool(key, &(bool){ value });
}

static bool read_whole(struct reader *reader, const struct key *key, struct json_object *value,
		       void *field)
{
	double number;

	if (!reader_number(value, &number) || number != floor(number) || number < key->min ||
	    number > key->max)
		return reader_fail(reader,
				   "%s is not allowed; use a whole number from %.0f to %.0f%s",
				   reader_quote(value), key->min, key->max,
				   key->type == &key_hex ? ", or text such as \"0x1209\"" : "");
	*(unsigned int *)field = (unsigned int)number;
	return true;
}

/* lsusb prints hexadecimal without its 0x, so "1209" in quotes could be meant either way. */
static bool read_hex(struct reader *reader, const struct key *key, struct json_object *value,
		     void *field)
{
	if (json_object_is_type(value, json_type_string) &&
	    strncasecmp(json_object_get_string(value), "0x", 2) != 0)
		return reader_fail(reader,
				   "%s is not allowed; use hexadecimal after 0x, such as "
				   "\"0x1209\", or a decimal number without quotes",
				   reader_quote(value));
	return read_whole(reader, key, value, field);
}

static struct json_object *write_whole(const struct key *key, const void *field)
{
	unsigned int number = *(const unsigned int *)field;
	char hex[16];

	if (number == UNSET)
		return NULL;
	snprintf(hex, sizeof(hex), "0x%04x", number);
	return key->type == &key_hex ? json_object_new_string(hex) : json_object_new_int64(number);
}

static bool read_number(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	double number;

	if (!reader_number(value, &number) || number < key->min || number > key->max)
		return reader_fail(reader, "%s is not allowed; use a number from %g to %g",
				   reader_quote(value), key->min, key->max);
	*(double *)field = number;
	return true;
}

static struct json_object *write_number(const struct key *key, const void *field)
{
	double number = *(const double *)field + 0.0; /* -0 becomes 0. */
	char text[32];

	(void)key;
	snprintf(text, sizeof(text), "%.15g", number);
	if (strtod(text, NULL) != number)
		snprintf(text, sizeof(text), "%.17g", number);
	return isnan(number) ? NULL : json_object_new_double_s(number, text);
}

static bool read_text(struct reader *reader, const struct key *key, struct json_object *value,
		      void *field)
{
	const char *text = json_object_get_string(value);

	(void)key;
	if (!json_object_is_type(value, json_type_string))
		return reader_fail(reader, "%s is not allowed; use text in quotes",
				   reader_quote(value));
	if (!*text || strlen(text) >= TEXT_BYTES)
		return reader_fail(reader, "has %zu bytes; 1 to %d are allowed", strlen(text),
				   TEXT_BYTES - 1);
	if (text[utf8_printable_span(text)])
		return reader_fail(reader, "holds a control character or broken UTF-8; use "
					   "printable text");
	snprintf(field, TEXT_BYTES, "%s", text);
	return true;
}

static bool read_scalar(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	double number;

	if (json_object_is_type(value, json_type_string) ||
	    !(json_object_is_type(value, json_type_boolean) || reader_number(value, &number)))
		return read_text(reader, key, value, field);
	snprintf(field, TEXT_BYTES, "%s", json_object_get_string(value));
	return true;
}

struct json_object *key_write_text(const struct key *key, const void *field)
{
	(void)key;
	return *(const char *)field ? json_object_new_string(field) : NULL;
}

static bool read_word(struct reader *reader, const struct key *key, struct json_object *value,
		      void *field)
{
	const char *separator = "";

	for (unsigned int i = 0; json_object_is_type(value, json_type_string) && key->words[i];
	     i++) {
		if (*key->words[i] &&
		    spelling_equal(key->words[i], json_object_get_string(value))) {
			*(unsigned int *)field = i;
			return true;
		}
	}
	reader_error(reader, "%s is not allowed; use one of", reader_quote(value));
	for (const char *const *word = key->words; *word; word++) {
		if (**word) {
			error_append(reader->error, "%s \"%s\"", separator, *word);
			separator = ",";
		}
	}
	return false;
}

static struct json_object *write_word(const struct key *key, const void *field)
{
	return json_object_new_string(key->words[*(const unsigned int *)field]);
}

const char *key_spelt_in(struct json_object *object, const char *wanted)
{
	if (!json_object_is_type(object, json_type_object))
		return NULL;
	json_object_object_foreach(object, name, member) {
		(void)member;
		if (spelling_equal(name, wanted))
			return name;
	}
	return NULL;
}

size_t key_list_length(struct json_object *value)
{
	return json_object_is_type(value, json_type_array) ? json_object_array_length(value) : 1;
}

static bool read_item(struct reader *reader, const struct key *key, const struct key_type *type,
		      struct json_object *list, size_t index, void *field)
{
	struct key item = *key;

	item.type = type;
	if (!json_object_is_type(list, json_type_array))
		return type->read(reader, &item, list, field);
	return reader_descend(reader, NULL, index, &item, json_object_array_get_idx(list, index),
			      field);
}

static bool read_word_set(struct reader *reader, const struct key *key, struct json_object *value,
			  void *field)
{
	unsigned int *set = field, word;

	*set = 0;
	for (size_t i = 0; i < key_list_length(value); i++) {
		if (!read_item(reader, key, &key_word, value, i, &word))
			return false;
		*set |= 1u << word;
	}
	return true;
}

static struct json_object *write_word_set(const struct key *key, const void *field)
{
	struct json_object *list = json_object_new_array();

	for (unsigned int i = 0; key->words[i]; i++)
		if (*(const unsigned int *)field & 1u << i)
			json_object_array_add(list, json_object_new_string(key->words[i]));
	return list;
}

static bool check_length(struct reader *reader, struct json_object *value)
{
	size_t length = key_list_length(value);

	return (length && length <= MAX_CHANNELS) ||
	       reader_fail(reader, "has %zu entries; 1 to %d are allowed", length, MAX_CHANNELS);
}

static bool read_wholes(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	struct number_list *list = field;
	unsigned int number;

	if (!check_length(reader, value))
		return false;
	for (list->count = 0; list->count < key_list_length(value);
	     list->items[list->count++] = number) {
		if (!read_item(reader, key, &key_whole, value, list->count, &number))
			return false;
		if (number_list_has(list, number))
			return reader_fail(reader, "%u is listed twice; each entry may appear once",
					   number);
	}
	return true;
}

static struct json_object *write_wholes(const struct key *key, const void *field)
{
	const struct number_list *numbers = field;
	struct json_object *list = numbers->count ? json_object_new_array() : NULL;

	(void)key;
	for (unsigned int i = 0; i < numbers->count; i++)
		json_object_array_add(list, json_object_new_int64(numbers->items[i]));
	return list;
}

static bool read_texts(struct reader *reader, const struct key *key, struct json_object *value,
		       void *field)
{
	struct text_list *list = field;

	if (!check_length(reader, value))
		return false;
	for (list->count = 0; list->count < key_list_length(value); list->count++)
		if (!read_item(reader, key, &key_text, value, list->count,
			       list->items[list->count]))
			return false;
	return true;
}

static struct json_object *write_texts(const struct key *key, const void *field)
{
	const struct text_list *texts = field;
	struct json_object *list = texts->count ? json_object_new_array() : NULL;

	(void)key;
	for (unsigned int i = 0; i < texts->count; i++)
		json_object_array_add(list, json_object_new_string(texts->items[i]));
	return list;
}

static bool is_near(const char *word, const char *candidate)
{
	struct suggestion suggestion = { .word = word };

	suggestion_offer(&suggestion, candidate);
	return suggestion.nearest;
}

/* The word may be a key of another part, or a key's value. */
static bool suggest_elsewhere(struct error *error, const struct key *keys, const char *prefix,
			      const char *word)
{
	for (const struct key *key = keys; key->name; key++) {
		char path[128];

		snprintf(path, sizeof(path), "%s%s%s", prefix, *prefix ? "." : "", key->name);
		if (is_near(word, key->name)) {
			error_append(error, "; did you mean %s?", path);
			return true;
		}
		for (const char *const *value = key->words; value && *value; value++) {
			if (**value && is_near(word, *value)) {
				error_append(error, "; did you mean \"%s\" as a value of %s?",
					     *value, path);
				return true;
			}
		}
		if (key->children && suggest_elsewhere(error, key->children, path, word))
			return true;
	}
	return false;
}

static bool fail_unknown(struct reader *reader, const struct key *children, const char *name)
{
	struct suggestion suggestion = { .word = name };

	for (const struct key *child = children; child->name; child++)
		suggestion_offer(&suggestion, child->name);
	path_push(reader, name, 0);
	reader_error(reader, "unknown key");
	if (suggestion.nearest)
		error_append(reader->error, "; did you mean \"%s\"?", suggestion.nearest);
	else if (!reader->root || !suggest_elsewhere(reader->error, reader->root, "", name))
		error_append(reader->error, ".");
	error_append(reader->error, " Allowed here:");
	for (const struct key *child = children; child->name; child++)
		error_append(reader->error, "%s %s", child == children ? "" : ",", child->name);
	return false;
}

static bool read_object(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader, "%s is not allowed; use an object, { ... }%s",
				   reader_quote(value), key->type == &key_part ? ", or false" : "");
	json_object_object_foreach(value, name, member) {
		const struct key *child = key->children;

		while (child->name && !spelling_equal(child->name, name))
			child++;
		if (!child->name)
			return fail_unknown(reader, key->children, name);
		if (!reader_descend(reader, child->name, 0, child, member,
				    (char *)field + child->offset))
			return false;
	}
	return true;
}

static struct json_object *write_object(const struct key *key, const void *field)
{
	struct json_object *object = json_object_new_object();

	for (const struct key *child = key->children; child->name; child++) {
		struct json_object *member =
			child->type->write(child, (const char *)field + child->offset);

		if (member)
			json_object_object_add(object, child->name, member);
	}
	return object;
}

static bool read_part(struct reader *reader, const struct key *key, struct json_object *value,
		      void *field)
{
	if (json_object_is_type(value, json_type_boolean))
		return read_bool(reader, key, value, field);
	*(bool *)field = true;
	return read_object(reader, key, value, field);
}

static struct json_object *write_part(const struct key *key, const void *field)
{
	return *(const bool *)field ? write_object(key, field) : write_bool(key, field);
}

static bool read_anything(struct reader *reader, const struct key *key, struct json_object *value,
			  void *field)
{
	(void)reader, (void)key, (void)value, (void)field;
	return true;
}

struct json_object *key_write_nothing(const struct key *key, const void *field)
{
	(void)key, (void)field;
	return NULL;
}

const struct key_type key_ignored = { .read = read_anything, .write = key_write_nothing };
const struct key_type key_bool = {
	.read = read_bool,
	.write = write_bool,
	.form = "{'type':'boolean'}",
};
const struct key_type key_maybe = {
	.read = read_maybe,
	.write = write_maybe,
	.form = "{'type':'boolean'}",
};
const struct key_type key_whole = { .read = read_whole, .write = write_whole, .form = FORM_WHOLE };
const struct key_type key_hex = {
	.read = read_hex,
	.write = write_whole,
	.form = FORM_EITHER("{'type':'string','pattern':'^0[xX][0-9a-fA-F]+$'}," FORM_WHOLE),
};
const struct key_type key_number = {
	.read = read_number,
	.write = write_number,
	.form = "{'type':'number','minimum':'$min','maximum':'$max'}",
};
const struct key_type key_text = { .read = read_text, .write = key_write_text, .form = FORM_TEXT };
const struct key_type key_scalar = {
	.read = read_scalar,
	.write = key_write_text,
	.form = "{'type':['string','number','boolean']}",
};
const struct key_type key_word = { .read = read_word, .write = write_word, .form = "'$words'" };
const struct key_type key_word_set = {
	.read = read_word_set,
	.write = write_word_set,
	.form = FORM_LIST("'$words'"),
};
const struct key_type key_wholes = {
	.read = read_wholes,
	.write = write_wholes,
	.form = FORM_LIST(FORM_WHOLE),
};
const struct key_type key_texts = {
	.read = read_texts,
	.write = write_texts,
	.form = FORM_LIST(FORM_TEXT),
};
const struct key_type key_object = {
	.read = read_object,
	.write = write_object,
	.form = "'$children'",
};
const struct key_type key_part = {
	.read = read_part,
	.write = write_part,
	.form = FORM_EITHER("'$children',{'type':'boolean'}"),
};
