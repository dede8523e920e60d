/* SPDX-License-Identifier: MIT */
/*
 * Copies a text line by line, for a caller that keeps, disables, drops and adds lines. What is kept
 * stays byte for byte, and what is added ends as the text's first line does.
 */
#ifndef SETUP_EDITOR_H
#define SETUP_EDITOR_H

#include <stdio.h>

#include "support/error.h"

/* Put before a line to make it a comment. */
#define DISABLED_WORDS "Disabled by usb-headset setup: "
#define DISABLED_MARK "# " DISABLED_WORDS

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* Both texts are the caller's to free. */
struct edit {
	char *text;
	char *log; /* "- " or "+ " and the line, for each one taken out or put in. */
};

struct line {
	const char *start;
	size_t length; /* With its ending. */
	char text[256]; /* Without the space around it, and cut short if need be. */
};

struct editor {
	const char *rest, *ending;
	bool unended; /* The last line written has no ending yet. */
	FILE *out, *log;
	struct edit edit;
	size_t out_length, log_length;
};

bool editor_open(struct editor *editor, const char *text, struct error *error);

/* False at the end. The caller then keeps, disables or drops each line that editor_next gave. */
bool editor_next(struct editor *editor, struct line *line);
bool editor_peek(const struct editor *editor, struct line *line);
void editor_keep(struct editor *editor, const struct line *line);
void editor_disable(struct editor *editor, const struct line *line);
/* Takes DISABLED_MARK off a line that starts with it. */
void editor_enable(struct editor *editor, const struct line *line);
void editor_drop(struct editor *editor, const struct line *line);
void editor_add(struct editor *editor, const char *format, ...) PRINTF_LIKE(2);

/* Without `edit`, throws the result away. */
bool editor_close(struct editor *editor, struct edit *edit, struct error *error);

/* If the line is KEY=VALUE, the value; otherwise NULL. */
const char *line_value(const struct line *line, const char *key);

/*
 * A comment before each overlay's line that setup adds, so that a later run can tell its own lines
 * from the user's.
 */
void editor_add_overlay_mark(struct editor *editor, const char *overlay);

/* The overlay's name if the line is such a comment; otherwise NULL. */
const char *line_overlay_mark(const struct line *line);

/* The length of the name in "NAME,PARAMETERS". */
size_t overlay_name_length(const char *overlay);
bool overlay_names_equal(const char *a, const char *b);

#endif
