// SPDX-License-Identifier: MIT
#include "gadget-config/file/eq-table.h"

#include <string.h>

const char *eq_table_width(const struct eq_line *line)
{
	static const char start[] = "number enabled control type";
	const char *text = line->text;

	if (strncmp(text, start, strlen(start)) != 0)
		return NULL;
	return strstr(text, " frequency(hz) gain(db) q")      ? "q" :
	       strstr(text, " frequency(hz) gain(db) bw_oct") ? "bw oct" :
								"";
}

bool eq_table_is_row(const struct eq_line *line)
{
	struct eq_line row = *line;
	double number;

	return eq_line_number(&row, &number) &&
	       (eq_line_word(&row, "true") || eq_line_word(&row, "false"));
}

/* Takes the next cell if it is a number. It stays as it is written, for a Filter line's reader. */
static bool take_number(struct eq_line *row, char cell[EQ_ROW_BYTES])
{
	size_t length;

	if (eq_line_ends(row))
		return false;
	length = strcspn(row->at, " ");
	if (strspn(row->at, "+-.,'0123456789") != length)
		return false;
	snprintf(cell, EQ_ROW_BYTES, "%.*s", (int)length, row->at);
	row->at += length;
	return true;
}

static bool is_zero(const char *cell)
{
	return !cell[strspn(cell, "+-.,0")];
}

bool eq_table_translate(const struct eq_line *row, const char *width, char text[EQ_ROW_BYTES])
{
	char type[EQ_ROW_BYTES] = "", hz[EQ_ROW_BYTES], gain[EQ_ROW_BYTES] = "";
	char size[EQ_ROW_BYTES] = "";
	struct eq_line rest = *row;
	bool is_on;

	take_number(&rest, hz);
	is_on = eq_line_word(&rest, "true");
	if (is_on && !eq_line_word(&rest, "auto") && !eq_line_word(&rest, "manual"))
		return fail(row->error, "the control must be Auto or Manual");
	if (!is_on || eq_line_word(&rest, "none")) {
		snprintf(text, EQ_ROW_BYTES, "off");
		return true;
	}
	if (!*width)
		return fail(row->error, "this table has no columns for frequency, gain and Q; in "
					"REW, choose the Generic equaliser and export again");
	for (size_t length = 0; !take_number(&rest, hz);) {
		if (eq_line_ends(&rest))
			return fail(row->error, "the frequency is missing");
		for (; *rest.at && *rest.at != ' ' && length < EQ_ROW_BYTES - 2; rest.at++)
			type[length++] = (char)(*rest.at == '_' ? ' ' : *rest.at);
		if (length >= EQ_ROW_BYTES - 2)
			return fail(row->error, "the line is too long");
		type[length++] = ' ';
	}
	/* A type without a gain may leave that cell out. A width is never zero. */
	if (take_number(&rest, gain) && !is_zero(gain) &&
	    !eq_line_type_has_gain((struct eq_line){ .text = type, .at = type })) {
		memcpy(size, gain, sizeof(size));
		gain[0] = '\0';
	} else {
		take_number(&rest, size);
	}
	return snprintf(text, EQ_ROW_BYTES, "on %s fc %s hz %s %s %s %s", type, hz,
			*gain ? "gain" : "", gain, *size ? width : "", size) < EQ_ROW_BYTES ||
	       fail(row->error, "the line is too long");
}
