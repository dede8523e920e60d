// SPDX-License-Identifier: MIT
/* What the nhlt command prints: a table's endpoints, and the JSON made from them. */
#include <string.h>

#include "gadget-config/array-keys.h"
#include "gadget-config/config-file.h"
#include "gadget-config/nhlt/table.h"
#include "gadget-config/schema.h"

#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void list_link(const struct nhlt_endpoint *endpoint, FILE *to)
{
	static const char *const devices[] = { "Bluetooth", "FM", "modem", NULL, "codec" };

	if (endpoint->link == NHLT_LINK_PDM)
		fputs("PDM", to);
	else if (endpoint->link == NHLT_LINK_SSP)
		fprintf(to, "SSP %u", endpoint->bus);
	else
		fprintf(to, "link type %u, bus %u", endpoint->link, endpoint->bus);
	if (endpoint->link == NHLT_LINK_SSP && endpoint->device_type < ARRAY_SIZE(devices) &&
	    devices[endpoint->device_type])
		fprintf(to, " (%s)", devices[endpoint->device_type]);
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
	static const char *const directions[] = { "render", "capture", "render with feedback",
						  "feedback" };

	for (unsigned int i = 0; i < table->count; i++) {
		const struct nhlt_endpoint *endpoint = &table->endpoints[i];

		fprintf(to, "%u: %s, ", i, directions[endpoint->direction]);
		list_link(endpoint, to);
		fprintf(to, ", virtual slot %u", endpoint->virtual_slot);
		if (endpoint->array.present)
			fprintf(to, ", %s array of %u", array_type_names[endpoint->array.type],
				array_microphone_count(&endpoint->array));
		fputc('\n', to);
		for (unsigned int j = 0; j < endpoint->format_count; j++)
			list_format(&endpoint->formats[j], to);
	}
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
