// SPDX-License-Identifier: MIT
/* Any text is refused in printable words, or gives descriptors and prints to the same settings. */
#include "descriptors/device.h"
#include "descriptors/model.h"
#include "support/utf8.h"
#include "tests/fuzz/fuzz.h"
#include "tests/lib/print.h"

static void check_message(void *context, const char *text)
{
	(void)context;
	assert(*text && !text[utf8_printable_span(text)]);
}

static void describe(const struct config *config, unsigned int index, enum speed speed)
{
	struct writer writer = { 0 };
	struct model model;

	device_write_configuration(&writer, config, index, speed);
	model_build(&model, config, index, speed);
	for (enum stream_id id = 0; id < STREAMS; id++) {
		const struct stream_model *stream = &model.streams[id];

		assert(!stream->present || (stream->setting_count && stream->rates.count));
		for (unsigned int i = 0; i < stream->setting_count; i++)
			assert(stream->settings[i].packet.bytes <= packet_limit_bytes(speed));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct identity identity, identity_again;
	struct control_values values;
	struct config config, again;
	char *text, *text_again;
	struct error error;
	bool reads_back;

	if (!config_parse(&config, (const char *)data, size, &error)) {
		check_message(NULL, error.text);
		return 0;
	}
	config_advise(&config, &(struct warnings){ check_message });
	values_init(&values, &config);
	fuzz_check_values(&values);
	for (unsigned int index = 0; index < model_configurations(&config); index++) {
		describe(&config, index, SPEED_FULL);
		describe(&config, index, SPEED_HIGH);
	}

	text = unit_print(&config);
	reads_back = config_parse(&again, text, strlen(text), &error);
	assert(reads_back);
	text_again = unit_print(&again);
	assert(!strcmp(text, text_again));
	device_identity(&identity, &config, TRANSPORT_FUNCTIONFS, "");
	device_identity(&identity_again, &again, TRANSPORT_FUNCTIONFS, "");
	assert(!strcmp(identity.serial, identity_again.serial));
	free(text);
	free(text_again);
	return 0;
}
