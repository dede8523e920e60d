// SPDX-License-Identifier: MIT
/* The frame around an audio function: totals, interfaces, the collection and its header. */
#include "verifier/checks/checks.h"

static void judge_standard_length(struct run *run, const struct descriptor *d)
{
	static const struct {
		unsigned type, min, max;
	} lengths[] = {
		{ USB_DT_INTERFACE, USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE_SIZE },
		{ USB_DT_ENDPOINT, USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT_AUDIO_SIZE },
		{ USB_DT_INTERFACE_ASSOCIATION, USB_DT_INTERFACE_ASSOCIATION_SIZE,
		  USB_DT_INTERFACE_ASSOCIATION_SIZE },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++)
		if (descriptor_type(d) == lengths[i].type)
			expect_within(run, d, "bLength", d->length, lengths[i].min, lengths[i].max);
}

static void judge_configuration(struct run *run, const struct configuration *c)
{
	unsigned interfaces = 0, count = CONFIG(c->descriptors, bNumInterfaces);
	bool seen[ID_COUNT] = { 0 };

	for (unsigned i = 0; i < c->descriptor_count; i++)
		judge_standard_length(run, &c->descriptors[i]);
	for_each_setting(s, c) {
		interfaces += !seen[s->number];
		seen[s->number] = true;
		if (!s->cut_short)
			expect_equal(run, s->interface, "bNumEndpoints",
				     INTERFACE(s->interface, bNumEndpoints), s->endpoint_count);
	}
	if (!expect_equal(run, c->descriptors, "bNumInterfaces", count, interfaces))
		return;
	for_each_setting(s, c)
		if (!expect_within(run, s->interface, "bInterfaceNumber", s->number, 0, count - 1))
			tolerate(run, "Linux logs the gap in the numbers, and goes on");
}

/* Only a warning, as makers list one configuration twice on purpose: see windows.6. */
static void judge_configuration_values(struct run *run)
{
	const struct descriptor *firsts[ID_COUNT] = { 0 };

	for (unsigned i = 0; i < run->model->configuration_count; i++) {
		const struct descriptor *d = run->model->configurations[i].descriptors;
		unsigned value = CONFIG(d, bConfigurationValue);

		if (firsts[value])
			warn_at(run, d,
				"expected a bConfigurationValue of its own, found that of the "
				"configuration at offset %ld, so a host cannot choose between them",
				firsts[value]->offset);
		else
			firsts[value] = d;
	}
}

void check_totals(struct run *run)
{
	const struct model *model = run->model;

	if (model->flaw[0])
		fail_at(run, &model->flaw_at, "%s", model->flaw);
	if (model->unshown_bytes)
		note(run,
		     "the text leaves out %u bytes of descriptors, so wTotalLength is not checked "
		     "and offsets may be too low",
		     model->unshown_bytes);
	if (model->device.length) {
		expect_equal(run, &model->device, "bLength", DEVICE(&model->device, bLength),
			     USB_DT_DEVICE_SIZE);
		expect_equal(run, &model->device, "bNumConfigurations",
			     DEVICE(&model->device, bNumConfigurations),
			     model->configuration_count);
	}
	for (unsigned i = 0; i < model->configuration_count; i++)
		judge_configuration(run, &model->configurations[i]);
	judge_configuration_values(run);
}

void check_audio_interfaces(struct run *run)
{
	const struct model *model = run->model;

	if (!model->function_count)
		fail_at(run, NULL, "expected an audio control interface, found none");
	for (unsigned i = 0; i < model->configuration_count; i++) {
		unsigned owners[ID_COUNT] = { 0 };

		for_each_function(f, model)
			for (unsigned j = 0; j < f->setting_count; j++)
				if (f->configuration == &model->configurations[i])
					owners[f->settings[j]->number] +=
						!f->settings[j]->alternate;
		for_each_setting(s, &model->configurations[i]) {
			if (setting_is(s, USB_SUBCLASS_MIDISTREAMING))
				note(run, "interface %u is MIDI, which is not checked", s->number);
			if (setting_is(s, USB_SUBCLASS_AUDIOSTREAMING) && !s->alternate &&
			    owners[s->number] != 1)
				fail_at(run, s->interface,
					"expected it in the collection of one audio function, "
					"found it in %u",
					owners[s->number]);
		}
	}
}

static const struct function *other_owner(const struct function *f, unsigned number)
{
	for_each_setting(s, f->configuration)
		if (s->number == number && s->home != f)
			return s->home;
	return NULL;
}

static void judge_class1_collection(struct run *run, const struct function *f)
{
	bool seen[ID_COUNT] = { 0 };

	for (unsigned at = HEADER_1_INTERFACES; f->header && at < f->header->length; at++) {
		unsigned number = byte_at(f->header, at);
		const struct function *owner = other_owner(f, number);

		if (owner) {
			fail_at(run, f->header,
				"expected baInterfaceNr to list its own interfaces, found %u, "
				"which belongs to the function at interface %u",
				number, owner->control->number);
			if (owner < f)
				tolerate(run, "Linux skips an interface that is already taken");
		} else if (seen[number] || number == f->control->number ||
			   !function_has_interface(f, number)) {
			fail_at(run, f->header,
				"expected baInterfaceNr to list each streaming interface once, "
				"found %u",
				number);
		}
		seen[number] = true;
	}
}

static void judge_association(struct run *run, const struct function *f)
{
	const struct descriptor *d = f->association;
	unsigned first = ASSOCIATION(d, bFirstInterface);

	expect_equal(run, d, "bFirstInterface", first, f->control->number);
	expect_code(run, d, "bFunctionClass", ASSOCIATION(d, bFunctionClass), USB_CLASS_AUDIO);
	if (d + 1 != f->control->interface)
		fail_at(run, d, "expected the control interface next, found it at offset %ld",
			f->control->interface->offset);
	for (unsigned i = 0; f->class != CLASS_1 && i < ASSOCIATION(d, bInterfaceCount); i++)
		if (!function_has_interface(f, first + i))
			fail_at(run, d, "expected interface %u, which it counts, found none",
				first + i);
	if (f->class == CLASS_2)
		expect_code(run, d, "bFunctionProtocol", ASSOCIATION(d, bFunctionProtocol),
			    UAC_VERSION_2);
}

/* Makers add a setting for their own driver to an interface that otherwise streams audio. */
static bool is_vendors_setting(const struct function *f, const struct setting *setting)
{
	if (INTERFACE(setting->interface, bInterfaceClass) != USB_CLASS_VENDOR_SPEC)
		return false;
	for_each_setting(s, f->configuration)
		if (s->number == setting->number && !s->alternate)
			return setting_is(s, USB_SUBCLASS_AUDIOSTREAMING);
	return false;
}

void check_collection(struct run *run)
{
	const struct function *f = run->function;
	unsigned protocol = f->class == CLASS_1 ? UAC_VERSION_1 : UAC_VERSION_2;

	expect_code(run, f->control->interface, "bInterfaceProtocol",
		    INTERFACE(f->control->interface, bInterfaceProtocol), protocol);
	if (f->class == CLASS_1)
		judge_class1_collection(run, f);
	if (f->association)
		judge_association(run, f);
	else if (f->class == CLASS_2)
		fail_at(run, f->control->interface,
			"expected an interface association, found none");
	for (unsigned i = 0; i < f->setting_count; i++) {
		const struct setting *s = f->settings[i];

		if (setting_is(s, USB_SUBCLASS_AUDIOSTREAMING))
			expect_code(run, s->interface, "bInterfaceProtocol",
				    INTERFACE(s->interface, bInterfaceProtocol), protocol);
		else if (is_vendors_setting(f, s))
			warn_at(run, s->interface,
				"expected audio streaming as in setting 0, found a vendor's class, "
				"which is not checked");
		else if (!setting_is(s, USB_SUBCLASS_MIDISTREAMING))
			fail_at(run, s->interface,
				"expected audio or MIDI streaming in the collection, found class "
				"0x%02x/0x%02x",
				INTERFACE(s->interface, bInterfaceClass),
				INTERFACE(s->interface, bInterfaceSubClass));
	}
}

void judge_header_total(struct run *run, unsigned at)
{
	const struct function *f = run->function;
	unsigned total = 0;

	for_each_descriptor(d, f->control)
		if (descriptor_type(d) == USB_DT_CS_INTERFACE)
			total += d->length;
	if (!expect_equal(run, f->header, "wTotalLength", word_at(f->header, at), total))
		tolerate(run, "Linux never reads this total");
	if (f->header != f->control->interface + 1)
		fail_at(run, f->header, "expected it straight after its interface, found %s there",
			f->control->interface[1].name);
}

void check_header(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *d = f->header;
	bool class1 = f->class == CLASS_1;

	if (!d) {
		fail_at(run, f->control->interface, "expected a class-specific header, found none");
		return;
	}
	expect_equal(run, d, "bLength", d->length,
		     class1 ? UAC_DT_AC_HEADER_SIZE(byte_at(d, HEADER_1_COUNT)) : 9);
	expect_code(run, d, "bcdADC", word_at(d, HEADER_VERSION), class1 ? 0x0100 : 0x0200);
	judge_header_total(run, class1 ? HEADER_1_TOTAL : HEADER_2_TOTAL);
}

void check_settings(struct run *run)
{
	const struct function *f = run->function;
	unsigned next[ID_COUNT] = { 0 };

	for (unsigned i = 0; i < f->setting_count; i++) {
		const struct setting *s = f->settings[i];
		unsigned expected = next[s->number]++;

		if (!setting_is(s, USB_SUBCLASS_AUDIOSTREAMING))
			continue;
		expect_equal(run, s->interface, "bAlternateSetting", s->alternate, expected);
		if (!s->alternate && ENDPOINT(s->data, wMaxPacketSize))
			fail_at(run, s->interface,
				"expected setting 0 to take no bandwidth, found packets of %u "
				"bytes",
				ENDPOINT(s->data, wMaxPacketSize));
		if (s->alternate && !s->data && !s->empty && !s->general && !s->cut_short)
			fail_at(run, s->interface,
				"expected a stream in this setting, found nothing");
	}
}
