// SPDX-License-Identifier: MIT
#include "daemon/control/mix.h"

#include <math.h>
#include <string.h>

/* A control that does not exist reads as 0: flat, or off. */
static double number(const struct control_values *values, enum unit unit, enum feature feature,
		     unsigned int index)
{
	const struct control *control = control_find(values->table, unit, feature, index);

	return control ? control_to_number(control, values_get(values, control, ALL_CHANNELS)) : 0;
}

static bool is_on(const struct control_values *values, enum unit unit, enum feature feature)
{
	return values_get_feature(values, unit, feature);
}

bool mix_is_muted(const struct control_values *values, enum unit unit)
{
	enum mute_override override = values_get_feature(values, unit, FEATURE_OVERRIDE);

	return override ? override == OVERRIDE_CLOSED : is_on(values, unit, FEATURE_MUTE);
}

static float linear(double gain_db)
{
	return (float)pow(10, gain_db / 20);
}

double mix_volume_db(const struct config *config, const struct control_values *values,
		     enum unit unit, unsigned int channel)
{
	const struct control *control = control_find(values->table, unit, FEATURE_VOLUME, 0);
	const struct volume_config *volume = unit_volume(config, unit);

	if (control)
		return control_to_number(control, values_get(values, control, channel));
	return volume ? volume->default_db : 0;
}

static void read_settings(struct unit_settings *settings, const struct config *config,
			  const struct control_values *values, enum direction direction)
{
	const enum unit unit = direction_unit(direction);

	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];
		const int32_t value = values_get(values, control, ALL_CHANNELS);

		if (control->unit != unit)
			continue;
		if (control->feature == FEATURE_PRESET)
			memcpy(settings->preset, control_choice(control, value), CHOICE_BYTES);
		else if (control->feature == FEATURE_EQUALIZER)
			settings->band_db[control->index] =
				(float)control_to_number(control, value);
		else
			settings->values[control->feature] =
				(float)control_to_number(control, value);
	}
	settings->volume_db = (float)mix_volume_db(config, values, unit, ALL_CHANNELS);
	settings->headroom = config->streams[direction_stream(direction)].effects_headroom;
}

static bool monitor_sounds(const struct config *config, const struct control_values *values,
			   enum unit unit, const struct mix_context *context)
{
	if (!unit_volume(config, unit) || is_on(values, unit, FEATURE_MUTE))
		return false;
	if (unit == UNIT_SIDETONE && context->hushed[CAPTURE])
		return false;
	if (unit == UNIT_AUXILIARY || config->sidetone.always)
		return true;
	/* Otherwise room noise would be heard under music. */
	return context->microphone_open && !mix_is_muted(values, UNIT_MICROPHONE);
}

static bool is_silent(const struct control_values *values, enum unit unit, enum feature feature,
		      unsigned int index, unsigned int channel)
{
	const struct control *control = control_find(values->table, unit, feature, index);

	return control && values_is_silent(values, control, channel);
}

static float volume_gain(const struct config *config, const struct control_values *values,
			 enum unit unit, unsigned int channel, double less_db)
{
	return is_silent(values, unit, FEATURE_VOLUME, 0, channel) ?
		       0 :
		       linear(mix_volume_db(config, values, unit, channel) - less_db);
}

static float crosspoint_gain(const struct control_values *values, enum unit unit, unsigned int side)
{
	return is_silent(values, unit, FEATURE_CROSSPOINT, side, ALL_CHANNELS) ?
		       0 :
		       linear(number(values, unit, FEATURE_CROSSPOINT, side));
}

/* `toward` is -1 for the speaker's stream and 1 for the chat's. Only the other one is lowered. */
static float balance_gain(const struct control_values *values, int toward)
{
	double share = fmin(1 + toward * number(values, UNIT_CHAT, FEATURE_BALANCE, 0) / 100, 1);

	return (float)(share * share);
}

static void compute_mixer(struct mix *mix, const struct config *config,
			  const struct control_values *values, const struct mix_context *context,
			  unsigned int side)
{
	if (!is_on(values, UNIT_SPEAKER, FEATURE_POWER))
		mix->stream[side] = crosspoint_gain(values, UNIT_SPEAKER, side) *
				    (context->lacks_chat ? 1 : balance_gain(values, -1));
	if (config->streams[CHAT].present && !mix->muted[CHAT] && !context->hushed[PLAYBACK])
		mix->chat[side] = volume_gain(config, values, UNIT_CHAT, side, context->held_db) *
				  balance_gain(values, 1);
	for (enum monitor_kind monitor = 0; monitor < MONITORS; monitor++) {
		enum unit unit = UNIT_SIDETONE + monitor;
		/* The sidetone must not follow the part of the volume that the codec applies. */
		double undo_db = unit == UNIT_SIDETONE ? context->highest_hardware_db[CAPTURE] : 0;

		if (monitor_sounds(config, values, unit, context))
			mix->monitors[monitor][side] =
				volume_gain(config, values, unit, side, undo_db) *
				crosspoint_gain(values, unit, side);
	}
}

static void move_sidetone_to_codec(struct mix *mix, const struct config *config,
				   const struct control_values *values)
{
	float volume = fminf(fminf(mix->volumes[PLAYBACK][0], mix->volumes[PLAYBACK][1]), 1);

	if (mix->monitors[MONITOR_SIDETONE][0] > 0 && !mix->input_is_changing)
		mix->analogue_sidetone =
			volume * volume_gain(config, values, UNIT_SIDETONE, ALL_CHANNELS, 0);
	memset(mix->monitors[MONITOR_SIDETONE], 0, sizeof(mix->monitors[MONITOR_SIDETONE]));
}

void mix_compute(struct mix *mix, const struct config *config, const struct control_values *values,
		 const struct mix_context *context)
{
	memset(mix, 0, sizeof(*mix));
	for (enum stream_id id = 0; id < STREAMS; id++)
		mix->muted[id] = mix_is_muted(values, stream_unit(id));
	mix->muted[MICROPHONE] |=
		context->hushed[CAPTURE] || is_on(values, UNIT_MICROPHONE, FEATURE_POWER);
	for (unsigned int side = 0; side < 2; side++)
		compute_mixer(mix, config, values, context, side);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		read_settings(&mix->settings[d], config, values, d);
		if (d == PLAYBACK && (mix->muted[SPEAKER] || context->hushed[PLAYBACK]))
			continue;
		for (unsigned int channel = 0; channel < MAX_CHANNELS; channel++)
			mix->volumes[d][channel] = volume_gain(
				config, values, direction_unit(d), channel,
				context->hardware_db[d] + (d == PLAYBACK ? context->held_db : 0));
	}
	mix->input_is_changing = context->input < 0;
	if (!mix->input_is_changing)
		mix->input_slots = config->streams[MICROPHONE].inputs.items[context->input].slots;
	if (sidetone_is_analogue(config))
		move_sidetone_to_codec(mix, config, values);
	mix->ceiling = linear(-fmax(context->highest_hardware_db[PLAYBACK], 0));
	if (is_on(values, UNIT_SPEAKER, FEATURE_RINGING) && config->buttons.ring_tone.present)
		mix->ring_tone = linear(config->buttons.ring_tone.level_db);
	mix->cue = values_get_feature(values, UNIT_SPEAKER, FEATURE_CUE);
}

bool mix_has_local_sound(const struct mix *mix)
{
	for (enum monitor_kind monitor = 0; monitor < MONITORS; monitor++)
		if (mix->monitors[monitor][0] > 0 || mix->monitors[monitor][1] > 0)
			return true;
	return mix->ring_tone > 0 || mix->cue || mix->analogue_sidetone > 0;
}
