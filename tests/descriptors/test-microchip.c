// SPDX-License-Identifier: MIT
/*
 * profiles/microchip.json against tables 5-1 to 5-27 of Microchip's application note (DS00002582A).
 * Two slips of the note's are mended: bcdADC is 0x0100, and feature unit 2 is 13 bytes long.
 */
#include "descriptors/device.h"
#include "support/bytes.h"
#include "tests/lib/unit.h"

#define FIRST_UNIT 3
#define UNITS 8

struct table {
	const char *number;
	struct {
		const char *name;
		unsigned int size, value;
	} fields[15];
};

/* clang-format off */
#define BYTE(name, value) { #name, 1, value }
#define WORD(name, value) { #name, 2, value }
#define STANDARD(length, type) BYTE(bLength, length), BYTE(bDescriptorType, type)
#define SPECIFIC(length, subtype) STANDARD(length, 0x24), BYTE(bDescriptorSubtype, subtype)
#define INTERFACE(number, setting, endpoints, subclass) { \
	STANDARD(0x09, 0x04), BYTE(bInterfaceNumber, number), BYTE(bAlternateSetting, setting), \
	BYTE(bNumEndpoints, endpoints), BYTE(bInterfaceClass, 1), \
	BYTE(bInterfaceSubClass, subclass), BYTE(bInterfaceProtocol, 0), BYTE(iInterface, 0) }
#define INPUT(id, type, channels, positions) { \
	SPECIFIC(0x0c, 0x02), BYTE(bTerminalID, id), WORD(wTerminalType, type), \
	BYTE(bAssocTerminal, 0), BYTE(bNrChannels, channels), WORD(wChannelConfig, positions), \
	BYTE(iChannelNames, 0), BYTE(iTerminal, 0) }
#define OUTPUT(id, type, source) { \
	SPECIFIC(0x09, 0x03), BYTE(bTerminalID, id), WORD(wTerminalType, type), \
	BYTE(bAssocTerminal, 0), BYTE(bSourceID, source), BYTE(iTerminal, 0) }
#define MUTE_UNIT(length, id, source) \
	SPECIFIC(length, 0x06), BYTE(bUnitID, id), BYTE(bSourceID, source), BYTE(bControlSize, 2), \
	WORD(bmaControls, 0x0001), WORD(bmaControls, 0)
#define GENERAL(terminal, delay) { \
	SPECIFIC(0x07, 0x01), BYTE(bTerminalLink, terminal), BYTE(bDelay, delay), \
	WORD(wFormatTag, 0x0001) }
#define FORMAT(channels) { \
	SPECIFIC(0x11, 0x02), BYTE(bFormatType, 1), BYTE(bNrChannels, channels), \
	BYTE(bSubframeSize, 2), BYTE(bBitResolution, 16), BYTE(bSamFreqType, 3), \
	{ "tSamFreq", 3, 16000 }, { "tSamFreq", 3, 32000 }, { "tSamFreq", 3, 48000 } }
#define ENDPOINT(address, attributes, bytes) { \
	STANDARD(0x09, 0x05), BYTE(bEndpointAddress, address), BYTE(bmAttributes, attributes), \
	WORD(wMaxPacketSize, bytes), BYTE(bInterval, 1), BYTE(bRefresh, 0), BYTE(bSynchAddress, 0) }
#define ENDPOINT_CONTROLS { \
	STANDARD(0x07, 0x25), BYTE(bDescriptorSubtype, 1), BYTE(bmAttributes, 0x01), \
	BYTE(bLockDelayUnits, 0), WORD(wLockDelay, 0) }

/* The note has no serial number. ConfigFS gives every gadget one, as string 3. */
static const struct table device = { "5-1", {
	STANDARD(0x12, 0x01), WORD(bcdUSB, 0x0200), BYTE(bDeviceClass, 0), BYTE(bDeviceSubClass, 0),
	BYTE(bDeviceProtocol, 0), BYTE(bMaxPacketSize0, 0x40), WORD(idVendor, 0x04d8),
	WORD(idProduct, 0x00ff), WORD(bcdDevice, 0x0100), BYTE(iManufacturer, 1), BYTE(iProduct, 2),
	BYTE(iSerialNumber, 3), BYTE(bNumConfigurations, 1) } };

static const struct table tables[] = {
	{ "5-2", { STANDARD(0x09, 0x02), WORD(wTotalLength, 0x00ea), BYTE(bNumInterfaces, 3),
		   BYTE(bConfigurationValue, 1), BYTE(iConfiguration, 0), BYTE(bmAttributes, 0xc0),
		   BYTE(bMaxPower, 0x32) } },
	{ "5-4", INTERFACE(0, 0, 0, 1) },
	{ "5-5", { SPECIFIC(0x0a, 0x01), WORD(bcdADC, 0x0100), WORD(wTotalLength, 0x0064),
		   BYTE(bInCollection, 2), BYTE(baInterfaceNr, 1), BYTE(baInterfaceNr, 2) } },
	{ "5-7", INPUT(1, 0x0101, 2, 0x0003) },
	{ "5-8", INPUT(4, 0x0201, 1, 0x0004) },
	{ "5-9", { MUTE_UNIT(0x0d, 2, 8), WORD(bmaControls, 0), BYTE(iFeature, 0) } },
	{ "5-11", { MUTE_UNIT(0x0b, 5, 4), BYTE(iFeature, 0) } },
	{ "5-12", { MUTE_UNIT(0x0b, 7, 4), BYTE(iFeature, 0) } },
	{ "5-13", { SPECIFIC(0x0d, 0x04), BYTE(bUnitID, 8), BYTE(bNrInPins, 2), BYTE(baSourceID, 1),
		    BYTE(baSourceID, 7), BYTE(bNrChannels, 2), WORD(wChannelConfig, 0x0003),
		    BYTE(iChannelNames, 0), BYTE(bmControls, 0), BYTE(iMixer, 0) } },
	{ "5-14", OUTPUT(3, 0x0302, 2) },
	{ "5-15", OUTPUT(6, 0x0101, 5) },
	{ "5-16", INTERFACE(1, 0, 0, 2) },
	{ "5-17", INTERFACE(1, 1, 1, 2) },
	{ "5-18", GENERAL(1, 1) },
	{ "5-19", FORMAT(2) },
	{ "5-20", ENDPOINT(0x01, 0x09, 0x00c0) },
	{ "5-21", ENDPOINT_CONTROLS },
	{ "5-22", INTERFACE(2, 0, 0, 2) },
	{ "5-23", INTERFACE(2, 1, 1, 2) },
	{ "5-24", GENERAL(6, 0) },
	{ "5-25", FORMAT(1) },
	{ "5-26", ENDPOINT(0x81, 0x0d, 0x0060) },
	{ "5-27", ENDPOINT_CONTROLS },
};
/* clang-format on */

static void assert_table(const struct table *table, const uint8_t *bytes)
{
	size_t offset = 0;

	for (size_t i = 0; table->fields[i].name; offset += table->fields[i++].size)
		if (le_get(bytes + offset, table->fields[i].size) != table->fields[i].value)
			fail_msg("table %s: %s is not %#x", table->number, table->fields[i].name,
				 table->fields[i].value);
	assert_int_equal(offset, bytes[0]);
}

static void the_device_descriptor_is_the_notes(void **state)
{
	struct writer writer = { 0 };
	struct config config;

	(void)state;
	unit_profile(&config, "microchip.json");
	device_write(&writer, &config);
	assert_table(&device, writer.bytes);
}

static void the_configuration_is_the_notes(void **state)
{
	struct writer writer = { 0 };
	const uint8_t *bytes = writer.bytes;
	bool seen[COUNT(tables)] = { false };
	struct config config;

	(void)state;
	unit_profile(&config, "microchip.json");
	device_write_configuration(&writer, &config, 0, config_speed(&config));
	assert_int_equal(writer.length, 0xea);
	assert_int_equal(writer.descriptor_count, COUNT(tables));
	for (size_t i = 0; i < COUNT(tables); i++, bytes += bytes[0]) {
		size_t row = i;

		/* Terminals and units may come in any order. The fourth byte is their ID. */
		if (i >= FIRST_UNIT && i < FIRST_UNIT + UNITS)
			for (size_t unit = FIRST_UNIT; unit < FIRST_UNIT + UNITS; unit++)
				if (tables[unit].fields[3].value == bytes[3])
					row = unit;
		assert_false(seen[row]);
		seen[row] = true;
		assert_table(&tables[row], bytes);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_device_descriptor_is_the_notes),
		cmocka_unit_test(the_configuration_is_the_notes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
