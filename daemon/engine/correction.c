// SPDX-License-Identifier: MIT
#include "daemon/engine/correction.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/crossfeed.h"
#include "daemon/dsp/filter/parametric.h"

struct correction {
	struct crossfeed *crossfeed; /* NULL without its control. */
	struct parametric *parametric;
	unsigned int preset_count, usual_preset;
	char presets[][CHOICE_BYTES];
};

static bool add_parts(struct correction *correction, const struct config *config,
		      unsigned int rate_hz)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	if (control_find(&config->controls, UNIT_SPEAKER, FEATURE_CROSSFEED, 0)) {
		correction->crossfeed = crossfeed_new(rate_hz);
		if (!correction->crossfeed)
			return false;
	}
	correction->parametric =
		parametric_new(&(struct parametric_params){ .channels = speaker->channels,
							    .rate_hz = rate_hz,
							    .headroom = speaker->eq_headroom },
			       config_eq_count(config));
	for (unsigned int i = 0; i < config_eq_count(config); i++)
		if (!correction->parametric ||
		    !parametric_load(correction->parametric, i, config_eq(config, i)))
			return false;
	return true;
}

struct correction *correction_new(const struct config *config, unsigned int rate_hz)
{
	const struct control *preset =
		control_find(&config->controls, UNIT_SPEAKER, FEATURE_PRESET, 0);
	const size_t count = config->presets.count;
	struct correction *correction = malloc(sizeof(*correction) + count * CHOICE_BYTES);

	if (!correction)
		return NULL;
	*correction = (struct correction){ .preset_count = count,
					   .usual_preset = preset ? preset->initial : 0 };
	for (size_t i = 0; i < count; i++)
		memcpy(correction->presets[i], config->presets.items[i].name, CHOICE_BYTES);
	if (add_parts(correction, config, rate_hz))
		return correction;
	correction_free(correction);
	return NULL;
}

void correction_free(struct correction *correction)
{
	if (!correction)
		return;
	crossfeed_free(correction->crossfeed);
	parametric_free(correction->parametric);
	free(correction);
}

void correction_adopt(struct correction *correction, struct correction *old)
{
	if (old->crossfeed)
		SWAP(correction->crossfeed, old->crossfeed);
	parametric_adopt(correction->parametric, old->parametric);
}

void correction_set_mix(struct correction *correction, const struct mix *mix)
{
	unsigned int preset = correction->usual_preset;

	for (unsigned int i = 0; i < correction->preset_count; i++)
		if (!strcmp(correction->presets[i], mix->preset))
			preset = i;
	parametric_choose(correction->parametric, preset);
	if (correction->crossfeed)
		crossfeed_set(correction->crossfeed, mix->crossfeed);
}

void correction_reset(struct correction *correction)
{
	if (correction->crossfeed)
		crossfeed_reset(correction->crossfeed);
	parametric_reset(correction->parametric);
}

bool correction_active(const struct correction *correction)
{
	return parametric_active(correction->parametric) ||
	       (correction->crossfeed && crossfeed_active(correction->crossfeed));
}

/* The equaliser comes last, as it may differ between the ears. */
void correction_process(struct correction *correction, float *samples, size_t frames)
{
	if (correction->crossfeed)
		crossfeed_process(correction->crossfeed, samples, frames);
	parametric_process(correction->parametric, samples, frames);
}
