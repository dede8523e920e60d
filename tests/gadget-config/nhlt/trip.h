/* SPDX-License-Identifier: MIT */
/* From a table to JSON and back, for the tests and the fuzzer. */
#ifndef TESTS_NHLT_TRIP_H
#define TESTS_NHLT_TRIP_H

#include "gadget-config/nhlt/nhlt.h"

#define REMARK_BYTES 2048

struct imported {
	char json[8192], warnings[REMARK_BYTES], notes[REMARK_BYTES];
	struct config config; /* What `check` makes of the JSON. */
	struct error error;
};

/* False if the table is refused. Aborts if `check` would refuse the JSON. */
bool import_table(struct imported *result, const uint8_t *bytes, size_t length, int speaker,
		  int microphone);

/* Exports the result and imports that. Aborts if the JSON changes without a warning or an error. */
void require_round_trip(const struct imported *first);

void fix_checksum(uint8_t *bytes, size_t length);

#endif
