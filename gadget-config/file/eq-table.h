/* SPDX-License-Identifier: MIT */
/* The table that REW saves with "Export filter settings as formatted text". */
#ifndef GADGET_CONFIG_FILE_EQ_TABLE_H
#define GADGET_CONFIG_FILE_EQ_TABLE_H

#include "gadget-config/file/eq-line.h"

#define EQ_ROW_BYTES 256

/* From a table's heading: "q" or "bw oct", or "" if it has no such column. Otherwise NULL. */
const char *eq_table_width(const struct eq_line *line);

/* Whether it starts as a row does, with a number and then True or False. */
bool eq_table_is_row(const struct eq_line *line);

/* Gives the row as a Filter line would have it, from "on" or "off". */
bool eq_table_translate(const struct eq_line *row, const char *width, char text[EQ_ROW_BYTES]);

#endif
