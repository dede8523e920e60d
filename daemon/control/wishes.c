// SPDX-License-Identifier: MIT
#include "daemon/control/wishes.h"

#include <math.h>
#include <string.h>

#include "daemon/control/protocol.h"
#include "descriptors/class-codes.h"
#include "support/spelling.h"

#define MICROPHONE_MUTE "microphone.mute"
#define SPEAKER_PRESET "speaker.preset"
#define BELOW_ANY_VOLUME_DB (-127.5)

static const char *const makers[] = {
	[ORIGIN_HOST] = "host", [ORIGIN_SET] = "set", [ORIGIN_BUTTON] = "button"
};

/* The documents */

static struct json_object *entry(struct json_object *document, const char *part, const char *name)
{
	return json_object_object_get(json_object_object_get(document, part), name);
}

static const char *entry_text(struct json_object *document, const char *part, const char *name)
{
	return json_object_get_string(entry(document, part, name));
}

/* Takes the value, and with NULL removes the entry. Returns whether that is a change. */
static bool put_entry(struct json_object *document, const char *part, const char *name,
		      struct json_object *value)
{
	struct json_object *entries = json_object_object_get(document, part);
	const char *before = entry_text(document, part, name);
	bool changes = before && value ? strcmp(before, json_object_get_string(value)) != 0 :
					 before || value;

	if (value && !json_object_is_type(entries, json_type_object)) {
		entries = json_object_new_object();
		json_object_object_add(document, part, entries);
	}
	if (value)
		json_object_object_add(entries, name, value);
	else if (before)
		json_object_object_del(entries, name);
	return changes;
}

static bool put_text(struct json_object *document, const char *part, const char *name,
		     const char *text)
{
	return put_entry(document, part, name, text ? json_object_new_string(text) : NULL);
}

static bool put_wish(struct json_object *document, const char *name, struct json_object *value,
		     const char *preset)
{
	bool changes = put_text(document, "presets", name, preset);

	return put_entry(document, "controls", name, value) || changes;
}

static struct json_object *or_empty(struct json_object *document)
{
	if (document)
		return document;
	document = json_object_new_object();
	json_object_object_add(document, "version", json_object_new_int(WISHES_VERSION));
	json_object_object_add(document, "controls", json_object_new_object());
	return document;
}

static struct json_object *document_with(const struct wishes *wishes, const char *name)
{
	return entry(wishes->session, "controls", name) ? wishes->session : wishes->saved;
}

static void close_microphone(struct wishes *wishes)
{
	put_wish(wishes->session, MICROPHONE_MUTE, json_object_new_boolean(true), NULL);
	put_text(wishes->session, "makers", MICROPHONE_MUTE, makers[ORIGIN_BUTTON]);
}

void wishes_init(struct wishes *wishes, struct json_object *saved, struct json_object *session)
{
	*wishes = (struct wishes){ .saved = or_empty(saved),
				   .session = or_empty(session),
				   .session_changed = true };
	/* The app or the press that held it is forgotten, so the control takes the mute over. */
	if (json_object_get_boolean(json_object_object_get(wishes->session, "closed")))
		close_microphone(wishes);
	json_object_object_del(wishes->session, "closed");
}

void wishes_release(struct wishes *wishes)
{
	json_object_put(wishes->saved);
	json_object_put(wishes->session);
}

void wishes_assume_quietest(struct wishes *wishes)
{
	close_microphone(wishes);
	put_wish(wishes->session, "speaker.volume", json_object_new_double(BELOW_ANY_VOLUME_DB),
		 NULL);
	put_wish(wishes->session, "chat.volume", json_object_new_double(BELOW_ANY_VOLUME_DB), NULL);
}

void wishes_move(struct wishes *wishes, struct json_object *saved)
{
	saved = or_empty(saved);
	json_object_object_foreach(wishes_saved(wishes), name, value) {
		struct json_object *to = entry(saved, "controls", name) ? wishes->session : saved;

		if (!entry(to, "controls", name))
			wishes->saved_changed |=
				put_wish(to, name, json_object_get(value),
					 entry_text(wishes->saved, "presets", name));
	}
	json_object_put(wishes->saved);
	wishes->saved = saved;
	wishes->session_changed = true;
}

struct json_object *wishes_saved(const struct wishes *wishes)
{
	return json_object_object_get(wishes->saved, "controls");
}

enum origin wishes_maker(const struct wishes *wishes, const struct control *control)
{
	const char *maker = entry_text(wishes->session, "makers", control->name);

	for (enum origin origin = 0; maker && origin < ARRAY_SIZE(makers); origin++)
		if (makers[origin] && !strcmp(maker, makers[origin]))
			return origin;
	return ORIGIN_SAVED;
}

/* From wishes to values */

/* A number outside the range becomes the nearest, and a gain between two steps the lower. */
static bool read_value(const struct control *control, struct json_object *wish, int32_t *value,
		       struct error *error)
{
	double scaled = json_object_get_double(wish) * CONTROL_SCALE;
	bool is_number = json_object_is_type(wish, json_type_int) ||
			 json_object_is_type(wish, json_type_double);

	if (!is_number || !isfinite(scaled) || !control_is_number(control))
		return control_from_text(control, wish ? json_object_get_string(wish) : "", value,
					 error);
	scaled = round(CLAMP(scaled, VOLUME_SILENCE, control->max));
	*value = control_snap(control, (int64_t)scaled);
	if (control_is_louder(control, *value, (int32_t)scaled))
		*value = scaled == VOLUME_SILENCE ? VOLUME_SILENCE :
						    MAX(*value - control->step, control->min);
	return true;
}

/* A list has a value for each channel. If the channels are others now, all take its lowest. */
static bool read_wish(const struct control *control, struct json_object *wish,
		      int32_t row[MAX_CHANNELS], struct error *error)
{
	size_t count =
		json_object_is_type(wish, json_type_array) ? json_object_array_length(wish) : 0;
	int32_t lowest = INT32_MAX, value;

	for (size_t i = 0; i < MAX(count, 1); i++) {
		if (!read_value(control, count ? json_object_array_get_idx(wish, i) : wish, &value,
				error))
			return false;
		row[MIN(i, MAX_CHANNELS - 1)] = value;
		lowest = MIN(lowest, value);
	}
	for (unsigned int i = 0; count != control->channels && i < control->channels; i++)
		row[i] = lowest;
	return true;
}

static struct json_object *write_wish(const struct control *control, const int32_t *row)
{
	struct json_object *list;
	unsigned int even = 1;

	while (even < control->channels && row[even] == row[0])
		even++;
	if (even == control->channels)
		return protocol_value(control, row[0]);
	list = json_object_new_array();
	for (unsigned int i = 0; i < control->channels; i++)
		json_object_array_add(list, protocol_value(control, row[i]));
	return list;
}

static const struct control *preset_control(const struct control_table *table)
{
	return control_find(table, UNIT_SPEAKER, FEATURE_PRESET, 0);
}

static unsigned int preset_of(const struct control_values *values)
{
	return values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET);
}

static const char *preset_name(const struct control_values *values)
{
	return control_choice(preset_control(values->table), (int32_t)preset_of(values));
}

static bool is_microphone_mute(const struct control *control)
{
	return control->unit == UNIT_MICROPHONE && control->feature == FEATURE_MUTE;
}

/*
 * A value that a preset gave follows an edit of that preset, though not to open the microphone.
 * Another preset, which nobody has chosen, may only make it quieter.
 */
static bool follows_preset(const struct control_values *values, const struct control *control,
			   const char *giver, int32_t value)
{
	int32_t offered = values_default(values, control);

	if (!giver || !control_is_in_preset(control, preset_of(values)))
		return false;
	return offered == value || control_is_louder(control, value, offered) ||
	       (spelling_equal(giver, preset_name(values)) && !is_microphone_mute(control));
}

enum source {
	FROM_DEFAULT,
	FROM_BAD_WISH, /* So the default stands in. */
	FROM_WISH,
	FROM_PRESET
};

static enum source find_value(const struct wishes *wishes, const struct control_values *values,
			      const struct control *control, int32_t row[MAX_CHANNELS],
			      struct error *error)
{
	struct json_object *document = document_with(wishes, control->name);
	struct json_object *wish = entry(document, "controls", control->name);
	enum source source = FROM_PRESET;

	if (!wish && !control_is_in_preset(control, preset_of(values)))
		source = FROM_DEFAULT;
	else if (wish && !read_wish(control, wish, row, error))
		source = FROM_BAD_WISH;
	else if (wish && !follows_preset(values, control,
					 entry_text(document, "presets", control->name), row[0]))
		return FROM_WISH;
	for (unsigned int i = 0; i < control->channels; i++)
		row[i] = values_default(values, control);
	return source;
}

static void apply_one(const struct wishes *wishes, struct control_values *values,
		      const struct control *control, const struct warnings *warnings)
{
	struct error reason;

	if (find_value(wishes, values, control, values->values[control->id], &reason) ==
		    FROM_BAD_WISH &&
	    warnings)
		warnings_add(warnings, "a saved value is not used, because %s", reason.text);
	values->host_tops[control->id] =
		MAX(values_get(values, control, ALL_CHANNELS), control->host_max);
}

void wishes_apply(const struct wishes *wishes, struct control_values *values,
		  const struct warnings *warnings)
{
	const struct control_table *table = values->table;

	/* The preset first, since the others' defaults depend on it. */
	if (preset_control(table))
		apply_one(wishes, values, preset_control(table), NULL);
	for (unsigned int id = 0; id < table->count; id++)
		if (!table->rows[id].read_only)
			apply_one(wishes, values, &table->rows[id], warnings);
}

/* From values to wishes */

static bool is_lowered(struct json_object *wish, const struct control *control, const int32_t *row)
{
	return json_object_is_type(wish, json_type_array) ||
	       (control->quantity == QUANTITY_DB &&
		control_is_louder(
			control,
			(int32_t)CLAMP(round(json_object_get_double(wish) * CONTROL_SCALE),
				       VOLUME_SILENCE, INT16_MAX),
			row[0]));
}

void wishes_confirm(struct wishes *wishes, const struct control_values *values)
{
	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];
		struct json_object *document = document_with(wishes, control->name);
		int32_t row[MAX_CHANNELS];
		struct error unused;
		enum source source = find_value(wishes, values, control, row, &unused);

		if (source == FROM_PRESET && control_outlasts_presets(control))
			wishes->session_changed |=
				put_wish(wishes->session, control->name, write_wish(control, row),
					 preset_name(values));
		else if (source == FROM_WISH &&
			 is_lowered(entry(document, "controls", control->name), control, row))
			wishes->session_changed |=
				put_wish(wishes->session, control->name, write_wish(control, row),
					 entry_text(document, "presets", control->name));
	}
}

static void note_override(struct wishes *wishes, enum mute_override override)
{
	json_object_object_add(wishes->session, "closed",
			       json_object_new_boolean(override == OVERRIDE_CLOSED));
	wishes->session_changed = true;
}

/* The file's first preset is left for good, so what it gave must outlast the power without it. */
static void save_what_presets_gave(struct wishes *wishes)
{
	json_object_object_foreach(json_object_object_get(wishes->session, "controls"), name,
				   value) {
		const char *giver = entry_text(wishes->session, "presets", name);

		if (giver)
			wishes->saved_changed |=
				put_wish(wishes->saved, name, json_object_get(value), giver);
	}
}

void wishes_note(struct wishes *wishes, const struct control_values *values,
		 const struct control *control, enum origin origin)
{
	const int32_t *row = values->values[control->id];
	const char *name = control->name;
	bool is_default = origin == ORIGIN_DEFAULT ||
			  (origin == ORIGIN_PRESET && !control_outlasts_presets(control));
	/* A host restores its own values, and a button's mute lasts for a call. */
	bool is_passing = origin == ORIGIN_HOST ||
			  (origin == ORIGIN_BUTTON && control->feature == FEATURE_MUTE);

	if (control->feature == FEATURE_OVERRIDE)
		note_override(wishes, row[0]);
	if (!name[0] || origin == ORIGIN_SAVED || origin == ORIGIN_CODEC)
		return;
	if (control->feature == FEATURE_PRESET)
		save_what_presets_gave(wishes);
	if (!is_passing)
		wishes->saved_changed |= put_wish(
			wishes->saved, name, is_default ? NULL : write_wish(control, row),
			origin == ORIGIN_PRESET && !is_default ? preset_name(values) : NULL);
	wishes->session_changed |=
		put_wish(wishes->session, name, is_passing ? write_wish(control, row) : NULL, NULL);
	wishes->session_changed |= put_text(
		wishes->session, "makers", name,
		makers[origin == ORIGIN_HOST || origin == ORIGIN_BUTTON ? origin : ORIGIN_SET]);
	if (origin == ORIGIN_DEFAULT)
		wishes_confirm(wishes, values);
}

static bool rename_giver(struct json_object *document, const char *from, const char *to)
{
	struct json_object *givers = json_object_object_get(document, "presets");
	bool changes = false;

	if (!json_object_is_type(givers, json_type_object))
		return false;
	json_object_object_foreach(givers, name, giver)
		if (giver && spelling_equal(json_object_get_string(giver), from))
			changes |= put_text(document, "presets", name, to);
	return changes;
}

void wishes_rename_preset(struct wishes *wishes, const char *from, const char *to)
{
	wishes->saved_changed |= rename_giver(wishes->saved, from, to);
	wishes->session_changed |= rename_giver(wishes->session, from, to);
	wishes->saved_changed |= put_text(wishes->saved, "controls", SPEAKER_PRESET, to);
	wishes->session_changed |= put_text(wishes->session, "controls", SPEAKER_PRESET, NULL);
}

void wishes_read_edits(const struct wishes *wishes, struct json_object *file, struct edited *edited)
{
	edited_init(edited, file, json_object_object_get(wishes->saved, "edits"),
		    json_object_object_get(wishes->saved, "covered"));
}

static void keep_part(struct wishes *wishes, const char *part, struct json_object *entries)
{
	struct json_object *kept = json_object_object_get(wishes->saved, part);

	if (json_object_object_length(entries)) {
		wishes->saved_changed |= kept != entries;
		json_object_object_add(wishes->saved, part, json_object_get(entries));
	} else if (kept) {
		wishes->saved_changed = true;
		json_object_object_del(wishes->saved, part);
	}
}

void wishes_keep_edits(struct wishes *wishes, const struct edited *edited)
{
	keep_part(wishes, "edits", edited->edits);
	keep_part(wishes, "covered", edited->covered);
}

bool wishes_explain(struct json_object *controls, const struct config *config, struct error *text)
{
	struct control_values values;
	const char *last = NULL;
	struct wishes wishes;

	wishes_init(&wishes, NULL, NULL);
	json_object_object_add(wishes.saved, "controls", json_object_get(controls));
	values_init(&values, config);
	wishes_apply(&wishes, &values, NULL);
	wishes_release(&wishes);

	error_set(text, "values that were set earlier win over the configuration's:");
	for (unsigned int id = 0; id < config->controls.count; id++) {
		const struct control *control = &config->controls.rows[id];
		const int32_t usual = values_default(&values, control);
		const int32_t value = values_get(&values, control, ALL_CHANNELS);
		char ours[CONTROL_TEXT_BYTES], theirs[CONTROL_TEXT_BYTES];

		if (control->read_only || value == usual)
			continue;
		error_append(text, "%s %s is %s, not %s", last ? ";" : "", control->name,
			     control_to_text(control, value, ours),
			     control_to_text(control, usual, theirs));
		last = control->name;
	}
	if (last)
		error_append(text, ". To forget one: `usb-headset set %s default`", last);
	return last;
}
