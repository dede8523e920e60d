// SPDX-License-Identifier: MIT
#include "daemon/buttons/outbox.h"

void outbox_repeat(struct outbox *outbox, enum report_id id)
{
	/* When it is full, the correction at the end stands in for what is lost. */
	if (outbox->count < OUTBOX_REPORTS)
		outbox->waiting[(outbox->first + outbox->count++) % OUTBOX_REPORTS] =
			(struct report){ .id = id, .down = outbox->down };
}

void outbox_set(struct outbox *outbox, enum button button, bool down)
{
	button_set bit = BUTTON_BIT(button);

	if (down == !!(outbox->down & bit))
		return;
	outbox->down ^= bit;
	outbox_repeat(outbox, bit & hid_report_buttons(REPORT_CONSUMER) ? REPORT_CONSUMER :
									  REPORT_TELEPHONY);
}

bool outbox_is_crowded(const struct outbox *outbox)
{
	return outbox->count >= OUTBOX_REPORTS / 2;
}

void outbox_drop(struct outbox *outbox, button_set down)
{
	outbox->count = 0;
	outbox->down = down;
}

bool outbox_take(struct outbox *outbox, struct report *report)
{
	if (outbox->count) {
		*report = outbox->waiting[outbox->first];
		outbox->first = (outbox->first + 1) % OUTBOX_REPORTS;
		outbox->count--;
		return true;
	}
	for (enum report_id id = REPORT_CONSUMER; id <= REPORT_TELEPHONY; id++) {
		if (((outbox->down ^ outbox->seen) | outbox->doubtful) & hid_report_buttons(id)) {
			*report = (struct report){ .id = id, .down = outbox->down };
			return true;
		}
	}
	return false;
}

void outbox_delivered(struct outbox *outbox, const struct report *report)
{
	button_set carried = hid_report_buttons(report->id);

	outbox->seen = (outbox->seen & ~carried) | (report->down & carried);
	outbox->doubtful &= ~carried;
}

void outbox_withdrawn(struct outbox *outbox, const struct report *report)
{
	outbox->doubtful |= (report->down ^ outbox->seen) & hid_report_buttons(report->id);
}
