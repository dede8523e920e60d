// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/preset-keys.h"

#include <stdio.h>
#include <string.h>

#include "descriptors/control-text.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "support/spelling.h"

/* One preset as the file has it. In the configuration, all share one list of settings. */
struct written_preset {
	struct preset_config preset;
	struct json_object *controls;
};

static bool read_map(struct reader *reader, const struct key *key, struct json_object *value,
		     void *field)
{
	(void)key;
	*(struct json_object **)field = value;
	return json_object_is_type(value, json_type_object) ||
	       reader_fail(reader, "%s is not allowed; use { \"speaker.volume\": -20, ... }",
			   reader_quote(value));
}

static struct json_object *write_map(const struct key *key, const void *field)
{
	struct json_object *map = *(struct json_object *const *)field;

	(void)key;
	return json_object_object_length(map) ? json_object_get(map) : NULL;
}

static const struct key_type key_controls = {
	.read = read_map,
	.write = write_map,
	.form = FORM_MAP("{'type':['string','number','boolean']}"),
	.is_map = true,
};

static const struct key members[] = {
	{ EQ_KEY, &key_eq, IN(written_preset, preset.eq), .open = true,
	  .help = "An equaliser in place of the speaker's, or false for none." },
	{ CONVOLUTION_KEY, &key_filter_file, IN(written_preset, preset.convolution), .open = true,
	  .help = "A filter's WAV file in place of the speaker's, or false for none." },
	{ "crossfeed", &key_maybe, IN(written_preset, preset.crossfeed), .open = true,
	  .help = "In place of the speaker's." },
	{ "controls", &key_controls, IN(written_preset, controls), .open = true,
	  .help = "Values for controls, by the names that set takes." },
	{ NULL },
};

static const struct key preset_key = { .type = &key_object, .children = members };

/* Adds them to the preset that was read last. */
static bool add_settings(struct reader *reader, struct presets_config *presets,
			 struct json_object *controls)
{
	static const struct key value_key = { .type = &key_scalar };

	json_object_object_foreach(controls, name, value) {
		struct preset_setting *setting = presets->settings + presets->setting_count;
		char text[TEXT_BYTES];

		if (presets->setting_count == MAX_PRESET_SETTINGS)
			return reader_fail(reader,
					   "all presets together may have %d controls' values",
					   MAX_PRESET_SETTINGS);
		if (!reader_descend(reader, name, 0, &value_key, value, text))
			return false;
		if (strlen(name) >= CONTROL_NAME_BYTES || strlen(text) >= CHOICE_BYTES)
			return reader_fail(reader, "%.60s: no control has so long a name or value",
					   name);
		setting->preset = presets->count - 1;
		memcpy(setting->control, name, strlen(name) + 1);
		memcpy(setting->value, text, strlen(text) + 1);
		presets->setting_count++;
	}
	return true;
}

static bool read_preset(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	struct presets_config *presets = field;
	struct written_preset written = { .preset.crossfeed = UNSET };

	(void)key;
	if (!key_object.read(reader, &preset_key, value, &written))
		return false;
	json_object_object_foreach(value, name, member) {
		(void)member;
		written.preset.has_eq |= spelling_equal(name, EQ_KEY);
		written.preset.has_convolution |= spelling_equal(name, CONVOLUTION_KEY);
	}
	presets->items[presets->count++] = written.preset;
	return !written.controls || add_settings(reader, presets, written.controls);
}

static bool read_presets(struct reader *reader, const struct key *key, struct json_object *value,
			 void *field)
{
	static const struct key_type one_type = { .read = read_preset };
	static const struct key one_key = { .type = &one_type };
	struct presets_config *presets = field;

	(void)key;
	memset(presets, 0, sizeof(*presets));
	if (key_is_false(value))
		return true;
	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader, "%s is not allowed; use { \"name\": { ... }, ... }",
				   reader_quote(value));
	if (json_object_object_length(value) > MAX_PRESETS)
		return reader_fail(reader, "has %d presets; %d are allowed",
				   json_object_object_length(value), MAX_PRESETS);
	json_object_object_foreach(value, name, member) {
		if (!reader_check_choice(reader, value, name, "a preset's") ||
		    !reader_descend(reader, name, 0, &one_key, member, presets))
			return false;
		snprintf(presets->items[presets->count - 1].name, CHOICE_BYTES, "%s", name);
	}
	return true;
}

static struct json_object *write_preset(const struct presets_config *presets, unsigned int index)
{
	struct written_preset written = {
		.preset = presets->items[index],
		.controls = json_object_new_object(),
	};
	struct json_object *object;

	for (const struct preset_setting *setting = presets->settings;
	     setting < presets->settings + presets->setting_count; setting++)
		if (setting->preset == index)
			json_object_object_add(written.controls, setting->control,
					       json_object_new_string(setting->value));
	object = key_object.write(&preset_key, &written);
	if (!written.preset.has_eq)
		json_object_object_del(object, EQ_KEY);
	if (!written.preset.has_convolution)
		json_object_object_del(object, CONVOLUTION_KEY);
	json_object_put(written.controls);
	return object;
}

static struct json_object *write_presets(const struct key *key, const void *field)
{
	const struct presets_config *presets = field;
	struct json_object *object = presets->count ? json_object_new_object() : NULL;

	(void)key;
	for (unsigned int i = 0; i < presets->count; i++)
		json_object_object_add(object, presets->items[i].name, write_preset(presets, i));
	return object;
}

const struct key_type key_presets = {
	.read = read_presets,
	.write = write_presets,
	.form = FORM_EITHER(FORM_MAP("'$children'") ",{'const':false}"),
	.children = members,
	.is_map = true,
};

static bool enter(struct control_table *table, const struct preset_setting *setting,
		  struct error *error)
{
	const struct control *control = control_look_up(table, setting->control, error);
	int32_t value;

	if (!control)
		return false;
	if (control->read_only || control->feature == FEATURE_PRESET)
		return fail(error, "a preset cannot set %s", control->name);
	if (control_is_in_preset(control, setting->preset))
		return fail(error, "%s is given twice", control->name);
	if (!control_from_text(control, setting->value, &value, error))
		return false;
	table->rows[control->id].presets |= 1u << setting->preset;
	table->preset_values[table->preset_value_count++] = (struct preset_value){
		.preset = setting->preset,
		.id = control->id,
		.value = value,
	};
	return true;
}

static bool enter_preset(struct config *config, unsigned int index, struct error *error)
{
	const struct presets_config *presets = &config->presets;
	const unsigned int crossfeed = presets->items[index].crossfeed;
	const bool is_stereo = stream_own_channels(&config->streams[SPEAKER]) == EARS;

	if (crossfeed == true && !is_stereo)
		return fail(error, "crossfeed needs a speaker of two channels");
	if (crossfeed != UNSET && is_stereo &&
	    !enter(&config->controls,
		   &(struct preset_setting){ .preset = index,
					     .control = "speaker.crossfeed",
					     .value = { crossfeed ? '1' : '0' } },
		   error))
		return false;
	for (const struct preset_setting *setting = presets->settings;
	     setting < presets->settings + presets->setting_count; setting++)
		if (setting->preset == index && !enter(&config->controls, setting, error))
			return false;
	return true;
}

static bool check_speaker(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct control *preset =
		control_find(&config->controls, UNIT_SPEAKER, FEATURE_PRESET, 0);
	int32_t unused;

	if (!speaker->present)
		return !preset || fail(error, "presets: needs a speaker; set it to false");
	if (speaker->switches[FEATURE_CROSSFEED] == true && stream_own_channels(speaker) != EARS)
		return fail(error, "speaker.crossfeed: needs a speaker of two channels");
	if (!speaker->preset[0])
		return true;
	return preset ? control_from_text(preset, speaker->preset, &unused, error) :
			fail(error, "speaker.preset: there are no \"presets\" to choose from");
}

bool presets_validate(struct config *config, struct error *error)
{
	if (!check_speaker(config, error))
		return false;
	for (unsigned int i = 0; i < config->presets.count; i++) {
		char path[16 + CHOICE_BYTES];

		if (enter_preset(config, i, error))
			continue;
		snprintf(path, sizeof(path), "presets.%.*s", CHOICE_BYTES,
			 config->presets.items[i].name);
		error_prefix(error, path);
		return false;
	}
	return true;
}
