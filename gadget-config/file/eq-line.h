/* SPDX-License-Identifier: MIT */
/* The words and numbers of one line of an equaliser's text, and the filter that they describe. */
#ifndef GADGET_CONFIG_FILE_EQ_LINE_H
#define GADGET_CONFIG_FILE_EQ_LINE_H

#include <stdio.h>

#include "descriptors/eq-config.h"
#include "support/error.h"

#define EQ_MIN_HZ 1
#define EQ_MAX_HZ 96000
#define EQ_MAX_GAIN_DB 40
#define EQ_TYPE_BYTES 8

struct eq_line {
	const char *text, *at; /* In lower case, with plain spaces and minus signs. */
	struct error *error;
};

/* Each of these moves on only if it finds what it is asked for, after any spaces. */
bool eq_line_word(struct eq_line *line, const char *word);
bool eq_line_number(struct eq_line *line, double *number);
bool eq_line_ends(struct eq_line *line);

/* Otherwise the error says so. NAN is a value that is missing. */
bool eq_line_within(struct eq_line *line, const char *name, double value, double min, double max);

/* Reads all that follows "ON". */
bool eq_line_filter(struct eq_line *line, struct eq_filter *filter);
void eq_line_write_filter(const struct eq_filter *filter, FILE *to);

/* As it is written, such as "PK". Returns `name`. */
const char *eq_line_type_name(enum filter_type type, char name[EQ_TYPE_BYTES]);
bool eq_line_has_gain(enum filter_type type);

/* The same, of the type whose name comes next. */
bool eq_line_type_has_gain(struct eq_line line);

/* In the fewest decimals that read back the same. */
void eq_line_write_number(float number, FILE *to);

#endif
