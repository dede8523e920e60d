// SPDX-License-Identifier: MIT
/*
 * Takes back setup's edits of a file by the comments that it left there, whatever else has changed.
 */
#include <string.h>

#include "daemon/setup/boot-text.h"

#define PORT_LINE "dtoverlay=dwc2"

static bool starts_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

/* Drops the next line, if it has this text and is no comment. */
static void drop_next(struct editor *editor, const char *text)
{
	struct line next;

	if (editor_peek(editor, &next) && next.text[0] != '#' && strstr(next.text, text)) {
		editor_next(editor, &next);
		editor_drop(editor, &next);
	}
}

bool marks_undo(const char *text, const struct boot_request *request, struct edit *edit,
		struct error *error)
{
	struct editor editor;
	struct line line;

	(void)request;
	if (!editor_open(&editor, text, error))
		return false;
	while (editor_next(&editor, &line)) {
		if (line_overlay_mark(&line)) {
			drop_next(&editor, line_overlay_mark(&line));
		} else if (starts_with(line.start, DISABLED_MARK) &&
			   starts_with(line.text, DISABLED_MARK)) {
			editor_enable(&editor, &line);
			/* The port's line was replaced where it stood. */
			if (strstr(line.text, PORT_LINE))
				drop_next(&editor, PORT_LINE ",dr_mode=peripheral");
		} else {
			editor_keep(&editor, &line);
		}
	}
	return editor_close(&editor, edit, error);
}
