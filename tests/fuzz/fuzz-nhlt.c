// SPDX-License-Identifier: MIT
/* Any bytes are refused, or give JSON that `check` accepts and that survives export and import. */
#include <stdlib.h>
#include <string.h>

#include "gadget-config/nhlt/table.h"
#include "support/bytes.h"
#include "tests/gadget-config/nhlt/trip.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void try_table(const uint8_t *bytes, size_t length, int speaker, int microphone)
{
	struct imported result;

	if (import_table(&result, bytes, length, speaker, microphone))
		require_round_trip(&result);
}

static void list_table(const uint8_t *bytes, size_t length)
{
	struct error error;
	struct nhlt_table *table = nhlt_read(bytes, length, &error);
	char text[1024];
	FILE *to = fmemopen(text, sizeof(text), "w");

	if (table)
		nhlt_list(table, to);
	fclose(to);
	nhlt_free(table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *mended;

	try_table(data, size, NHLT_AUTO, NHLT_AUTO);
	if (size < NHLT_HEADER_BYTES)
		return 0;
	/* Few mutations would get past the header. Its last two bytes choose the endpoints. */
	mended = malloc(size);
	memcpy(mended, data, size);
	le_put(mended + NHLT_LENGTH_OFFSET, 4, size);
	fix_checksum(mended, size);
	list_table(mended, size);
	try_table(mended, size, (data[NHLT_HEADER_BYTES - 2] + 1) % 8 + NHLT_NONE,
		  (data[NHLT_HEADER_BYTES - 1] + 1) % 8 + NHLT_NONE);
	free(mended);
	return 0;
}
