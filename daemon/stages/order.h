/* SPDX-License-Identifier: MIT */
/* Every stage, and its place in each stream's chain. */
#ifndef STAGES_ORDER_H
#define STAGES_ORDER_H

#include "daemon/stages/stage.h"

extern const struct stage_type agc_stage, beam_stage, compressor_stage, convolution_stage,
	crossfeed_stage, delay_stage, gate_stage, high_pass_stage, mono_stage, neural_stage,
	parametric_stage, splice_stage, surround_stage, tone_stage, voice_stage;

/* The equaliser takes the headroom for both, so it must act on all that the convolution holds. */
#define FILTER_STAGES &convolution_stage, &parametric_stage
/* What suits the sound to the headphones. The filters are last, as the ears may differ. */
#define CORRECTION_STAGES &mono_stage, &crossfeed_stage, FILTER_STAGES
#define EFFECT_STAGES &agc_stage, &tone_stage, &delay_stage

/* For the host's 7.1 alone, before anything is mixed with it. */
static const struct stage_type *const surround_stages[] = { &surround_stage, NULL };
static const struct stage_type *const speaker_stages[] = { EFFECT_STAGES, CORRECTION_STAGES, NULL };
static const struct stage_type *const chat_stages[] = { CORRECTION_STAGES, NULL };
static const struct stage_type *const microphone_stages[] = {
	&high_pass_stage, &beam_stage,	 &voice_stage,	    &neural_stage, &gate_stage,
	&splice_stage,	  FILTER_STAGES, &compressor_stage, EFFECT_STAGES, NULL,
};

#endif
