// SPDX-License-Identifier: MIT
#include "tests/lib/rig.h"

#include <endian.h>

#include "descriptors/device.h"
#include "support/bytes.h"

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	container_of(listener, struct rig, listener)->changed |= (uint64_t)write->changed
								 << write->control->id;
}

void rig_plug(struct rig *rig, unsigned int configuration_index, enum speed speed)
{
	model_build(&rig->model, &rig->config, configuration_index, speed);
	values_init(&rig->values, &rig->config);
	rig->listener = (struct control_listener){ .written = on_written };
	rig->changed = 0;
	values_listen(&rig->values, &rig->listener);
	function_init(&rig->function, &rig->model, &rig->values);
	memset(&rig->writer, 0, sizeof(rig->writer));
	device_write_configuration(&rig->writer, &rig->config, configuration_index, speed);
}

void rig_start(struct rig *rig, const char *json)
{
	unit_config(&rig->config, json);
	rig_plug(rig, model_configurations(&rig->config) - 1, config_speed(&rig->config));
}

struct usb_ctrlrequest rig_setup(bool in, unsigned int request, struct address at, size_t length)
{
	return (struct usb_ctrlrequest){
		.bRequestType = (in ? USB_DIR_IN : USB_DIR_OUT) | USB_TYPE_CLASS |
				(at.endpoint ? USB_RECIP_ENDPOINT : USB_RECIP_INTERFACE),
		.bRequest = request,
		.wValue = htole16(at.selector << 8 | at.channel),
		.wIndex = htole16(at.entity << 8 | at.endpoint | at.interface),
		.wLength = htole16(length),
	};
}

int rig_ask(struct rig *rig, unsigned int request, struct address at)
{
	struct usb_ctrlrequest setup = rig_setup(true, request, at, UINT16_MAX);

	return request_get(&rig->function, &setup, rig->reply);
}

int32_t rig_get(struct rig *rig, unsigned int request, struct address at, size_t size)
{
	assert_int_equal(rig_ask(rig, request, at), size);
	return le_get_signed(rig->reply, size);
}

uint64_t rig_set(struct rig *rig, struct address at, size_t size, int32_t value)
{
	struct usb_ctrlrequest setup = rig_setup(false, SET_CUR, at, size);
	uint8_t data[4];

	le_put(data, size, value);
	assert_true(request_accepts(&rig->function, &setup));
	rig->changed = 0;
	request_set(&rig->function, &setup, data);
	return rig->changed;
}

double rig_value(const struct rig *rig, const char *name)
{
	const struct control *control = control_named(rig->values.table, name);

	assert_non_null(control);
	return control_to_number(control, values_get(&rig->values, control, ALL_CHANNELS));
}
