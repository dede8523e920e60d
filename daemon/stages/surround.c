// SPDX-License-Identifier: MIT
/*
 * Makes two channels of the host's 7.1: through a head's filters, or while its control is off, by
 * plain mixing. It asks for no boost, so the guard holds eight channels to the ceiling of two.
 */
#include <stdlib.h>

#include "daemon/stages/convolvers.h"

enum {
	CHOICE_DOWNMIX,
	CHOICE_HEAD
};

static struct response *response_of(const struct stage_setup *setup, unsigned int choice)
{
	const struct responses *responses = setup->config->responses;

	return choice == CHOICE_HEAD && !responses->head->is_left_out ? responses->head :
									responses->downmix;
}

static void *surround_make(const struct stage_setup *setup)
{
	struct convolvers *convolvers = malloc(sizeof(*convolvers));

	if (!convolvers)
		return NULL;
	convolvers_init(convolvers, setup, EARS);
	if (convolvers_add(convolvers, response_of(setup, CHOICE_DOWNMIX)) &&
	    convolvers_add(convolvers, response_of(setup, CHOICE_HEAD)))
		return convolvers;
	convolvers_free(convolvers);
	return NULL;
}

static bool surround_suits(const void *stage, const struct stage_setup *setup)
{
	const struct convolvers *convolvers = stage;

	return convolvers->responses[CHOICE_DOWNMIX] == response_of(setup, CHOICE_DOWNMIX) &&
	       convolvers->responses[CHOICE_HEAD] == response_of(setup, CHOICE_HEAD);
}

static void surround_set(void *stage, const struct unit_settings *settings)
{
	convolvers_choose(stage, settings->values[FEATURE_VIRTUAL_SURROUND] != 0 ? CHOICE_HEAD :
										   CHOICE_DOWNMIX);
}

const struct stage_type surround_stage = {
	.controls = STAGE_CONTROL(FEATURE_VIRTUAL_SURROUND),
	.output_channels = EARS,
	.make = surround_make,
	.free = convolvers_free,
	.suits = surround_suits,
	.adopt = convolvers_adopt,
	.set = surround_set,
	.reset = convolvers_reset,
	.state = convolvers_state,
	.process = convolvers_process,
	.delay_frames = convolvers_delay_frames,
};
