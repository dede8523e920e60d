// SPDX-License-Identifier: MIT
#include "tests/gadget-config/nhlt/tables.h"

#include "support/bytes.h"

static void add(struct table *table, struct bytes bytes)
{
	for (size_t i = 0; i < bytes.count; i++)
		table->bytes[table->length++] = bytes.items[i];
}

static void add_specific_config(struct table *table, struct bytes capabilities)
{
	add(table, BYTES(DWORD(capabilities.count)));
	add(table, capabilities);
}

static void add_format(struct table *table, const struct format_fields *format, struct bytes blob)
{
	unsigned int container_bits = format->valid_bits > 16 ? 32 : 16;
	unsigned int block_align = format->channels * container_bits / 8;

	add(table, BYTES(WORD(0xfffe), WORD(format->channels), DWORD(format->rate_hz),
			 DWORD(format->rate_hz * block_align), WORD(block_align),
			 WORD(container_bits), WORD(22), WORD(format->valid_bits), DWORD(0)));
	add(table, BYTES(DWORD(1), WORD(0), WORD(0x10), 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71));
	add_specific_config(table, blob);
}

static void add_endpoint(struct table *table, const struct endpoint_fields *endpoint)
{
	size_t start = table->length, count = 0;
	bool pdm = endpoint->link == PDM;
	unsigned int device_id = pdm ? 0xae20 : endpoint->bluetooth ? 0xae30 : 0xae34;
	unsigned int device_type = pdm || endpoint->bluetooth ? 0 : 4;

	add(table, BYTES(DWORD(0), endpoint->link, 0, WORD(0x8086), WORD(device_id), WORD(1),
			 DWORD(1), device_type, endpoint->direction, endpoint->bus));
	add_specific_config(table, endpoint->capabilities);
	while (count < ARRAY_SIZE(endpoint->formats) && endpoint->formats[count].rate_hz)
		count++;
	add(table, BYTES(count));
	for (size_t i = 0; i < count; i++)
		add_format(table, &endpoint->formats[i], endpoint->blob);
	le_put(table->bytes + start, 4, table->length - start);
}

void table_build(struct table *table, const struct endpoint_fields *endpoints)
{
	*table = (struct table){ "NHLT", .length = 37 };
	for (; endpoints->link; endpoints++) {
		table->endpoint_offsets[table->bytes[36]++] = table->length;
		add_endpoint(table, endpoints);
	}
	add_specific_config(table, (struct bytes){ 0 });
	le_put(table->bytes + 4, 4, table->length);
	fix_checksum(table->bytes, table->length);
}

void table_import(struct imported *result, const struct table *table, int speaker, int microphone)
{
	if (!import_table(result, table->bytes, table->length, speaker, microphone))
		fail_msg("%s", result->error.text);
	require_round_trip(result);
}

void assert_numbers(const struct number_list *list, const unsigned int *wanted, size_t count)
{
	assert_int_equal(list->count, count);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(list->items[i], wanted[i]);
}
