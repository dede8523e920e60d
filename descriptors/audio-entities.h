/* SPDX-License-Identifier: MIT */
/* The descriptors of terminals, units and clocks, in Class 1 or 2. */
#ifndef DESCRIPTORS_AUDIO_ENTITIES_H
#define DESCRIPTORS_AUDIO_ENTITIES_H

#include "descriptors/model.h"
#include "descriptors/writer.h"

/* The whole class-specific part of a function's control interface. */
void audio_write_entities(struct writer *writer, const struct model *model, unsigned int function);

/* The streaming interfaces' descriptors have these two parts as well. */
void audio_begin_specific(struct writer *writer, const char *title, unsigned int subtype);
void audio_write_cluster(struct writer *writer, const struct model *model,
			 const struct cluster *cluster);

#endif
