// SPDX-License-Identifier: MIT
#include "tests/lib/unit.h"

#include <ftw.h>
#include <limits.h>

#include "support/bytes.h"
#include "gadget-config/file/layers.h"

void check_contains(const char *text, const char *part, const char *file, int line)
{
	if (text && strstr(text, part))
		return;
	print_error("[%s] is not in [%s]\n", part, text ? text : "");
	_fail(file, line);
}

char *unit_quotes(const char *json)
{
	char *text = strdup(json);

	for (char *c = text; (c = strchr(c, '\''));)
		*c = '"';
	return text;
}

bool unit_parse(struct config *config, const char *json, struct error *error)
{
	char *text = unit_quotes(json);
	bool ok = config_parse(config, text, strlen(text), error);

	free(text);
	return ok;
}

struct json_object *unit_read(struct config *config, const char *json, struct error *error)
{
	char *text = unit_quotes(json);
	struct json_object *merged = layers_from_text(text, strlen(text), error);

	free(text);
	if (merged && config_from_json(config, merged, error))
		return merged;
	json_object_put(merged);
	return NULL;
}

void unit_config(struct config *config, const char *json)
{
	struct error error;

	if (!unit_parse(config, json, &error))
		fail_msg("%s: %s", json, error.text);
}

void unit_profile(struct config *config, const char *name)
{
	char path[PATH_MAX];
	struct error error;

	snprintf(path, sizeof(path), PROFILES "/%s", name);
	if (!config_load(config, path, &error))
		fail_msg("%s", error.text);
}

uint32_t unit_random(uint64_t *state, uint32_t bound)
{
	*state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return (*state >> 32) * bound >> 32;
}

int unit_make_directory(void **state)
{
	*state = strdup("/tmp/usb-headset-test.XXXXXX");
	return mkdtemp(*state) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	(void)status, (void)kind, (void)walk;
	return remove(path);
}

int unit_remove_directory(void **state)
{
	int status = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);

	free(*state);
	return status;
}

void unit_write_file(const char *directory, const char *name, const void *bytes, size_t length)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = fopen(path, "w");
	if (!file) {
		fail_msg("cannot create %s", path);
		return;
	}
	assert_int_equal(fwrite(bytes, 1, length, file), length);
	assert_int_equal(fclose(file), 0);
}

bool cursor_next(struct cursor *cursor)
{
	const struct writer *writer = cursor->writer;

	cursor->first = cursor->end;
	if (cursor->first == writer->field_count)
		return false;
	do
		cursor->end++;
	while (cursor->end < writer->field_count && !writer->fields[cursor->end].title);
	return true;
}

bool cursor_is(const struct cursor *cursor, const char *title)
{
	return !strcmp(cursor->writer->fields[cursor->first].title, title);
}

int64_t cursor_nth(const struct cursor *cursor, const char *name, unsigned int n)
{
	for (size_t i = cursor->first; i < cursor->end; i++) {
		const struct field *field = &cursor->writer->fields[i];

		if (!strcmp(field->name, name) && !n--)
			return le_get(cursor->writer->bytes + field->offset, field->size);
	}
	return -1;
}

uint32_t cursor_get(const struct cursor *cursor, const char *name)
{
	int64_t value = cursor_nth(cursor, name, 0);

	if (value < 0)
		fail_msg("%s has no %s", cursor->writer->fields[cursor->first].title, name);
	return value;
}

struct cursor cursor_find(const struct writer *writer, const char *title, const char *name,
			  uint32_t value)
{
	struct cursor cursor = { writer };

	while (cursor_next(&cursor))
		if (cursor_is(&cursor, title) && cursor_nth(&cursor, name, 0) == value)
			return cursor;
	fail_msg("no %s has %s %#x", title, name, (unsigned int)value);
	return cursor;
}
