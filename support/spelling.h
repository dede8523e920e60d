/* SPDX-License-Identifier: MIT */
/* Matching the words that people type. */
#ifndef SUPPORT_SPELLING_H
#define SUPPORT_SPELLING_H

#include <stdbool.h>

/* Ignores letter case, and takes '-' and '_' for the same. */
bool spelling_equal(const char *a, const char *b);

/*
 * Finds the candidate nearest to a word that matched none. Start from { .word = ... }. `nearest`
 * stays NULL if none is near enough to be what was meant.
 */
struct suggestion {
	const char *word, *nearest;
	unsigned int distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);

#endif
