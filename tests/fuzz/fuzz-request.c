// SPDX-License-Identifier: MIT
/*
 * No request leaves a control, a rate or a gain out of range. The input is a configuration, a NUL,
 * a byte that picks the USB configuration and the speed, then setup packets, each with its data.
 */
#include <endian.h>
#include <math.h>

#include "daemon/control/mix.h"
#include "daemon/control/request.h"
#include "tests/fuzz/fuzz.h"

static void write_control(struct function *function, const struct usb_ctrlrequest *setup,
			  const uint8_t *data)
{
	const struct control_table *table = function->values->table;
	size_t length = le16toh(setup->wLength);
	uint8_t message[6], *exact;

	assert(length && length <= REQUEST_MAX_BYTES);
	/* So that the sanitiser sees a read past the data. */
	exact = memcpy(malloc(length), data, length);
	request_set(function, setup, exact);
	free(exact);
	for (unsigned int id = 0; id < table->count; id++)
		for (unsigned int channel = 0; channel <= 2; channel++)
			request_interrupt(function, &table->rows[id], channel, message);
}

static void check_state(const struct function *function)
{
	const struct model *model = function->model;
	struct mix mix;

	fuzz_check_values(function->values);
	mix_compute(&mix, model->config, function->values, &(struct mix_context){ true });
	for (unsigned int ear = 0; ear < 2; ear++)
		assert(isfinite(mix.volumes[PLAYBACK][ear]) &&
		       isfinite(mix.volumes[CAPTURE][ear]) && isfinite(mix.chat[ear]));
	for (enum stream_id id = 0; id < STREAMS; id++) {
		assert(!model->streams[id].present ||
		       number_list_has(&model->streams[id].rates, function->rates_hz[id]));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct control_values values;
	struct usb_ctrlrequest setup;
	struct function function;
	struct config config;
	struct model model;

	if (!fuzz_take_config(&config, &data, &size) || !size)
		return 0;
	model_build(&model, &config, data[0] % model_configurations(&config),
		    data[0] & 2 ? SPEED_HIGH : SPEED_FULL);
	values_init(&values, &config);
	function_init(&function, &model, &values);
	for (size_t at = 1; at + sizeof(setup) <= size;) {
		uint8_t reply[REQUEST_MAX_BYTES];
		int length;

		memcpy(&setup, data + at, sizeof(setup));
		at += sizeof(setup);
		length = request_get(&function, &setup, reply);
		assert(length == REQUEST_STALL || (length > 0 && length <= le16toh(setup.wLength)));
		if (request_accepts(&function, &setup) && at + le16toh(setup.wLength) <= size) {
			write_control(&function, &setup, data + at);
			at += le16toh(setup.wLength);
		}
	}
	check_state(&function);
	return 0;
}
