/* SPDX-License-Identifier: MIT */
/* ParametricEQ.txt, as AutoEq, REW and Equalizer APO write it. docs/effects.md has the format. */
#ifndef GADGET_CONFIG_FILE_EQ_TEXT_H
#define GADGET_CONFIG_FILE_EQ_TEXT_H

#include <stdio.h>

#include "descriptors/eq-config.h"
#include "support/error.h"

/* An error names the line, and quotes it. Only a file may have Include lines. */
bool eq_text_read(struct eq_config *eq, const char *bytes, size_t length, struct error *error);

/* The error starts with the path. The files of Convolution lines get whole paths. */
bool eq_text_load(struct eq_config *eq, const char *path, struct error *error);

/* Lines that read back as the same equaliser; none for a flat one. */
void eq_text_write(const struct eq_config *eq, FILE *to);

#endif
