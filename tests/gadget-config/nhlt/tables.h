/* SPDX-License-Identifier: MIT */
/* Builds tables from the specification's fields, with none of the exporter's code. */
#ifndef TESTS_NHLT_TABLES_H
#define TESTS_NHLT_TABLES_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "tests/gadget-config/nhlt/trip.h"

/* cmocka has a fail() of its own. */
#undef fail
#include <cmocka.h>

enum {
	PDM = 2,
	SSP = 3
};
enum {
	TABLE_RENDER,
	TABLE_CAPTURE,
	RENDER_WITH_LOOPBACK,
	FEEDBACK_FOR_RENDER
};

struct bytes {
	const uint8_t *items;
	size_t count;
};

#define BYTES(...) \
	((struct bytes){ (const uint8_t[]){ __VA_ARGS__ }, sizeof((uint8_t[]){ __VA_ARGS__ }) })
#define WORD(value) (uint8_t)(value), (uint8_t)((unsigned int)(value) >> 8)
#define DWORD(value) WORD(value), WORD((unsigned int)(value) >> 16)

struct format_fields {
	unsigned int rate_hz, channels, valid_bits;
};

struct endpoint_fields {
	unsigned int link, direction, bus;
	struct bytes capabilities;
	struct format_fields formats[4];
	struct bytes blob; /* For each format. */
	bool bluetooth;
};

struct table {
	uint8_t bytes[4096];
	size_t length, endpoint_offsets[8];
};

/* The list ends with an endpoint of link type 0. */
void table_build(struct table *table, const struct endpoint_fields *endpoints);
#define TABLE(table, ...) table_build(table, (const struct endpoint_fields[]){ __VA_ARGS__, { 0 } })

/* The import must succeed, and survive a round trip. */
void table_import(struct imported *result, const struct table *table, int speaker, int microphone);

void assert_numbers(const struct number_list *list, const unsigned int *wanted, size_t count);
#define assert_list(list, ...)                                         \
	assert_numbers(&(list), (const unsigned int[]){ __VA_ARGS__ }, \
		       sizeof((unsigned int[]){ __VA_ARGS__ }) / sizeof(unsigned int))

#define assert_contains(text, part)                                   \
	do {                                                          \
		if (!strstr(text, part))                              \
			fail_msg("\"%s\" is not in: %s", part, text); \
	} while (0)

#endif
