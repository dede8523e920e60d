/* SPDX-License-Identifier: MIT */
/* Draws what a configuration's parametric equalisers do, as SVG. */
#ifndef CLI_PLOT_H
#define CLI_PLOT_H

#include <stdio.h>

#include "descriptors/config.h"

/* A line for each preset, or for each ear of one whose ears differ, at the codec's rate. */
void plot_equalizers(const struct config *config, FILE *to);

#endif
