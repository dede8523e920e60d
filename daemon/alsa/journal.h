/* SPDX-License-Identifier: MIT */
/* What ALSA controls were before they were written, so that a change that fails can be undone. */
#ifndef ALSA_JOURNAL_H
#define ALSA_JOURNAL_H

#include "daemon/alsa/element.h"

/* All zeros is empty. */
struct journal {
	struct journal_entry *newest;
};

/* Before the element, which is on this card, is written. False if it cannot be read. */
bool journal_add(struct journal *journal, int card, const struct element *element);

/* Newest first. If a write fails it stops, and keeps what is left for another try. */
bool journal_undo(struct journal *journal);
void journal_clear(struct journal *journal);

#endif
