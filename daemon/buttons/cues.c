// SPDX-License-Identifier: MIT
#include "daemon/buttons/cues.h"

#include "daemon/control/mix.h"
#include "daemon/dsp/cue.h"
#include "support/clock.h"

#define HOLD_S 1.0 /* Long enough for a slow codec to wake. */

static void set_number(const struct cues *cues, int32_t number)
{
	struct control_values *values = cues->context->values;

	values_set(values, control_find(values->table, UNIT_SPEAKER, FEATURE_CUE, 0), ALL_CHANNELS,
		   number, ORIGIN_BUTTON);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	set_number(container_of(timer, struct cues, timer), CUE_NONE);
}

void cues_init(struct cues *cues, const struct context *context)
{
	*cues = (struct cues){ .context = context };
	ev_init(&cues->timer, on_timer);
}

void cues_release(struct cues *cues)
{
	ev_timer_stop(cues->context->loop, &cues->timer);
}

void cues_follow(struct cues *cues)
{
	const struct config *config = cues->context->config;
	const struct control_values *values = cues->context->values;
	const struct cues before = *cues;
	int32_t kind = CUE_NONE;

	cues->is_expecting = false;
	cues->is_muted = mix_is_muted(values, UNIT_MICROPHONE);
	cues->preset = values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET);
	if (cues->is_muted != before.is_muted && config->streams[MICROPHONE].present)
		kind = cues->is_muted ? CUE_MUTED : CUE_UNMUTED;
	else if (cues->preset != before.preset)
		kind = CUE_PRESET + cues->preset;
	if (!kind || !before.is_expecting || !config->buttons.cues ||
	    !config->streams[SPEAKER].present)
		return;
	set_number(cues, kind == values_get_feature(values, UNIT_SPEAKER, FEATURE_CUE) ?
				 kind | CUE_AGAIN :
				 kind);
	timer_fire_in(cues->context->loop, &cues->timer, HOLD_S);
}
