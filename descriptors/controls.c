// SPDX-License-Identifier: MIT
#include "descriptors/controls.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "descriptors/class-codes.h"
#include "descriptors/config.h"
#include "support/macros.h"
#include "support/spelling.h"

#define SWITCH QUANTITY_SWITCH, 0, 1, 1
#define TONE_DB QUANTITY_DB, -12 * CONTROL_SCALE, 12 * CONTROL_SCALE, CONTROL_SCALE / 2
#define DELAY_MS QUANTITY_MS, 0, MAX_DELAY_MS *CONTROL_SCALE, CONTROL_SCALE
#define EFFECT_ROW(feature, name, range) [feature] = { name, range },
#define TO_BE_TRUE " to be true in the configuration"
#define OF(unit) (1u << UNIT_##unit)

_Static_assert(MAX_PRESETS <= 8, "a control has a byte for them");

static const char *const unit_names[] = { "speaker", "microphone", "chat", "sidetone",
					  "auxiliary" };
static const char *const band_names[CONTROL_BANDS] = { "31", "63", "125", "250", "500",
						       "1k", "2k", "4k",  "8k",	 "16k" };

static const struct {
	const char *name;
	enum quantity quantity;
	int32_t min, max, step, initial;
	bool read_only;
	unsigned int min_channels, max_channels; /* Of the stream, for a switch that a key adds. */
	unsigned int units; /* Those that can have it, */
	const char *needs; /* and what to tell a user who finds it missing there. */
} features[FEATURE_COUNT] = {
	[FEATURE_MUTE] = { "mute", SWITCH },
	[FEATURE_VOLUME] = { "volume", QUANTITY_DB },
	[FEATURE_CROSSPOINT] = { "mix", QUANTITY_DB, -60 * CONTROL_SCALE, 0, CONTROL_SCALE,
				 .units = OF(SPEAKER) | OF(SIDETONE) | OF(AUXILIARY),
				 .needs = "\"programmable_mixer\" in the configuration" },
	[FEATURE_INPUT] = { "input", QUANTITY_CHOICE, .step = 1, .units = OF(MICROPHONE),
			    .needs = "microphone.inputs in the configuration" },
	[FEATURE_JACK] = { "jack", SWITCH, true, .read_only = true },
	[FEATURE_BALANCE] = { "mix", QUANTITY_PERCENT, -100 * CONTROL_SCALE, 100 * CONTROL_SCALE,
			      5 * CONTROL_SCALE },
	[FEATURE_MONO] = { "mono", SWITCH, .min_channels = EARS, .max_channels = MAX_CHANNELS,
			   .units = OF(SPEAKER),
			   .needs = "speaker.mono in the configuration, as true or false, and two "
				    "channels or more" },
	[FEATURE_CROSSFEED] = { "crossfeed", SWITCH, .min_channels = EARS, .max_channels = EARS,
				.units = OF(SPEAKER),
				.needs =
					"speaker.crossfeed in the configuration, as true or false, "
					"and two channels" },
	[FEATURE_VIRTUAL_SURROUND] = { "virtual_surround", SWITCH, true, .units = OF(SPEAKER),
				       .needs = "speaker.virtual_surround" TO_BE_TRUE },
	[FEATURE_PRESET] = { "preset", QUANTITY_CHOICE, .step = 1, .units = OF(SPEAKER),
			     .needs = "\"presets\" in the configuration" },
	[FEATURE_ECHO_CANCELLATION] = { "echo_cancellation", SWITCH, true, .units = OF(MICROPHONE),
					.needs = "microphone.echo_cancellation" TO_BE_TRUE },
	[FEATURE_NOISE_SUPPRESSION] = { "noise_suppression", SWITCH, .units = OF(MICROPHONE),
					.needs = "microphone.noise_suppression" TO_BE_TRUE },
	[FEATURE_COMPRESSOR] = { "compressor", SWITCH, true, .units = OF(MICROPHONE),
				 .needs = "microphone.compressor" TO_BE_TRUE },
	[FEATURE_DIRECTION] = { "direction", QUANTITY_DEGREES, -180 * CONTROL_SCALE,
				180 * CONTROL_SCALE, CONTROL_SCALE, .read_only = true,
				.units = OF(MICROPHONE), .needs = "microphone.beam" TO_BE_TRUE },
	[FEATURE_POWER] = { NULL, QUANTITY_CHOICE, POWER_FULL, POWER_LOWEST, 1 },
	[FEATURE_OVERRIDE] = { NULL, QUANTITY_CHOICE, OVERRIDE_NONE, OVERRIDE_OPEN, 1 },
	[FEATURE_RINGING] = { NULL, SWITCH },
	[FEATURE_CUE] = { NULL, QUANTITY_CHOICE, 0, UINT8_MAX, 1 },
	[FEATURE_CLOCK_VALID] = { NULL, SWITCH, true, .read_only = true },
	[FEATURE_LIVE] = { NULL, SWITCH, .read_only = true },
	FOR_EACH_EFFECT(EFFECT_ROW)
};

int32_t control_snap(const struct control *control, int64_t value)
{
	int64_t above_min = CLAMP(value, control->min, control->max) - control->min;

	return control->min + (above_min + control->step / 2) / control->step * control->step;
}

static const struct control_table *table_of(const struct control *control)
{
	return container_of(control - control->id, const struct control_table, rows);
}

const char *control_choice(const struct control *control, int32_t value)
{
	return table_of(control)->choices[control->first_choice + value];
}

int32_t control_default(const struct control *control, unsigned int preset)
{
	const struct preset_value *row = table_of(control)->preset_values;

	if (!control_is_in_preset(control, preset))
		return control->initial;
	while (row->preset != preset || row->id != control->id)
		row++;
	return row->value;
}

bool control_outlasts_presets(const struct control *control)
{
	return control->feature <= FEATURE_VOLUME || control->feature == FEATURE_CROSSPOINT ||
	       control->feature == FEATURE_INPUT || control->feature == FEATURE_BALANCE;
}

static struct control *add(struct control_table *table, enum unit unit, enum feature feature,
			   unsigned int index, const char *suffix)
{
	struct control *control = &table->rows[table->total++];

	*control = (struct control){
		.id = table->total - 1,
		.unit = unit,
		.feature = feature,
		.index = index,
		.quantity = features[feature].quantity,
		.min = features[feature].min,
		.max = features[feature].max,
		.step = features[feature].step,
		.initial = features[feature].initial,
		.host_max = features[feature].max,
		.channels = 1,
		.read_only = features[feature].read_only,
		.first_choice = table->choice_count,
	};
	if (!features[feature].name)
		return control;
	table->count++;
	snprintf(control->name, sizeof(control->name), "%s.%s%s%s", unit_names[unit],
		 features[feature].name, suffix ? "." : "", suffix ? suffix : "");
	return control;
}

static void add_volume(struct control_table *table, enum unit unit, const struct config *config)
{
	const struct volume_config *volume = unit_volume(config, unit);
	struct control *control = add(table, unit, FEATURE_VOLUME, 0, NULL);
	int32_t span = lround((volume->max_db - volume->min_db) * CONTROL_SCALE);

	/* Steps count down from the maximum, so that an uneven range still reaches it. */
	control->step = MIN(lround(volume->step_db * CONTROL_SCALE), span);
	control->max = lround(volume->max_db * CONTROL_SCALE);
	control->min = control->max - span / control->step * control->step;
	control->initial = control_snap(control, lround(volume->default_db * CONTROL_SCALE));
	control->host_max = control->max;
	if (!isnan(volume->host_max_db))
		control->host_max =
			MAX(control_snap(control, lround(volume->host_max_db * CONTROL_SCALE)),
			    control->min + control->step);
	if (unit_is_stream(unit) && (volume->per_channel || config->audio_class == CLASS_UAC3))
		control->channels = config->streams[unit].channels;
}

static void add_choice(struct control_table *table, struct control *control,
		       const char name[CHOICE_BYTES])
{
	control->max = control->host_max = (int32_t)(table->choice_count - control->first_choice);
	memcpy(table->choices[table->choice_count++], name, CHOICE_BYTES);
}

static void add_selector(struct control_table *table, const struct inputs_config *inputs)
{
	struct control *control = add(table, UNIT_MICROPHONE, FEATURE_INPUT, 0, NULL);

	for (unsigned int i = 0; i < inputs->count; i++)
		add_choice(table, control, inputs->items[i].name);
}

static bool a_preset_has_crossfeed(const struct presets_config *presets)
{
	for (unsigned int i = 0; i < presets->count; i++)
		if (presets->items[i].crossfeed != UNSET)
			return true;
	return false;
}

static void add_switches(struct control_table *table, const struct config *config,
			 enum stream_id id)
{
	const struct stream_config *stream = &config->streams[id];

	for (enum feature feature = 0; stream->present && feature < FEATURE_COUNT; feature++) {
		const bool is_named = stream->switches[feature] != UNSET ||
				      (id == SPEAKER && feature == FEATURE_CROSSFEED &&
				       a_preset_has_crossfeed(&config->presets));

		if (is_named && stream_own_channels(stream) >= features[feature].min_channels &&
		    stream_own_channels(stream) <= features[feature].max_channels)
			add(table, stream_unit(id), feature, 0, NULL)->initial =
				stream->switches[feature] == true;
	}
}

static void add_preset(struct control_table *table, const struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct presets_config *presets = &config->presets;
	struct control *control;

	if (!presets->count)
		return;
	control = add(table, UNIT_SPEAKER, FEATURE_PRESET, 0, NULL);
	for (unsigned int i = 0; i < presets->count; i++) {
		add_choice(table, control, presets->items[i].name);
		if (spelling_equal(presets->items[i].name, speaker->preset))
			control->initial = (int32_t)i;
	}
}

static void add_voice(struct control_table *table, const struct stream_config *microphone)
{
	if (microphone->echo_cancellation)
		add(table, UNIT_MICROPHONE, FEATURE_ECHO_CANCELLATION, 0, NULL);
	if (stream_processes_voice(microphone))
		add(table, UNIT_MICROPHONE, FEATURE_NOISE_SUPPRESSION, 0, NULL)->initial =
			microphone->noise_suppression != SUPPRESSION_NONE;
	if (microphone->compressor.present)
		add(table, UNIT_MICROPHONE, FEATURE_COMPRESSOR, 0, NULL);
	if (microphone->beam)
		add(table, UNIT_MICROPHONE, FEATURE_DIRECTION, 0, NULL);
}

static void add_effects(struct control_table *table, enum unit unit, unsigned int effects)
{
	for (enum feature feature = 0; feature < FEATURE_COUNT; feature++) {
		if (!(effects & 1u << feature))
			continue;
		if (feature != FEATURE_EQUALIZER)
			add(table, unit, feature, 0, NULL);
		else
			for (unsigned int band = 0; band < CONTROL_BANDS; band++)
				add(table, unit, FEATURE_EQUALIZER, band, band_names[band]);
	}
}

static const struct monitor_config *unit_monitor(const struct config *config, enum unit unit)
{
	return unit == UNIT_SIDETONE ? &config->sidetone : &config->auxiliary;
}

const struct volume_config *unit_volume(const struct config *config, enum unit unit)
{
	if (unit_is_stream(unit))
		return config->streams[unit].present ? &config->streams[unit].volume : NULL;
	return unit_monitor(config, unit)->present ? &unit_monitor(config, unit)->volume : NULL;
}

void control_table_build(struct control_table *table, const struct config *config)
{
	*table = (struct control_table){ 0 };
	for (enum unit unit = 0; unit < UNIT_COUNT; unit++) {
		const struct volume_config *volume = unit_volume(config, unit);
		struct control *mute;

		if (!volume)
			continue;
		mute = add(table, unit, FEATURE_MUTE, 0, NULL);
		if (volume->present)
			add_volume(table, unit, config);
		if (unit_is_stream(unit))
			add_effects(table, unit, config->streams[unit].effects);
		else
			mute->initial = unit_monitor(config, unit)->muted;
		if (config->programmable_mixer && (unit == UNIT_SPEAKER || !unit_is_stream(unit)))
			for (unsigned int out = 0; out < config->streams[SPEAKER].channels; out++)
				add(table, unit, FEATURE_CROSSPOINT, out, out ? "right" : "left");
		if (unit == UNIT_MICROPHONE && config->streams[unit].inputs.count)
			add_selector(table, &config->streams[unit].inputs);
		if (unit == UNIT_MICROPHONE)
			add_voice(table, &config->streams[unit]);
		if (unit_is_stream(unit) && config->streams[unit].jack[0])
			add(table, unit, FEATURE_JACK, 0, NULL);
		if (unit == UNIT_SPEAKER && config->streams[unit].surround.present)
			add(table, unit, FEATURE_VIRTUAL_SURROUND, 0, NULL);
		if (unit == UNIT_CHAT)
			add(table, unit, FEATURE_BALANCE, 0, NULL);
	}
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		add_switches(table, config, id);
	add_preset(table, config);
	for (enum unit unit = 0; unit_is_stream(unit); unit++) {
		add(table, unit, FEATURE_POWER, 0, NULL);
		add(table, unit, FEATURE_CLOCK_VALID, 0, NULL);
	}
	add(table, UNIT_MICROPHONE, FEATURE_OVERRIDE, 0, NULL);
	add(table, UNIT_MICROPHONE, FEATURE_LIVE, 0, NULL);
	add(table, UNIT_SPEAKER, FEATURE_RINGING, 0, NULL);
	add(table, UNIT_SPEAKER, FEATURE_CUE, 0, NULL);
}

const struct control *control_find(const struct control_table *table, enum unit unit,
				   enum feature feature, unsigned int index)
{
	for (const struct control *row = table->rows; row < table->rows + table->total; row++)
		if (row->unit == unit && row->feature == feature && row->index == index)
			return row;
	return NULL;
}

const struct control *control_named(const struct control_table *table, const char *name)
{
	for (const struct control *row = table->rows; row < table->rows + table->count; row++)
		if (spelling_equal(row->name, name))
			return row;
	return NULL;
}

/* Whether the name is PREFIX, or starts with "PREFIX.". If so, moves past that. */
static bool skip_part(const char **name, const char *prefix)
{
	size_t length = strcspn(*name, ".");
	char part[CONTROL_NAME_BYTES];

	snprintf(part, sizeof(part), "%.*s", (int)MIN(length, sizeof(part)), *name);
	if (!prefix || !spelling_equal(part, prefix))
		return false;
	*name += length + ((*name)[length] == '.');
	return true;
}

static bool name_missing_key(const struct control_table *table, const char *name,
			     struct error *error)
{
	enum feature feature = 0;
	enum unit unit = 0;

	while (unit < UNIT_COUNT && !skip_part(&name, unit_names[unit]))
		unit++;
	if (unit == UNIT_COUNT)
		return false;
	if (!control_find(table, unit, FEATURE_MUTE, 0)) {
		error_append(error, "; it needs \"%s\" in the configuration", unit_names[unit]);
		return true;
	}
	while (feature < FEATURE_COUNT && !skip_part(&name, features[feature].name))
		feature++;
	if (feature == FEATURE_COUNT || control_find(table, unit, feature, 0))
		return false;
	if (feature == FEATURE_VOLUME)
		error_append(error, "; %s.volume is false in the configuration", unit_names[unit]);
	else if (features[feature].units & 1u << unit)
		error_append(error, "; it needs %s", features[feature].needs);
	else if (feature_is_in_class(feature) && unit <= UNIT_MICROPHONE)
		error_append(error, "; add \"%s\" to %s.effects", features[feature].name,
			     unit_names[unit]);
	else if (feature == FEATURE_JACK && unit <= UNIT_MICROPHONE)
		error_append(error, "; it needs %s.jack in the configuration", unit_names[unit]);
	else
		return false;
	return true;
}

const struct control *control_look_up(const struct control_table *table, const char *name,
				      struct error *error)
{
	const struct control *control = control_named(table, name);
	struct suggestion suggestion = { .word = name };

	if (control)
		return control;
	error_set(error, "this headset has no control \"%.60s\"", name);
	if (name_missing_key(table, name, error))
		return NULL;
	for (unsigned int id = 0; id < table->count; id++)
		suggestion_offer(&suggestion, table->rows[id].name);
	if (suggestion.nearest)
		error_append(error, "; did you mean \"%s\"?", suggestion.nearest);
	error_append(error, "%s `usb-headset get` lists them all", suggestion.nearest ? "" : ";");
	return NULL;
}
