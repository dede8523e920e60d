// SPDX-License-Identifier: MIT
/* usb-headset descriptors */
#include <stdlib.h>

#include "daemon/cli/commands.h"
#include "daemon/log.h"
#include "descriptors/device.h"
#include "descriptors/hid.h"
#include "descriptors/model.h"
#include "gadget-config/file/config-file.h"
#include "support/bytes.h"
#include "support/files.h"
#include "support/spelling.h"

enum {
	OPTION_SPEED,
	OPTION_RAW
};

static void print_fields(const struct writer *writer)
{
	for (const struct field *field = writer->fields;
	     field < writer->fields + writer->field_count; field++) {
		uint32_t value = le_get(writer->bytes + field->offset, field->size);
		int digits = 2 * field->size;

		if (field->title)
			printf("%s\n", field->title);
		printf("  %4u  %-20s 0x%0*x%*s %u\n", field->offset, field->name, digits,
		       (unsigned int)value, 8 - digits, "", (unsigned int)value);
	}
}

static void print_device(const struct config *config)
{
	struct writer writer = { 0 };
	struct identity identity;

	device_write(&writer, config);
	print_fields(&writer);
	device_identity(&identity, config, TRANSPORT_FUNCTIONFS,
			file_read_machine_id((char[MACHINE_ID_BYTES]){ 0 }));
	printf("Strings\n     1  %s\n     2  %s\n     3  %s\n", config->device.manufacturer,
	       config->device.product, identity.serial);
}

static void print_configuration(const struct config *config, unsigned int index, enum speed speed)
{
	struct writer writer = { 0 };
	struct model model;

	device_write_configuration(&writer, config, index, speed);
	putchar('\n');
	print_fields(&writer);
	model_build(&model, config, index, speed);
	for (unsigned int i = 0; i < model.string_count; i++)
		printf("%s  %4u  %s\n", i ? "" : "Strings\n", DEVICE_STRINGS + 1 + i,
		       model.strings[i]);
}

static int descriptors(const struct arguments *arguments)
{
	const char *speed_name = arguments->options[OPTION_SPEED];
	struct writer writer = { 0 };
	struct config config;
	enum speed speed;

	if (speed_name && !spelling_equal(speed_name, "full") &&
	    !spelling_equal(speed_name, "high")) {
		log_error("--speed: \"%s\" is not allowed; use full or high", speed_name);
		return EXIT_USAGE;
	}
	if (!command_load_config(&config, arguments, 0))
		return EXIT_USAGE;
	speed = !speed_name			   ? config_speed(&config) :
		spelling_equal(speed_name, "full") ? SPEED_FULL :
						     SPEED_HIGH;
	if (arguments->options[OPTION_RAW]) {
		device_write_configuration(&writer, &config, 0, speed);
		fwrite(writer.bytes, 1, writer.length, stdout);
		return EXIT_SUCCESS;
	}
	print_device(&config);
	for (unsigned int index = 0; index < model_configurations(&config); index++)
		print_configuration(&config, index, speed);
	if (config_has_hid(&config)) {
		hid_write_report_descriptor(&writer, &config);
		putchar('\n');
		print_fields(&writer);
	}
	return EXIT_SUCCESS;
}

const struct command command_descriptors = {
	.name = "descriptors",
	.synopsis = "[CONFIG] [--speed full|high] [--raw]",
	.summary = "Prints the descriptors, field by field",
	.details = "They are those of the FunctionFS transport, without the serial and network\n"
		   "functions. A controller may number the endpoints differently.\n\n"
		   "  --speed  at this speed, and not the configured one\n"
		   "  --raw    write the first configuration descriptor's bytes\n",
	.max_words = 1,
	.options = { [OPTION_SPEED] = { "speed", true }, [OPTION_RAW] = { "raw" } },
	.run = descriptors,
};
