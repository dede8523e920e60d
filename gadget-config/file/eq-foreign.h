/* SPDX-License-Identifier: MIT */
/* Knows the equalisers' files that cannot be read, to say what to use instead. */
#ifndef GADGET_CONFIG_FILE_EQ_FOREIGN_H
#define GADGET_CONFIG_FILE_EQ_FOREIGN_H

/* A sentence for an error, or NULL if the text is of no kind that is known. */
const char *eq_foreign_advice(const char *text);

#endif
