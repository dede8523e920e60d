/* SPDX-License-Identifier: MIT */
/* Intel's Non-HD Audio Link Table (NHLT), to and from a configuration. docs/nhlt.md has the map. */
#ifndef GADGET_CONFIG_NHLT_H
#define GADGET_CONFIG_NHLT_H

#include <stdio.h>

#include "descriptors/config.h"
#include "support/error.h"

#define NHLT_SYSFS_PATH "/sys/firmware/acpi/tables/NHLT"
#define NHLT_MAX_BYTES (16 << 20) /* Of a file, binary or text. */
#define NHLT_EXPORT_MAX_BYTES 16384

/* In place of an endpoint's number. */
enum {
	NHLT_AUTO = -1,
	NHLT_NONE = -2
};

struct nhlt_table;

/*
 * Takes a binary table, or its text from acpidump, iasl or xxd. NULL if it is damaged; the error
 * then gives the offset. The result keeps no pointer.
 */
struct nhlt_table *nhlt_read(const uint8_t *bytes, size_t length, struct error *error);
void nhlt_free(struct nhlt_table *table);
void nhlt_list(const struct nhlt_table *table, FILE *to);

/* Makes a valid configuration from the chosen endpoints. What cannot be kept gets a warning. */
bool nhlt_import(struct config *config, const struct nhlt_table *table,
		 const int choices[MAIN_STREAMS], const struct warnings *warnings,
		 struct error *error);

/* After an import that left an endpoint out or took a radio unasked: what it took and left. */
void nhlt_explain_choices(const struct nhlt_table *table, const int choices[MAIN_STREAMS],
			  const struct warnings *notes);

/* Prints, as gadget JSON, only the settings that a table decides. */
void nhlt_print_config(const struct config *config, FILE *to);

/* Returns the table's length, or 0 if NHLT cannot describe the configuration. */
size_t nhlt_export(uint8_t bytes[NHLT_EXPORT_MAX_BYTES], const struct config *config,
		   const struct warnings *warnings, struct error *error);

#endif
