// SPDX-License-Identifier: MIT
#include "daemon/alsa/journal.h"

struct journal_entry {
	struct journal_entry *older;
	int card;
	snd_ctl_elem_value_t *values;
};

bool journal_add(struct journal *journal, int card, const struct element *element)
{
	struct journal_entry *entry = malloc(sizeof(*entry));
	snd_ctl_elem_value_t *values = entry ? element_get(element) : NULL;

	if (!values) {
		free(entry);
		return false;
	}
	*entry = (struct journal_entry){ .older = journal->newest, .card = card, .values = values };
	journal->newest = entry;
	return true;
}

static void drop_newest(struct journal *journal)
{
	struct journal_entry *entry = journal->newest;

	journal->newest = entry->older;
	snd_ctl_elem_value_free(entry->values);
	free(entry);
}

/* A card that has gone has nothing to restore. */
static bool restore(const struct journal_entry *entry)
{
	const struct element element = { .ctl = element_open_card(entry->card) };
	int status;

	if (!element.ctl)
		return true;
	status = element_put(&element, entry->values);
	snd_ctl_close(element.ctl);
	return !status || status == -ENOENT;
}

bool journal_undo(struct journal *journal)
{
	while (journal->newest && restore(journal->newest))
		drop_newest(journal);
	return !journal->newest;
}

void journal_clear(struct journal *journal)
{
	while (journal->newest)
		drop_newest(journal);
}
