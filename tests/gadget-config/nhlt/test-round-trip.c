// SPDX-License-Identifier: MIT
/* What export writes: its exact bytes, and that import recovers any configuration from them. */
#include <stdlib.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/file/keys/schema.h"
#include "tests/gadget-config/nhlt/tables.h"

#define CASES 1000

static void count_warning(void *context, const char *text)
{
	(void)text;
	++*(unsigned int *)context;
}

static int between(unsigned short *seed, int min, int max)
{
	return min + (int)(nrand48(seed) % (max - min + 1));
}

static void pick(unsigned short *seed, struct number_list *list, unsigned int count,
		 const unsigned int *choices, int choice_count)
{
	for (list->count = 0; list->count < count;) {
		unsigned int choice = choices[between(seed, 0, choice_count - 1)];

		if (!number_list_has(list, choice))
			list->items[list->count++] = choice;
	}
}

static struct array_config random_array(unsigned short *seed)
{
	struct array_config array = array_defaults();

	array.type = between(seed, 0, 1) ? ARRAY_CUSTOM : between(seed, 0, ARRAY_CUSTOM - 1);
	if (between(seed, 0, 1)) {
		array.snr_db = between(seed, 0, 12000) / 100.0;
		array.sensitivity_dbfs = between(seed, -9000, 0) / 100.0;
	}
	if (array.type != ARRAY_CUSTOM)
		return array;
	array.microphones.count = between(seed, 1, ARRAY_MAX_MICROPHONES);
	for (unsigned int i = 0; i < array.microphones.count; i++) {
		struct array_microphone *microphone = &array.microphones.items[i];

		microphone->x_mm = between(seed, -32767, 32767);
		microphone->y_mm = between(seed, -200, 200);
		microphone->z_mm = between(seed, -200, 200);
		microphone->azimuth_deg = between(seed, -180, 180);
		microphone->elevation_deg = between(seed, -180, 180);
		microphone->pattern = between(seed, 0, PATTERN_OTHER);
		microphone->panel = between(seed, 0, PANEL_REAR);
	}
	array.min_azimuth_deg = between(seed, -180, 0);
	array.max_azimuth_deg = between(seed, 0, 180);
	array.min_elevation_deg = between(seed, -180, 0);
	array.max_elevation_deg = between(seed, 0, 180);
	array.min_hz = 5 * between(seed, 0, 255);
	array.max_hz = 500 * between(seed, 3, 131);
	return array;
}

static void random_stream(unsigned short *seed, struct stream_config *stream)
{
	static const unsigned int rates[] = { 8000, 11025, 16000, 32000, 44100, 48000, 96000 };
	static const unsigned int bits[] = { 16, 24, 32 }, slots[] = { 0, 1, 2, 3, 4, 5, 6, 7 };

	stream->channels = stream->array.present ?
				   array_microphone_count(&stream->array) :
				   (unsigned int)between(seed, 1, between(seed, 2, MAX_CHANNELS));
	pick(seed, &stream->rates, between(seed, 1, 4), rates, ARRAY_SIZE(rates));
	pick(seed, &stream->bits, between(seed, 1, 3), bits, ARRAY_SIZE(bits));
	if (stream->channels == 1 || (stream->channels <= 8 && between(seed, 0, 1)))
		pick(seed, &stream->slots, stream->channels, slots, ARRAY_SIZE(slots));
}

static void random_config(unsigned short *seed, struct config *config)
{
	struct stream_config *microphone = &config->streams[MICROPHONE];
	int absent = between(seed, 0, 5);

	schema_set_defaults(config);
	config->audio_class = CLASS_UAC2;
	config->sidetone.present = false;
	if (between(seed, 0, 1))
		microphone->array = random_array(seed);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		config->streams[id].present = absent != (int)id;
		random_stream(seed, &config->streams[id]);
	}
	if (absent >= MAIN_STREAMS && between(seed, 0, 1))
		microphone->reference_slot = between(seed, 0, 7);
	schema_complete(config);
}

static void assert_same_stream(const struct stream_config *got, const struct stream_config *sent)
{
	struct json_object *arrays[] = { key_array.write(NULL, &got->array),
					 key_array.write(NULL, &sent->array) };

	assert_int_equal(got->present, sent->present);
	if (sent->present) {
		assert_int_equal(got->channels, sent->channels);
		assert_numbers(&got->rates, sent->rates.items, sent->rates.count);
		assert_numbers(&got->bits, sent->bits.items, sent->bits.count);
		assert_numbers(&got->slots, sent->slots.items, sent->slots.count);
		assert_int_equal(got->reference_slot, sent->reference_slot);
		assert_string_equal(json_object_to_json_string(arrays[0]),
				    json_object_to_json_string(arrays[1]));
	}
	json_object_put(arrays[0]);
	json_object_put(arrays[1]);
}

static void import_recovers_what_was_exported(void **state)
{
	unsigned short seed[3] = { 2, 0, 20 };
	uint8_t bytes[NHLT_EXPORT_MAX_BYTES];
	unsigned int warning_count = 0;
	const struct warnings warnings = { count_warning, &warning_count };
	struct imported result;
	struct config config;
	struct error error;

	(void)state;
	for (int i = 0; i < CASES; i++) {
		size_t length;

		random_config(seed, &config);
		if (!config_validate(&config, &error))
			fail_msg("case %d: %s", i, error.text);
		length = nhlt_export(bytes, &config, &warnings, &error);
		assert_true(import_table(&result, bytes, length, NHLT_AUTO, NHLT_AUTO));
		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			assert_same_stream(&result.config.streams[id], &config.streams[id]);
		require_round_trip(&result);
	}
	assert_int_equal(warning_count, 0);
}

struct exported {
	uint8_t bytes[NHLT_EXPORT_MAX_BYTES];
	size_t length;
	unsigned int warning_count;
	struct error error;
};

static void export_json(struct exported *result, const char *json)
{
	const struct warnings warnings = { count_warning, &result->warning_count };
	struct config config;

	result->warning_count = 0;
	if (!config_parse(&config, json, strlen(json), &result->error))
		fail_msg("%s", result->error.text);
	result->length = nhlt_export(result->bytes, &config, &warnings, &result->error);
}

static void the_bytes_are_the_specifications(void **state)
{
	struct exported result;
	struct table table;
	uint8_t sum = 0;

	(void)state;
	export_json(&result,
		    "{ \"speaker\": false, \"microphone\": "
		    "{ \"rates\": 48000, \"bits\": [16, 24], \"array\": \"linear-2-big\" } }");
	TABLE(&table,
	      { PDM, CAPTURE, 0, BYTES(0, 1, 0xb), { { 48000, 2, 16 }, { 48000, 2, 24 } } });
	table.bytes[table.endpoint_offsets[0] + 16] = 0; /* The device type since Cannon Lake. */
	assert_int_equal(result.length, table.length);
	assert_memory_equal(result.bytes, table.bytes, 8);
	assert_memory_equal(result.bytes + 36, table.bytes + 36, table.length - 36);
	for (size_t i = 0; i < result.length; i++)
		sum += result.bytes[i];
	assert_int_equal(sum, 0);
}

static void the_largest_table_fits(void **state)
{
	const char *formats = "\"bits\": [16, 24, 32], \"rates\": [8000, 8001, 8002, 8003, 8004, "
			      "8005, 8006, 8007, 8008, 8009, 8010, 8011, 8012, 8013, 8014, 8015]";
	struct exported result;
	char json[1024];

	(void)state;
	snprintf(json, sizeof(json),
		 "{ \"speaker\": { %s }, \"microphone\": { %s, \"reference_slot\": 7, \"array\": "
		 "{ \"microphones\": [{}, {}, {}, {}, {}, {}, {}, {}] } } }",
		 formats, formats);
	export_json(&result, json);
	assert_in_range(result.length, 3 * 48 * 80, NHLT_EXPORT_MAX_BYTES);
}

static void what_nhlt_cannot_hold_is_named(void **state)
{
	struct exported result;

	(void)state;
	export_json(&result, "{ \"speaker\": { \"slots\": [8, 9] } }");
	assert_int_equal(result.length, 0);
	assert_contains(result.error.text, "speaker.slots: NHLT can map only slots 0 to 7");
	export_json(&result, "{ \"speaker\": { \"channels\": 1 }, "
			     "\"microphone\": { \"reference_slot\": 8 } }");
	assert_true(result.length);
	assert_int_equal(result.warning_count, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(import_recovers_what_was_exported),
		cmocka_unit_test(the_bytes_are_the_specifications),
		cmocka_unit_test(the_largest_table_fits),
		cmocka_unit_test(what_nhlt_cannot_hold_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
