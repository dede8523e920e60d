// SPDX-License-Identifier: MIT
/* What Class 3 asks of the device as a whole, and of a function's standard descriptors. */
#include "verifier/checks/checks.h"
#include "verifier/memory.h"
#include "verifier/request.h"

#define FIRST_USB_WITH_BOS 0x0201
#define CAPABILITY_SUMMARY 0x10

void check_class3_device(struct run *run)
{
	const struct descriptor *d = &run->model->device;

	if (!d->length) {
		skip_test(run, "the dump has no device descriptor");
		return;
	}
	expect_code(run, d, "bDeviceClass", DEVICE(d, bDeviceClass), USB_CLASS_MISC);
	expect_code(run, d, "bDeviceSubClass", DEVICE(d, bDeviceSubClass), 0x02);
	expect_code(run, d, "bDeviceProtocol", DEVICE(d, bDeviceProtocol), 0x01);
	if (DEVICE(d, bcdUSB) < FIRST_USB_WITH_BOS)
		fail_at(run, d, "expected a bcdUSB of 0x0201 or later, found 0x%04x",
			DEVICE(d, bcdUSB));
	expect_within(run, d, "bNumConfigurations", DEVICE(d, bNumConfigurations), 1, UINT8_MAX);
}

void check_class3_association(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *d = f->association;

	if (!d || d + 1 != f->control->interface) {
		fail_at(run, f->control->interface,
			"expected an interface association before it, found none");
		return;
	}
	expect_code(run, d, "bFunctionClass", ASSOCIATION(d, bFunctionClass), USB_CLASS_AUDIO);
	expect_code(run, d, "bFunctionProtocol", ASSOCIATION(d, bFunctionProtocol), UAC_VERSION_3);
	if (f->class == CLASS_FULL && f->profile > PROFILE_FULL)
		fail_at(run, d,
			"expected bFunctionSubClass 0x00, 0x01 or 0x20 to 0x26, found 0x%02x",
			f->profile);
}

void check_class3_interfaces(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *d = f->control->interface;
	unsigned settings[ID_COUNT] = { 0 };
	bool midi = false;

	expect_code(run, d, "bInterfaceProtocol", INTERFACE(d, bInterfaceProtocol), UAC_VERSION_3);
	expect_within(run, d, "bNumEndpoints", INTERFACE(d, bNumEndpoints), 0, 1);
	if (f->association)
		expect_equal(run, d, "the function's first interface number", f->control->number,
			     ASSOCIATION(f->association, bFirstInterface));
	for (unsigned i = 0; i < f->setting_count; i++)
		settings[f->settings[i]->number]++;
	for (unsigned i = 0; i < f->setting_count; i++) {
		const struct setting *s = f->settings[i];

		d = s->interface;
		if (setting_is(s, USB_SUBCLASS_MIDISTREAMING)) {
			midi = true;
			continue;
		}
		if (!expect_code(run, d, "bInterfaceClass", INTERFACE(d, bInterfaceClass),
				 USB_CLASS_AUDIO) ||
		    !expect_code(run, d, "bInterfaceSubClass", INTERFACE(d, bInterfaceSubClass),
				 USB_SUBCLASS_AUDIOSTREAMING))
			continue;
		if (midi)
			fail_at(run, d, "expected audio streaming before MIDI, found it after");
		expect_code(run, d, "bInterfaceProtocol", INTERFACE(d, bInterfaceProtocol),
			    UAC_VERSION_3);
		expect_within(run, d, "bNumEndpoints", INTERFACE(d, bNumEndpoints), 0,
			      s->alternate ? 2 : 0);
		if (settings[s->number] < 2)
			fail_at(run, d, "expected two or more alternate settings, found one");
	}
}

bool bos_has(struct run *run, bool (*matches)(const struct descriptor *, const void *),
	     const void *context)
{
	struct request request = {
		.setup = { .type = USB_DIR_IN,
			   .request = USB_REQ_GET_DESCRIPTOR,
			   .value = USB_DT_BOS << 8,
			   .index = 0,
			   .length = USB_DT_BOS_SIZE },
		.subject = "the BOS",
	};
	uint8_t header[USB_DT_BOS_SIZE], *bytes;
	bool found = false;
	unsigned total;

	if (DEVICE(&run->model->device, bcdUSB) < FIRST_USB_WITH_BOS ||
	    !request_must_work(run, request, header))
		return false;
	total = request.setup.length = little_endian(header + 2, 2);
	bytes = allocate(total, 1);
	if (!request_must_work(run, request, bytes))
		total = 0;
	for (unsigned at = 0; !found && at < total; at += bytes[at]) {
		struct descriptor d = { .bytes = bytes + at, .length = bytes[at] };

		if (d.length < 3 || d.length > total - at) {
			fail_request(run, request,
				     "expected a capability at byte %u, found bLength %u", at,
				     d.length);
			break;
		}
		found = descriptor_type(&d) == USB_DT_DEVICE_CAPABILITY && matches(&d, context);
	}
	free(bytes);
	return found;
}

/* With no association to compare, any summary matches. */
static bool summarises(const struct descriptor *d, const void *association)
{
	enum {
		SUMMARY_CLASS = 5
	};
	const unsigned class_at = offsetof(struct usb_interface_assoc_descriptor, bFunctionClass);

	return descriptor_subtype(d) == CAPABILITY_SUMMARY &&
	       (!association || field(d, SUMMARY_CLASS, 3) == field(association, class_at, 3));
}

void check_summaries(struct run *run)
{
	const struct function *f = run->function;

	if (DEVICE(&run->model->device, bcdUSB) < FIRST_USB_WITH_BOS)
		skip_test(run, "a device before USB 2.01 has no BOS descriptor");
	else if (run->model->configuration_count == 1 && !bos_has(run, summarises, NULL))
		skip_test(run, "a device with one configuration needs no summary");
	else if (!bos_has(run, summarises, f->association))
		fail_at(run, f->association,
			"expected a configuration summary for 01/%02x/30 in the BOS, found none",
			f->profile);
}

void check_class3_header(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *d = f->header;
	uint32_t controls = field(d, HEADER_3_CONTROLS, 4);

	if (!d) {
		fail_at(run, f->control->interface, "expected a class-specific header, found none");
		return;
	}
	expect_equal(run, d, "bLength", d->length, 10);
	if (byte_at(d, HEADER_3_CATEGORY) != 0xff) /* "other" */
		expect_within(run, d, "bCategory", byte_at(d, HEADER_3_CATEGORY), 0x01, 0x10);
	judge_header_total(run, HEADER_3_TOTAL);
	expect_clear(run, d, "bmControls", controls, ~3U);
	if (controls & 2)
		fail_at(run, d,
			"expected latency controls read-only or absent, found bmControls 0x%x",
			controls);
	if (!entity_next(f, NULL, TERMINAL))
		fail_at(run, d, "expected a terminal after it, found none");
	check_unique_ids(run);
}

/* Two copies of a function may differ in the numbers of their interfaces and endpoints. */
static bool same_descriptor(const struct descriptor *a, const struct descriptor *b)
{
	for (unsigned at = 0; at < a->length; at++) {
		unsigned type = descriptor_type(a), ignored = 0;

		if (at == 2 && type != USB_DT_SS_ENDPOINT_COMP)
			ignored = type == USB_DT_ENDPOINT ? USB_ENDPOINT_NUMBER_MASK : 0xff;
		if ((byte_at(a, at) ^ byte_at(b, at)) & ~ignored)
			return false;
	}
	return true;
}

static bool same_setting(const struct setting *a, const struct setting *b)
{
	if (a->descriptor_count != b->descriptor_count)
		return false;
	for (unsigned i = 0; i <= a->descriptor_count; i++)
		if (!same_descriptor(a->interface + i, b->interface + i))
			return false;
	return true;
}

static bool same_function(const struct function *a, const struct function *b)
{
	if (a->setting_count != b->setting_count)
		return false;
	for (unsigned i = 0; i < a->setting_count; i++)
		if (!same_setting(a->settings[i], b->settings[i]))
			return false;
	return same_descriptor(a->association, b->association) &&
	       same_setting(a->control, b->control);
}

void check_compatibility(struct run *run)
{
	const struct model *model = run->model;
	const struct function *badd = NULL;
	bool legacy = false, streams = false;

	if (!model->device.length) {
		skip_test(run, "the dump has only a configuration, not the whole device");
		return;
	}
	for_each_function(f, model) {
		bool first = f->configuration == model->configurations;

		legacy |= first && f->class & CLASS_LEGACY;
		streams |= stream_next(f, NULL) != NULL;
		if (f->class != CLASS_BADD)
			continue;
		if (badd && badd->configuration == f->configuration)
			fail_at(run, f->association,
				"expected one BADD function in a configuration, found two");
		else if (badd && !same_function(badd, f))
			fail_at(run, f->association,
				"expected the same BADD function as at offset %ld, found another",
				badd->association->offset);
		badd = f;
	}
	if (!legacy)
		fail_at(run, model->configurations->descriptors,
			"expected a Class 1 or 2 function in the first configuration, found none");
	if (streams && (!badd || badd->configuration == model->configurations))
		fail_at(run, &model->device,
			"expected a BADD function in a later configuration, found none");
}

static void judge_no_class_descriptors(struct run *run, const struct setting *s)
{
	for_each_descriptor(d, s)
		if (descriptor_type(d) == USB_DT_CS_INTERFACE ||
		    descriptor_type(d) == USB_DT_CS_ENDPOINT)
			fail_at(run, d,
				"expected only standard descriptors in BADD, found a "
				"class-specific one");
}

void check_badd_interfaces(struct run *run)
{
	const struct function *f = run->function;

	if (run->model->speed == SPEED_LOW)
		fail_at(run, NULL, "expected full speed or faster, found low speed");
	if (!stream_next(f, NULL))
		fail_at(run, f->association, "expected a streaming interface, found none");
	if (f->profile == PROFILE_HEADSET_ADAPTER)
		expect_equal(run, f->control->interface, "an adapter's bNumEndpoints",
			     INTERFACE(f->control->interface, bNumEndpoints), 1);
	judge_no_class_descriptors(run, f->control);
	for (unsigned i = 0; i < f->setting_count; i++) {
		if (setting_is(f->settings[i], USB_SUBCLASS_MIDISTREAMING))
			fail_at(run, f->settings[i]->interface,
				"expected no MIDI in BADD, found this");
		else
			judge_no_class_descriptors(run, f->settings[i]);
	}
}
