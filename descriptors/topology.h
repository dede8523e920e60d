/* SPDX-License-Identifier: MIT */
/* The terminals, units and clocks of the picture in model.h, and how they are joined. */
#ifndef DESCRIPTORS_TOPOLOGY_H
#define DESCRIPTORS_TOPOLOGY_H

#include "descriptors/model.h"

/* Adds them to a model whose streams are complete. */
void topology_build(struct model *model);

#endif
