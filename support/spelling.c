// SPDX-License-Identifier: MIT
#include "support/spelling.h"

#include <ctype.h>
#include <string.h>

#include "support/macros.h"

#define LONGEST_WORD 48
#define MAX_DISTANCE 3

static int folded(char c)
{
	return c == '-' ? '_' : tolower((unsigned char)c);
}

bool spelling_equal(const char *a, const char *b)
{
	for (; *a && folded(*a) == folded(*b); a++)
		b++;
	return !*a && !*b;
}

static unsigned int edit_distance(const char *a, const char *b)
{
	size_t a_length = strnlen(a, LONGEST_WORD), b_length = strnlen(b, LONGEST_WORD);
	unsigned int row[LONGEST_WORD + 1] = { 0 };

	for (size_t j = 0; j <= b_length; j++)
		row[j] = j;
	for (size_t i = 0; i < a_length; i++) {
		unsigned int diagonal = row[0]++;

		for (size_t j = 1; j <= b_length; j++) {
			unsigned int replaced = diagonal + (folded(a[i]) != folded(b[j - 1]));

			diagonal = row[j];
			row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
		}
	}
	return row[b_length];
}

/* "mic" for "microphone", and "mic.mute" for "microphone.mute". */
static bool abbreviates(const char *word, const char *candidate)
{
	size_t length = strcspn(word, "."), whole = strcspn(candidate, ".");

	if (length < MIN(whole, 3) || strncasecmp(word, candidate, length) != 0)
		return false;
	return !word[length] ||
	       (candidate[whole] && abbreviates(word + length + 1, candidate + whole + 1));
}

/* Leaves out a shared beginning, which would make unlike names such as speaker.* seem near. */
static size_t differing_length(const char *word, const char *candidate)
{
	const char *start = word;

	for (; *word && folded(*word) == folded(*candidate); word++, candidate++)
		if (*word == '.')
			start = word + 1;
	return strlen(start);
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
	unsigned int distance = edit_distance(suggestion->word, candidate);
	size_t length = differing_length(suggestion->word, candidate);

	if (abbreviates(suggestion->word, candidate))
		distance = MIN(distance, 1);
	else if (distance > MIN((length + 1) / 3, MAX_DISTANCE))
		return;
	if (!suggestion->nearest || distance < suggestion->distance) {
		suggestion->nearest = candidate;
		suggestion->distance = distance;
	}
}
