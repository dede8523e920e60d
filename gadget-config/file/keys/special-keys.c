// SPDX-License-Identifier: MIT
/* The keys whose values have a form of their own. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "gadget-config/file/keys/schema.h"
#include "support/spelling.h"
#include "support/utf8.h"

#define MAX_BLOCK_MS 10 /* Fewer wake-ups than this save little more. */

static const struct {
	const char *name;
	struct latency latency;
} latencies[] = {
	{ "minimum", { 0.5, 0.65 } },
	{ "low", { 1, 1 } },
	{ "normal", { 2, 2 } },
	{ "safe", { 10, 10 } },
};

static bool read_latency(struct reader *reader, const struct key *key, struct json_object *value,
			 void *field)
{
	struct latency *latency = field;
	double ms = 0;

	(void)key;
	for (size_t i = 0;
	     json_object_is_type(value, json_type_string) && i < ARRAY_SIZE(latencies); i++) {
		if (spelling_equal(latencies[i].name, json_object_get_string(value))) {
			*latency = latencies[i].latency;
			return true;
		}
	}
	if (!(reader_number(value, &ms) && ms >= MIN_LATENCY_MS && ms <= MAX_LATENCY_MS))
		return reader_fail(
			reader,
			"%s is not allowed; use \"minimum\", \"low\", \"normal\", \"safe\", "
			"or milliseconds from %d to %d",
			reader_quote(value), MIN_LATENCY_MS, MAX_LATENCY_MS);
	latency->was_rounded = ms != floor(ms);
	latency->block_ms = MIN(floor(ms / 2), MAX_BLOCK_MS);
	latency->slack_ms = floor(ms) - latency->block_ms;
	return true;
}

static struct json_object *write_latency(const struct key *key, const void *field)
{
	const struct latency *latency = field;

	(void)key;
	for (size_t i = 0; i < ARRAY_SIZE(latencies); i++)
		if (latency_ms(latencies[i].latency) == latency_ms(*latency))
			return json_object_new_string(latencies[i].name);
	return json_object_new_int64((int64_t)latency_ms(*latency));
}

/* Keeps a control's value as amixer's cset would take it. */
static bool read_mixer_value(struct reader *reader, const struct key *key,
			     struct json_object *value, void *field)
{
	double number;

	if (json_object_is_type(value, json_type_string))
		return key_text.read(reader, key, value, field);
	if (json_object_is_type(value, json_type_boolean))
		snprintf(field, TEXT_BYTES, "%s", json_object_get_boolean(value) ? "on" : "off");
	else if (reader_number(value, &number) && number == floor(number) && fabs(number) < 1e10)
		snprintf(field, TEXT_BYTES, "%.0f", number);
	else
		return reader_fail(reader,
				   "%s is not allowed; use a whole number, true, false, or "
				   "text such as \"80%%\" or \"on,off\"",
				   reader_quote(value));
	return true;
}

static bool read_mixer_settings(struct reader *reader, const struct key *key,
				struct json_object *value, void *field)
{
	static const struct key_type value_type = { .read = read_mixer_value };
	static const struct key value_key = { .type = &value_type };
	struct mixer_settings *settings = field;

	(void)key;
	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader,
				   "%s is not allowed; use { \"control's name\": value, ... }",
				   reader_quote(value));
	if (settings->count + json_object_object_length(value) > MAX_MIXER_SETTINGS)
		return reader_fail(reader, "has %d controls; %u are allowed",
				   json_object_object_length(value),
				   MAX_MIXER_SETTINGS - settings->count);
	json_object_object_foreach(value, name, member) {
		size_t room = sizeof(settings->items[0].name);

		if (!*name || strlen(name) >= room)
			return reader_fail(reader,
					   "a control's name has %zu bytes; 1 to %zu are allowed",
					   strlen(name), room - 1);
		if (name[utf8_printable_span(name)])
			return reader_fail(reader, "a control's name must be printable text");
		snprintf(settings->items[settings->count].name, room, "%s", name);
		if (!reader_descend(reader, name, 0, &value_key, member,
				    settings->items[settings->count++].value))
			return false;
	}
	return true;
}

static struct json_object *write_mixer_settings(const struct key *key, const void *field)
{
	const struct mixer_settings *settings = field;
	struct json_object *object = json_object_new_object();

	(void)key;
	for (unsigned int i = 0; i < settings->count; i++)
		json_object_object_add(object, settings->items[i].name,
				       json_object_new_string(settings->items[i].value));
	return object;
}

/* By their bits in the class's bitmap, under ALSA's names. */
const char *const position_names[] = { "FL",  "FR",  "FC",  "LFE", "RL", "RR",	"FLC",
				       "FRC", "RC",  "SL",  "SR",  "TC", "TFL", "TFC",
				       "TFR", "TRL", "TRC", "TRR", NULL };
static const struct key position_key = { .type = &key_word, .words = position_names };

static bool read_positions(struct reader *reader, const struct key *key, struct json_object *value,
			   void *field)
{
	bool is_list = json_object_is_type(value, json_type_array);
	unsigned int *positions = field, bit;

	(void)key;
	*positions = 0;
	for (size_t i = 0; i < key_list_length(value); i++) {
		if (!reader_descend(reader, NULL, i, &position_key,
				    is_list ? json_object_array_get_idx(value, i) : value, &bit))
			return false;
		if (*positions >> bit)
			return reader_fail(
				reader,
				"\"%s\" is out of order; USB has FL, FR, FC, LFE, RL, RR, "
				"FLC, FRC, RC, SL, SR and then the top ones, each once. Use "
				"\"slots\" for the codec's order",
				position_key.words[bit]);
		*positions |= 1u << bit;
	}
	return true;
}

static struct json_object *write_positions(const struct key *key, const void *field)
{
	(void)key;
	return key_word_set.write(&position_key, field);
}

static bool read_directory(struct reader *reader, const struct key *key, struct json_object *value,
			   void *field)
{
	return key_text.read(reader, key, value, field) &&
	       (*(const char *)field == '/' ||
		reader_fail(reader, "%s is not allowed; use a path that starts with /",
			    reader_quote(value)));
}

static bool read_number_or_false(struct reader *reader, const struct key *key,
				 struct json_object *value, void *field)
{
	*(double *)field = NAN;
	if (key_is_false(value) || key_number.read(reader, key, value, field))
		return true;
	error_append(reader->error, ", or false");
	return false;
}

static struct json_object *write_number_or_false(const struct key *key, const void *field)
{
	return isnan(*(const double *)field) ? json_object_new_boolean(false) :
					       key_number.write(key, field);
}

static bool read_high_pass(struct reader *reader, const struct key *key, struct json_object *value,
			   void *field)
{
	bool is_auto = json_object_is_type(value, json_type_string) &&
		       spelling_equal("auto", json_object_get_string(value));

	*(double *)field = is_auto ? NAN : 0;
	if (is_auto || key_is_false(value) || key_number.read(reader, key, value, field))
		return true;
	error_append(reader->error, ", \"auto\" or false");
	return false;
}

static struct json_object *write_high_pass(const struct key *key, const void *field)
{
	double hz = *(const double *)field;

	return isnan(hz) ? json_object_new_string("auto") :
	       hz == 0	 ? json_object_new_boolean(false) :
			   key_number.write(key, field);
}

static bool read_remote(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	*(enum remote *)field = key_is_false(value) ? REMOTE_NONE : REMOTE_SETTINGS;
	if (json_object_is_type(value, json_type_boolean) ||
	    key_word.read(reader, key, value, field))
		return true;
	error_append(reader->error, ", or false");
	return false;
}

static struct json_object *write_remote(const struct key *key, const void *field)
{
	return *(const enum remote *)field == REMOTE_NONE ? json_object_new_boolean(false) :
							    key_word.write(key, field);
}

static bool read_suppression(struct reader *reader, const struct key *key,
			     struct json_object *value, void *field)
{
	bool is_on;

	*(enum noise_suppression *)field = SUPPRESSION_NEURAL;
	if (json_object_is_type(value, json_type_string) &&
	    spelling_equal("neural", json_object_get_string(value)))
		return true;
	if (!key_bool.read(reader, key, value, &is_on)) {
		error_append(reader->error, ", or \"neural\"");
		return false;
	}
	*(enum noise_suppression *)field = is_on ? SUPPRESSION_OF_STEADY_NOISE : SUPPRESSION_NONE;
	return true;
}

static struct json_object *write_suppression(const struct key *key, const void *field)
{
	const enum noise_suppression kind = *(const enum noise_suppression *)field;

	(void)key;
	return kind == SUPPRESSION_NEURAL ? json_object_new_string("neural") :
					    json_object_new_boolean(kind != SUPPRESSION_NONE);
}

/* Only checks the form. layers.c reads what the names stand for. */
static bool read_include(struct reader *reader, const struct key *key, struct json_object *value,
			 void *field)
{
	bool is_list = json_object_is_type(value, json_type_array);

	(void)key, (void)field;
	for (size_t i = 0; i < key_list_length(value); i++) {
		struct json_object *item = is_list ? json_object_array_get_idx(value, i) : value;

		if (!json_object_is_type(item, json_type_string) ||
		    !json_object_get_string_len(item))
			return reader_fail(
				reader,
				"%s is not allowed; use a profile's name or a path, in quotes",
				reader_quote(item));
	}
	return true;
}

#define FORM_NUMBER_OR(others) \
	FORM_EITHER("{'type':'number','minimum':'$min','maximum':'$max'},{'enum':[" others "]}")

const struct key_type key_high_pass = {
	.read = read_high_pass,
	.write = write_high_pass,
	.form = FORM_NUMBER_OR("'auto',false"),
};
const struct key_type key_number_or_false = {
	.read = read_number_or_false,
	.write = write_number_or_false,
	.form = FORM_NUMBER_OR("false"),
};
const struct key_type key_remote = {
	.read = read_remote,
	.write = write_remote,
	.form = FORM_EITHER("'$words',{'const':false}"),
};
const struct key_type key_suppression = {
	.read = read_suppression,
	.write = write_suppression,
	.form = "{'enum':[false,true,'neural']}",
};
const struct key_type key_directory = {
	.read = read_directory,
	.write = key_write_text,
	.form = "{'type':'string','pattern':'^/'}",
};
const struct key_type key_positions = {
	.read = read_positions,
	.write = write_positions,
	.form = FORM_LIST("'$words'"),
};
const struct key_type key_latency = {
	.read = read_latency,
	.write = write_latency,
	.form = FORM_EITHER("{'enum':['minimum','low','normal','safe']}," FORM_WHOLE),
};
const struct key_type key_mixer_settings = {
	.read = read_mixer_settings,
	.write = write_mixer_settings,
	.form = FORM_MAP("{'type':['integer','boolean','string']}"),
	.is_map = true,
};
const struct key_type key_include = {
	.read = read_include,
	.write = key_write_nothing,
	.form = FORM_LIST(FORM_TEXT),
};
