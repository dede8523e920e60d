// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/array-keys.h"

#include <math.h>

#define BEAM_MIN_SPAN_MM 10
#define BEAM_MAX_SPAN_MM 1000

#define EITHER_WAY(limit) -(limit), (limit)

const char *const array_type_names[] = { "linear-2-small",
					 "linear-2-big",
					 "linear-4-first",
					 "l-shaped-4",
					 "linear-4-second",
					 "custom",
					 NULL };
static const char *const patterns[] = { "omnidirectional", "subcardioid",
					"cardioid",	   "supercardioid",
					"hypercardioid",   "figure-8",
					"other",	   NULL };
static const char *const panels[] = { "top", "bottom", "left", "right", "front", "rear", NULL };

/* clang-format off */
static const struct key microphone_keys[] = {
	{ "x_mm", &key_number, IN(array_microphone, x_mm), EITHER_WAY(ARRAY_LIMIT_MM),
	  .help = "Toward the talker." },
	{ "y_mm", &key_number, IN(array_microphone, y_mm), EITHER_WAY(ARRAY_LIMIT_MM),
	  .help = "To the side." },
	{ "z_mm", &key_number, IN(array_microphone, z_mm), EITHER_WAY(ARRAY_LIMIT_MM),
	  .help = "Upward." },
	{ "azimuth_deg", &key_number, IN(array_microphone, azimuth_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "Where it points, sideways." },
	{ "elevation_deg", &key_number, IN(array_microphone, elevation_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "Where it points, upward." },
	{ "pattern", &key_word, IN(array_microphone, pattern), .words = patterns,
	  .help = "Its directivity." },
	{ "panel", &key_word, IN(array_microphone, panel), .words = panels,
	  .help = "The side of the product that it is on." },
	{ NULL }
};
/* clang-format on */

static const struct key microphone_key = { .type = &key_object, .children = microphone_keys };

static bool read_microphones(struct reader *reader, const struct key *key,
			     struct json_object *value, void *field)
{
	struct microphone_list *list = field;
	size_t count;

	(void)key;
	if (!json_object_is_type(value, json_type_array))
		return reader_fail(reader,
				   "%s is not allowed; use a list, [{ \"y_mm\": -40 }, ...]",
				   reader_quote(value));
	count = json_object_array_length(value);
	if (!count || count > ARRAY_MAX_MICROPHONES)
		return reader_fail(reader, "has %zu entries; 1 to %d are allowed", count,
				   ARRAY_MAX_MICROPHONES);
	for (list->count = 0; list->count < count; list->count++) {
		list->items[list->count] = (struct array_microphone){ .panel = PANEL_FRONT };
		if (!reader_descend(reader, NULL, list->count, &microphone_key,
				    json_object_array_get_idx(value, list->count),
				    &list->items[list->count]))
			return false;
	}
	return true;
}

static struct json_object *write_microphones(const struct key *key, const void *field)
{
	const struct microphone_list *microphones = field;
	struct json_object *list = microphones->count ? json_object_new_array() : NULL;

	(void)key;
	for (unsigned int i = 0; i < microphones->count; i++)
		json_object_array_add(list,
				      key_object.write(&microphone_key, &microphones->items[i]));
	return list;
}

static const struct key_type key_microphones = {
	.read = read_microphones,
	.write = write_microphones,
	.form = "{'type':'array','items':'$children'}",
	.children = microphone_keys,
};

/* clang-format off */
static const struct key array_keys[] = {
	{ "type", &key_word, IN(array_config, type), .words = array_type_names,
	  .help = "One of the named geometries." },
	{ "microphones", &key_microphones, IN(array_config, microphones),
	  .help = "Or the place of each microphone." },
	{ "min_azimuth_deg", &key_number, IN(array_config, min_azimuth_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "One side of where a talker may be." },
	{ "max_azimuth_deg", &key_number, IN(array_config, max_azimuth_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "The other side." },
	{ "min_elevation_deg", &key_number, IN(array_config, min_elevation_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "The lowest that a talker may be." },
	{ "max_elevation_deg", &key_number, IN(array_config, max_elevation_deg),
	  EITHER_WAY(ARRAY_LIMIT_DEG), .help = "The highest." },
	/* NHLT holds the lower end in a byte, in steps of 5 Hz. */
	{ "min_hz", &key_whole, IN(array_config, min_hz), 0, 5 * UINT8_MAX,
	  .help = "The lowest frequency that it hears." },
	{ "max_hz", &key_whole, IN(array_config, max_hz), 500, ARRAY_LIMIT_HZ,
	  .help = "The highest." },
	{ "snr_db", &key_number, IN(array_config, snr_db), EITHER_WAY(ARRAY_LIMIT_DB),
	  .help = "A microphone's signal to noise ratio." },
	{ "sensitivity_dbfs", &key_number, IN(array_config, sensitivity_dbfs),
	  EITHER_WAY(ARRAY_LIMIT_DB), .help = "A microphone's level at 94 dB SPL." },
	{ NULL }
};
/* clang-format on */

static const struct key array_key = { .type = &key_part, .children = array_keys };

struct array_config array_defaults(void)
{
	return (struct array_config){
		.present = true,
		.type = ARRAY_CUSTOM,
		.min_azimuth_deg = -50,
		.max_azimuth_deg = 50,
		.min_elevation_deg = -50,
		.max_elevation_deg = 50,
		.min_hz = 100,
		.max_hz = 8000,
		.snr_db = NAN,
		.sensitivity_dbfs = NAN,
	};
}

/* A lone word is the type. */
static bool read_array(struct reader *reader, const struct key *key, struct json_object *value,
		       void *field)
{
	struct array_config *array = field;

	(void)key;
	*array = array_defaults();
	array->min_azimuth_deg = array->max_azimuth_deg = NAN; /* See array_complete. */
	if (json_object_is_type(value, json_type_string))
		return key_word.read(reader, &array_keys[0], value, &array->type);
	return key_part.read(reader, &array_key, value, array);
}

static struct json_object *write_array(const struct key *key, const void *field)
{
	const struct array_config *array = field;

	(void)key;
	return array->present ? key_part.write(&array_key, array) : NULL;
}

const struct key_type key_array = {
	.read = read_array,
	.write = write_array,
	.form = FORM_EITHER("'$children',{'type':'boolean'},'$words'"),
	.children = array_keys,
};

void array_complete(struct stream_config *microphone)
{
	struct array_config *array = &microphone->array;

	/* Our own beam listens all around, unless it is told not to. */
	if (isnan(array->min_azimuth_deg))
		array->min_azimuth_deg = microphone->beam ? -180 : array_defaults().min_azimuth_deg;
	if (isnan(array->max_azimuth_deg))
		array->max_azimuth_deg = microphone->beam ? 180 : array_defaults().max_azimuth_deg;
	if (!microphone->channels)
		microphone->channels = microphone->beam ? 1 : MAX(array_microphone_count(array), 1);
	if (microphone->array.present && microphone->terminal == TERMINAL_HEADSET)
		microphone->terminal = TERMINAL_ARRAY;
}

static bool check_order(double min, double max, const char *name, struct error *error)
{
	return min <= max ||
	       fail(error, "microphone.array.min_%s: %g is not allowed; use at most max_%s (%g)",
		    name, min, name, max);
}

static bool check_beam(const struct stream_config *microphone, struct error *error)
{
	const struct microphone_list list = array_place_microphones(&microphone->array);
	double span_mm = 0;

	if (!list.count)
		return fail(
			error,
			"microphone.beam: needs the positions, which the type \"%s\" lacks; list "
			"them in microphone.array.microphones",
			array_type_names[microphone->array.type]);
	for (const struct array_microphone *a = list.items; a < list.items + list.count; a++)
		for (const struct array_microphone *b = list.items; b < a; b++)
			span_mm = fmax(span_mm, hypot(hypot(a->x_mm - b->x_mm, a->y_mm - b->y_mm),
						      a->z_mm - b->z_mm));
	if (span_mm < BEAM_MIN_SPAN_MM || span_mm > BEAM_MAX_SPAN_MM)
		return fail(
			error,
			"microphone.beam: needs an array that is %d to %d mm across, and this one "
			"is %g; check its x_mm, y_mm and z_mm",
			BEAM_MIN_SPAN_MM, BEAM_MAX_SPAN_MM, span_mm);
	return microphone->channels == 1 ||
	       fail(error, "microphone.channels: %u is not allowed; a beam is one channel",
		    microphone->channels);
}

bool array_validate(const struct stream_config *microphone, struct error *error)
{
	const struct array_config *array = &microphone->array;
	unsigned int count = array_microphone_count(array);

	if (!microphone->present)
		return true;
	if (!array->present)
		return !microphone->beam ||
		       fail(error, "microphone.beam: needs microphone.array, which says where the "
				   "microphones are");
	if (!count)
		return fail(error, "microphone.array: needs a type such as \"linear-2-small\", "
				   "or a list of microphones");
	if (array->type != ARRAY_CUSTOM && array->microphones.count)
		return fail(error,
			    "microphone.array.microphones: is not allowed with the type \"%s\"; "
			    "leave one of them out",
			    array_type_names[array->type]);
	if (microphone->beam && !check_beam(microphone, error))
		return false;
	if (!microphone->beam && microphone->channels != count)
		return fail(error,
			    "microphone.channels: %u is not allowed; the array has %u microphones, "
			    "and each is a channel",
			    microphone->channels, count);
	if (!microphone->beam && microphone->terminal != TERMINAL_ARRAY)
		return fail(error, "microphone.terminal: only \"array\" is allowed with an array");
	if (!isnan(array->snr_db) != !isnan(array->sensitivity_dbfs))
		return fail(error, "microphone.array: snr_db and sensitivity_dbfs go together; "
				   "give both or neither");
	return check_order(array->min_azimuth_deg, array->max_azimuth_deg, "azimuth_deg", error) &&
	       check_order(array->min_elevation_deg, array->max_elevation_deg, "elevation_deg",
			   error) &&
	       check_order(array->min_hz, array->max_hz, "hz", error);
}

void array_advise(const struct config *config, const struct warnings *warnings)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	uint8_t geometry[ARRAY_GEOMETRY_MAX_BYTES];

	if (!microphone->present || microphone->terminal != TERMINAL_ARRAY || microphone->beam)
		return;
	if (!array_write_geometry(geometry, &microphone->array))
		warnings_add(warnings, "microphone.array: Windows cannot form a beam without the "
				       "positions; list them in microphones");
	else if (config->transport == TRANSPORT_KERNEL)
		warnings_add(warnings, "microphone.array: the \"kernel\" transport cannot tell the "
				       "host the geometry; use \"auto\"");
}
