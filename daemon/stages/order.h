/* SPDX-License-Identifier: MIT */
/* Every stage, and its place in each stream's chain. */
#ifndef STAGES_ORDER_H
#define STAGES_ORDER_H

#include "daemon/stages/stage.h"

extern const struct stage_type agc_stage, beam_stage, crossfeed_stage, delay_stage, gate_stage,
	high_pass_stage, mono_stage, parametric_stage, splice_stage, tone_stage, voice_stage;

/* What suits the sound to the headphones. The equaliser is last, as the ears may differ. */
#define CORRECTION_STAGES &mono_stage, &crossfeed_stage, &parametric_stage
#define EFFECT_STAGES &agc_stage, &tone_stage, &delay_stage

static const struct stage_type *const speaker_stages[] = { EFFECT_STAGES, CORRECTION_STAGES, NULL };
static const struct stage_type *const chat_stages[] = { CORRECTION_STAGES, NULL };
static const struct stage_type *const microphone_stages[] = {
	&high_pass_stage, &beam_stage,	     &voice_stage,  &gate_stage,
	&splice_stage,	  &parametric_stage, EFFECT_STAGES, NULL,
};

#endif
