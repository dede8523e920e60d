/* SPDX-License-Identifier: MIT */
/* What the unit tests share: configurations, and descriptors taken apart by their fields' names. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <stdlib.h>
#include <string.h>

#include "descriptors/model.h"
#include "descriptors/writer.h"
#include "gadget-config/file/config-file.h"
#include "tests/lib/print.h"

#undef fail /* cmocka has one of its own. */
#include "tests/lib/check.h"

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

/* In the tests' JSON, ' stands for ". The result is to be freed. */
char *unit_quotes(const char *json);
bool unit_parse(struct config *config, const char *json, struct error *error);

/* Also gives what its layers merge to, to be freed; or NULL. */
struct json_object *unit_read(struct config *config, const char *json, struct error *error);

/* These must succeed. */
void unit_config(struct config *config, const char *json);
void unit_profile(struct config *config, const char *name);

/* A valid configuration, the same for a seed on every machine. */
void unit_random_config(struct config *config, unsigned int seed);

/* From 0 to `bound` - 1. */
uint32_t unit_random(uint64_t *state, uint32_t bound);

/* A temporary directory as a test's state, removed with its contents. */
int unit_make_directory(void **state);
int unit_remove_directory(void **state);
void unit_write_file(const char *directory, const char *name, const void *bytes, size_t length);

/* Walks a writer's descriptors. Start from { &writer }. */
struct cursor {
	const struct writer *writer;
	size_t first, end; /* Among its fields. */
};

bool cursor_next(struct cursor *cursor);
bool cursor_is(const struct cursor *cursor, const char *title);

/* The `n`th field of this name, or -1. */
int64_t cursor_nth(const struct cursor *cursor, const char *name, unsigned int n);

/* The field must exist. */
uint32_t cursor_get(const struct cursor *cursor, const char *name);

/* The first descriptor with this title whose field has this value. It must exist. */
struct cursor cursor_find(const struct writer *writer, const char *title, const char *name,
			  uint32_t value);

#endif
