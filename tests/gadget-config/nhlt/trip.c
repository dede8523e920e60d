// SPDX-License-Identifier: MIT
#include "tests/gadget-config/nhlt/trip.h"

#include <stdlib.h>
#include <string.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/nhlt/table.h"

static void collect(void *context, const char *text)
{
	char *remarks = context;
	size_t used = strlen(remarks);

	snprintf(remarks + used, REMARK_BYTES - used, "%s\n", text);
}

static void require(bool condition, const char *what, const char *detail)
{
	if (condition)
		return;
	fprintf(stderr, "%s\n%s\n", what, detail);
	abort();
}

bool import_table(struct imported *result, const uint8_t *bytes, size_t length, int speaker,
		  int microphone)
{
	const int choices[MAIN_STREAMS] = { speaker, microphone };
	const struct warnings warnings = { collect, result->warnings };
	struct nhlt_table *table;
	FILE *text;
	bool ok;

	memset(result, 0, sizeof(*result));
	table = nhlt_read(bytes, length, &result->error);
	ok = table && nhlt_import(&result->config, table, choices, &warnings, &result->error);
	if (ok)
		nhlt_explain_choices(table, choices, &(struct warnings){ collect, result->notes });
	nhlt_free(table);
	if (!ok)
		return false;
	text = fmemopen(result->json, sizeof(result->json), "w");
	nhlt_print_config(&result->config, text);
	fclose(text);
	require(config_parse(&result->config, result->json, strlen(result->json), &result->error),
		result->error.text, result->json);
	return true;
}

void require_round_trip(const struct imported *first)
{
	struct imported second = { 0 };
	const struct warnings warnings = { collect, second.warnings };
	uint8_t bytes[NHLT_EXPORT_MAX_BYTES];
	size_t length = nhlt_export(bytes, &first->config, &warnings, &second.error);

	/* A stream that had to be placed beyond the eighth slot has no map to go back to. */
	if (!length || second.warnings[0]) {
		require(strstr(first->warnings, "no map"), second.error.text, first->json);
		return;
	}
	require(import_table(&second, bytes, length, NHLT_AUTO, NHLT_AUTO), second.error.text,
		first->json);
	require(!strcmp(first->json, second.json), first->json, second.json);
}

void fix_checksum(uint8_t *bytes, size_t length)
{
	if (length > NHLT_CHECKSUM_OFFSET)
		bytes[NHLT_CHECKSUM_OFFSET] -= nhlt_sum(bytes, length);
}
