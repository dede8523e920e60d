// SPDX-License-Identifier: MIT
/* What Windows expects beyond the class specifications. */
#include <string.h>

#include "verifier/checks/checks.h"
#include "verifier/format.h"
#include "verifier/request.h"

void check_windows_association(struct run *run)
{
	enum {
		COMPOSITE = USB_CLASS_MISC | 0x02 << 8 | 0x01 << 16
	};
	const struct function *f = run->function;
	const struct configuration *c = f->configuration;
	const struct descriptor *device = &run->model->device;
	unsigned class = field(device, offsetof(struct usb_device_descriptor, bDeviceClass), 3);

	for (unsigned i = 0; i < c->descriptor_count; i++) {
		if (descriptor_type(&c->descriptors[i]) != USB_DT_INTERFACE_ASSOCIATION)
			continue;
		if (!f->association)
			fail_at(run, f->control->interface,
				"expected an interface association, as another function has one, "
				"found none");
		if (device->length && class != COMPOSITE)
			fail_at(run, device,
				"expected device class ef/02/01 with interface associations, found "
				"%02x/%02x/%02x",
				class & 0xff, class >> 8 & 0xff, class >> 16);
		return;
	}
}

void check_windows_interval(struct run *run)
{
	if (run->model->speed < SPEED_HIGH)
		return;
	for_each_stream(s, run->function)
		expect_equal(run, s->data, "bInterval", ENDPOINT(s->data, bInterval), 4);
}

/* It is the Class 2 driver that needs this. Class 1 products for Windows go without. */
void check_windows_feedback(struct run *run)
{
	for_each_stream(s, run->function) {
		if (stream_is_input(s) || stream_sync(s) != USB_ENDPOINT_SYNC_ASYNC)
			continue;
		if (!s->feedback)
			(run->function->class == CLASS_1 ? warn_at : fail_at)(
				run, s->data,
				"expected explicit feedback for this asynchronous sink, found "
				"none");
		else if (run->function->class == CLASS_2)
			expect_within(run, s->feedback, "wMaxPacketSize",
				      ENDPOINT(s->feedback, wMaxPacketSize), 4, 1024);
	}
}

void check_windows_geometry(struct run *run)
{
	/* {07FE86C1-8948-4DB5-B184-C5162D4AD314}, then the length of the whole record. */
	static const uint8_t signature[] = { 0xc1, 0x86, 0xfe, 0x07, 0x48, 0x89, 0xb5, 0x4d,
					     0xb1, 0x84, 0xc5, 0x16, 0x2d, 0x4a, 0xd3, 0x14 };
	const struct function *f = run->function;
	uint8_t data[sizeof(signature) + 2];
	bool any = false;

	for_each_entity(e, f, INPUT_TERMINAL) {
		struct request request = {
			.setup = { .type = CLASS_GET,
				   .request = f->class == CLASS_1 ? UAC_GET_MEM : REQUEST_MEM,
				   .value = 0,
				   .index = e->id << 8 | f->control->number,
				   .length = sizeof(data) },
			.subject = e->descriptor->name,
		};

		if (e->type != UAC_INPUT_TERMINAL_MICROPHONE_ARRAY)
			continue;
		any = true;
		if (request_must_work(run, request, data) &&
		    memcmp(data, signature, sizeof(signature)) != 0)
			fail_request(run, request,
				     "expected the GUID of an array's geometry, found other bytes");
	}
	if (!any)
		skip_test(run, "the function has no microphone array");
}

static bool repeats_one_configuration(const struct model *model)
{
	for (unsigned i = 1; i < model->configuration_count; i++)
		if (CONFIG(model->configurations[i].descriptors, bConfigurationValue) !=
		    CONFIG(model->configurations->descriptors, bConfigurationValue))
			return false;
	return model->configuration_count > 1;
}

/* Only a warning, as a maker's INF file can load the composite driver all the same. */
void check_windows_configurations(struct run *run)
{
	const struct descriptor *device = &run->model->device;

	if (!device->length)
		skip_test(run, "the dump has no device descriptor");
	else if (repeats_one_configuration(run->model))
		note(run, "one configuration is listed again, as makers do on purpose to keep "
			  "Windows's composite driver away");
	else if (DEVICE(device, bNumConfigurations) > 1)
		warn_at(run, device,
			"expected one configuration, found %u, so Windows may not load its "
			"composite driver; offer only the first, or supply an INF file",
			DEVICE(device, bNumConfigurations));
}
