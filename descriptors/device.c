// SPDX-License-Identifier: MIT
#include "descriptors/device.h"

#include <inttypes.h>
#include <linux/usb/ch9.h>
#include <stdio.h>
#include <string.h>

#include "descriptors/audio.h"
#include "descriptors/hid.h"
#include "support/bytes.h"
#include "support/macros.h"

#define ASSOCIATION_SUBCLASS 0x02
#define ASSOCIATION_PROTOCOL 0x01
#define FNV_OFFSET UINT64_C(0xcbf29ce484222325)
#define FNV_PRIME UINT64_C(0x100000001b3)

static unsigned int configuration_attributes(const struct config *config)
{
	return USB_CONFIG_ATT_ONE | (config->device.self_powered ? USB_CONFIG_ATT_SELFPOWER : 0);
}

void device_write_configuration(struct writer *writer, const struct config *config,
				unsigned int index, enum speed speed)
{
	size_t start = writer->length, total;
	struct model model;

	model_build(&model, config, index, speed);
	writer_begin(writer, "Configuration", USB_DT_CONFIG);
	total = writer_put(writer, "wTotalLength", 2, 0);
	writer_put(writer, "bNumInterfaces", 1, model.interface_count + config_has_hid(config));
	writer_put(writer, "bConfigurationValue", 1, index + 1);
	writer_put(writer, "iConfiguration", 1, 0);
	writer_put(writer, "bmAttributes", 1, configuration_attributes(config));
	writer_put(writer, "bMaxPower", 1, DIV_ROUND_UP(config->device.max_power_ma, 2));
	writer->first_interface = 0;
	writer->string_base = DEVICE_STRINGS;
	audio_write_function(writer, &model);
	if (config_has_hid(config))
		hid_write_function(writer, config, model.interface_count,
				   model.last_in_endpoint + 1, speed);
	writer_close_total(writer, total, start);
}

static void digest_bytes(uint64_t *digest, const void *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		*digest = (*digest ^ ((const uint8_t *)bytes)[i]) * FNV_PRIME;
}

static void digest_number(uint64_t *digest, uint32_t number)
{
	uint8_t bytes[4];

	digest_bytes(digest, bytes, le_put(bytes, sizeof(bytes), number));
}

static void digest_text(uint64_t *digest, const char *text)
{
	digest_bytes(digest, text, strlen(text) + 1);
}

uint64_t device_digest(const struct config *config, enum transport_kind transport)
{
	uint8_t geometry[ARRAY_GEOMETRY_MAX_BYTES];
	uint64_t digest = FNV_OFFSET;
	struct model model;

	for (unsigned int index = 0; index < model_configurations(config); index++) {
		struct writer writer = { 0 };

		device_write_configuration(&writer, config, index, SPEED_HIGH);
		if (config_has_hid(config))
			hid_write_report_descriptor(&writer, config);
		for (size_t i = 0; i < writer.field_count; i++)
			if (!strcmp(writer.fields[i].name, "bDelay"))
				writer.bytes[writer.fields[i].offset] = 0;
		digest_bytes(&digest, writer.bytes, writer.length);
	}
	model_build(&model, config, 0, SPEED_HIGH);
	for (unsigned int i = 0; i < model.string_count; i++)
		digest_text(&digest, model.strings[i]);
	/* Class 2 keeps its rates out of the descriptors, and hosts cache them all the same. */
	for (enum stream_id id = 0; id < STREAMS; id++)
		for (unsigned int i = 0; i < model.streams[id].rates.count; i++)
			digest_number(&digest, model.streams[id].rates.items[i]);
	digest_bytes(&digest, geometry,
		     stream_write_geometry(geometry, &config->streams[MICROPHONE]));
	digest_text(&digest, config->device.product);
	digest_text(&digest, config->device.manufacturer);
	digest_number(&digest, config->functions.serial);
	digest_number(&digest, config->functions.network);
	digest_number(&digest, transport == TRANSPORT_KERNEL);
	return digest;
}

void device_identity(struct identity *identity, const struct config *config,
		     enum transport_kind transport, const char *machine_id)
{
	uint64_t digest = device_digest(config, transport), serial = digest;
	struct model model;

	*identity = (struct identity){ .release = config->device.release,
				       .attributes = configuration_attributes(config) };
	model_build(&model, config, 0, SPEED_HIGH);
	if (model.associated) {
		identity->class_code = USB_CLASS_MISC;
		identity->subclass = ASSOCIATION_SUBCLASS;
		identity->protocol = ASSOCIATION_PROTOCOL;
	}
	digest_text(&serial, machine_id);
	if (config->device.serial[0])
		memcpy(identity->serial, config->device.serial, sizeof(identity->serial));
	else
		snprintf(identity->serial, sizeof(identity->serial), "%016" PRIX64, serial);
	if (identity->release == UNSET) {
		identity->release = 0;
		for (int digit = 0; digit < 4; digit++, digest /= 10)
			identity->release = identity->release << 4 | digest % 10;
	}
}

void device_write(struct writer *writer, const struct config *config)
{
	struct identity identity;

	device_identity(&identity, config, TRANSPORT_FUNCTIONFS, "");
	writer_begin(writer, "Device", USB_DT_DEVICE);
	writer_put(writer, "bcdUSB", 2, DEVICE_USB_VERSION);
	writer_put(writer, "bDeviceClass", 1, identity.class_code);
	writer_put(writer, "bDeviceSubClass", 1, identity.subclass);
	writer_put(writer, "bDeviceProtocol", 1, identity.protocol);
	writer_put(writer, "bMaxPacketSize0", 1, DEVICE_EP0_BYTES);
	writer_put(writer, "idVendor", 2, config->device.vendor_id);
	writer_put(writer, "idProduct", 2, config->device.product_id);
	writer_put(writer, "bcdDevice", 2, identity.release);
	writer_put(writer, "iManufacturer", 1, 1);
	writer_put(writer, "iProduct", 1, 2);
	writer_put(writer, "iSerialNumber", 1, 3);
	writer_put(writer, "bNumConfigurations", 1, model_configurations(config));
}
