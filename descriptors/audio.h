/* SPDX-License-Identifier: MIT */
/* The descriptors of the audio function, and of the chat's if it has its own. */
#ifndef DESCRIPTORS_AUDIO_H
#define DESCRIPTORS_AUDIO_H

#include "descriptors/model.h"
#include "descriptors/writer.h"

void audio_write_function(struct writer *writer, const struct model *model);

/* The size of a feedback packet: 10.14 at full speed, 16.16 at high speed. */
static inline unsigned int audio_feedback_bytes(enum speed speed)
{
	return speed == SPEED_FULL ? 3 : 4;
}

static inline unsigned int audio_interrupt_bytes(enum audio_class audio_class)
{
	return audio_class == CLASS_UAC1 ? 2 : 6;
}

#endif
