/* SPDX-License-Identifier: MIT */
/*
 * The profiles and overlays that the program carries, so that their names mean the same in a build
 * directory, on a board, and on a computer that prepares a board's card.
 */
#ifndef GADGET_CONFIG_FILE_EMBEDDED_H
#define GADGET_CONFIG_FILE_EMBEDDED_H

#include <stddef.h>

struct embedded {
	const char *name, *bytes;
	size_t length;
};

/* Each ends with an entry that has no name. A build without dtc has no overlays. */
extern const struct embedded embedded_profiles[], embedded_overlays[];

/* NULL if the table has none of that name. */
const struct embedded *embedded_find(const struct embedded *table, const char *name);

#endif
