// SPDX-License-Identifier: MIT
/* What the nhlt command prints: a table's endpoints, those it took, and the JSON made from them. */
#include <string.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/file/keys/schema.h"
#include "gadget-config/nhlt/table.h"

#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void describe_link(struct error *text, const struct nhlt_endpoint *endpoint)
{
	static const char *const devices[] = { [NHLT_DEVICE_BLUETOOTH] = "Bluetooth",
					       [NHLT_DEVICE_FM] = "FM",
					       [NHLT_DEVICE_MODEM] = "modem",
					       [NHLT_DEVICE_CODEC] = "codec" };

	if (endpoint->link == NHLT_LINK_PDM)
		error_append(text, "PDM");
	else if (endpoint->link == NHLT_LINK_SSP)
		error_append(text, "SSP %u", endpoint->bus);
	else
		error_append(text, "link type %u, bus %u", endpoint->link, endpoint->bus);
	if (endpoint->link == NHLT_LINK_SSP && endpoint->device_type < ARRAY_SIZE(devices) &&
	    devices[endpoint->device_type])
		error_append(text, " (%s)", devices[endpoint->device_type]);
}

/* Returns the text. */
static const char *describe(struct error *text, const struct nhlt_table *table, unsigned int number)
{
	static const char *const directions[] = { "render", "capture", "render with feedback",
						  "feedback" };
	const struct nhlt_endpoint *endpoint = &table->endpoints[number];

	error_set(text, "%u: %s, ", number, directions[endpoint->direction]);
	describe_link(text, endpoint);
	error_append(text, ", virtual slot %u", endpoint->virtual_slot);
	if (endpoint->array.present)
		error_append(text, ", %s array of %u", array_type_names[endpoint->array.type],
			     array_microphone_count(&endpoint->array));
	return text->text;
}

static void list_format(const struct nhlt_format *format, FILE *to)
{
	fprintf(to, "   %u Hz, %u ch, %u bits%s", format->rate_hz, format->channels,
		format->valid_bits, format->pcm ? "" : ", not PCM");
	for (unsigned int i = 0; i < format->slots.count; i++)
		fprintf(to, "%s %u", i ? "" : ", slots", format->slots.items[i]);
	fputc('\n', to);
}

void nhlt_list(const struct nhlt_table *table, FILE *to)
{
	struct error text;

	if (!table->count)
		fputs(NHLT_NO_AUDIO "\n", to);
	for (unsigned int i = 0; i < table->count; i++) {
		fprintf(to, "%s\n", describe(&text, table, i));
		for (unsigned int j = 0; j < table->endpoints[i].format_count; j++)
			list_format(&table->endpoints[i].formats[j], to);
	}
}

static bool is_left_out(const struct nhlt_table *table, const int choices[MAIN_STREAMS],
			enum stream_id id, unsigned int number)
{
	return choices[id] == NHLT_AUTO && nhlt_could_be(&table->endpoints[number], id) &&
	       (int)number != nhlt_choose(table, choices, id);
}

static void explain_choice(const struct nhlt_table *table, const int choices[MAIN_STREAMS],
			   enum stream_id id, const struct warnings *notes)
{
	int chosen = nhlt_choose(table, choices, id);
	struct error text;

	if (chosen >= 0)
		warnings_add(notes, "the %s is endpoint %s", stream_name(id),
			     describe(&text, table, chosen));
	else
		warnings_add(
			notes,
			"there is no %s: the table describes none, and leaves out HD Audio and "
			"SoundWire",
			stream_name(id));
	for (unsigned int i = 0; i < table->count; i++)
		if (is_left_out(table, choices, id, i))
			warnings_add(notes, "left out endpoint %s; --%s %u takes it",
				     describe(&text, table, i), stream_name(id), i);
}

void nhlt_explain_choices(const struct nhlt_table *table, const int choices[MAIN_STREAMS],
			  const struct warnings *notes)
{
	bool noteworthy = false;

	if (choices[SPEAKER] < 0 && choices[MICROPHONE] < 0 && nhlt_has_only_radios(table))
		warnings_add(notes,
			     "the table has no codec and no PDM microphones, so this is the "
			     "link to a radio, not to the computer's own speaker or microphone");
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		int chosen = nhlt_choose(table, choices, id);

		noteworthy |= choices[id] == NHLT_AUTO && chosen >= 0 &&
			      nhlt_is_radio(&table->endpoints[chosen]);
		for (unsigned int i = 0; i < table->count; i++)
			noteworthy |= is_left_out(table, choices, id, i);
	}
	for (enum stream_id id = 0; noteworthy && id < MAIN_STREAMS; id++)
		if (choices[id] == NHLT_AUTO)
			explain_choice(table, choices, id, notes);
}

/* Removes an object's other members. Anything else, such as `false`, stays as it is. */
static void keep_only(struct json_object *object, const char *const *names)
{
	if (!json_object_is_type(object, json_type_object))
		return;
	json_object_object_foreach(object, name, member) {
		const char *const *kept = names;

		(void)member;
		while (*kept && strcmp(*kept, name) != 0)
			kept++;
		if (!*kept)
			json_object_object_del(object, name);
	}
}

void nhlt_print_config(const struct config *config, FILE *to)
{
	struct json_object *root = key_object.write(&schema_root, config);
	struct json_object *microphone = json_object_object_get(root, "microphone");

	keep_only(root, NAMES("device", "class", "codec", "speaker", "microphone", "sidetone"));
	keep_only(json_object_object_get(root, "device"), NAMES("speed"));
	keep_only(json_object_object_get(root, "codec"), NAMES("rate"));
	keep_only(json_object_object_get(root, "speaker"),
		  NAMES("rates", "channels", "bits", "slots"));
	keep_only(microphone,
		  NAMES("rates", "channels", "bits", "slots", "reference_slot", "array"));
	if (config->streams[MICROPHONE].array.type != ARRAY_CUSTOM)
		keep_only(json_object_object_get(microphone, "array"),
			  NAMES("type", "snr_db", "sensitivity_dbfs"));
	config_print_json(root, to);
	json_object_put(root);
}
