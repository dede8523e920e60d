// SPDX-License-Identifier: MIT
/* A filter from a file, or from GraphicEQ lines. The speaker has one for each preset. */
#include <stdlib.h>
#include <string.h>

#include "daemon/stages/convolvers.h"

struct convolution {
	struct convolvers convolvers;
	unsigned int usual;
	char presets[MAX_PRESETS][CHOICE_BYTES];
};

static unsigned int count_choices(const struct stage_setup *setup)
{
	return setup->direction == PLAYBACK ? config_eq_count(setup->config) : 1;
}

static struct response *response_of(const struct stage_setup *setup, unsigned int preset)
{
	struct response *response =
		config_response(setup->config, direction_stream(setup->direction), preset);

	return response && !response->is_left_out && !stage_keys(setup)->eq_bypass ? response :
										     NULL;
}

static unsigned int usual_choice(const struct stage_setup *setup)
{
	const struct control *preset = control_find(
		&setup->config->controls, direction_unit(setup->direction), FEATURE_PRESET, 0);

	return preset ? preset->initial : 0;
}

static void *convolution_make(const struct stage_setup *setup)
{
	struct convolution *convolution = malloc(sizeof(*convolution));

	if (!convolution)
		return NULL;
	convolution->usual = usual_choice(setup);
	convolvers_init(&convolution->convolvers, setup, setup->channels);
	for (unsigned int i = 0; i < count_choices(setup); i++) {
		memcpy(convolution->presets[i], setup->config->presets.items[i].name, CHOICE_BYTES);
		if (!convolvers_add(&convolution->convolvers, response_of(setup, i))) {
			convolvers_free(convolution);
			return NULL;
		}
	}
	return convolution;
}

/*
 * The stage is kept while its filters are the same, so that a point of the equaliser can be dragged
 * without long filters being set up at each step.
 */
static bool convolution_suits(const void *stage, const struct stage_setup *setup)
{
	const struct convolution *convolution = stage;

	if (convolution->convolvers.count != count_choices(setup) ||
	    convolution->usual != usual_choice(setup))
		return false;
	for (unsigned int i = 0; i < count_choices(setup); i++)
		if (convolution->convolvers.responses[i] != response_of(setup, i) ||
		    strcmp(convolution->presets[i], setup->config->presets.items[i].name) != 0)
			return false;
	return true;
}

static unsigned int choose(const struct convolution *convolution,
			   const struct unit_settings *settings)
{
	for (unsigned int i = 0; i < convolution->convolvers.count; i++)
		if (!strcmp(convolution->presets[i], settings->preset))
			return i;
	return convolution->usual;
}

static void convolution_set(void *stage, const struct unit_settings *settings)
{
	convolvers_choose(stage, choose(stage, settings));
}

static float convolution_swing_db(const void *stage, const struct unit_settings *settings)
{
	return convolvers_swing_db(stage, choose(stage, settings));
}

static float convolution_boost(const void *stage)
{
	return ((const struct convolvers *)stage)->wanted->boost;
}

const struct stage_type convolution_stage = {
	.make = convolution_make,
	.free = convolvers_free,
	.suits = convolution_suits,
	.adopt = convolvers_adopt,
	.set = convolution_set,
	.reset = convolvers_reset,
	.state = convolvers_state,
	.process = convolvers_process,
	.boost = convolution_boost,
	.swing_db = convolution_swing_db,
	.delay_frames = convolvers_delay_frames,
};
