// SPDX-License-Identifier: MIT
/* Fetches HID report descriptors, and walks their items. */
#include "verifier/hid.h"

#include "verifier/memory.h"

enum item {
	USAGE_PAGE = 0x04,
	USAGE = 0x08,
	USAGE_MINIMUM = 0x18,
	USAGE_MAXIMUM = 0x28,
	INPUT = 0x80,
	ITEM_TYPE = 0x0c, /* zero for a main item, which uses up the usages before it */
};

int hid_input_flags(const uint8_t *report, unsigned length, uint32_t usage)
{
	uint32_t page = 0, minimum = 0;
	bool named = false;

	for (unsigned at = 0, size; at < length; at += 1 + size) {
		unsigned tag = report[at] & ~3;
		uint32_t value, full;

		size = (1 << (report[at] & 3)) / 2;
		if (size >= length - at)
			break;
		value = little_endian(report + at + 1, size);
		full = size == 4 ? value : page << 16 | value;
		if (tag == USAGE_PAGE)
			page = value;
		else if (tag == USAGE_MINIMUM)
			minimum = full;
		else if (tag == USAGE || tag == USAGE_MAXIMUM)
			named |= usage <= full && usage >= (tag == USAGE ? full : minimum);
		else if (tag == INPUT && named)
			return value & UINT16_MAX;
		else if (!(tag & ITEM_TYPE))
			named = false;
	}
	return -1;
}

static void visit_report(struct run *run, const struct setting *s, unsigned length,
			 hid_visitor *visit, void *context)
{
	struct request request = {
		.setup = { .type = USB_DIR_IN | USB_RECIP_INTERFACE,
			   .request = USB_REQ_GET_DESCRIPTOR,
			   .value = HID_REPORT_DESCRIPTOR << 8,
			   .index = s->number,
			   .length = length },
		.subject = "the HID reports",
	};
	uint8_t *report = allocate(length, 1);
	int status = run->device->ops->claim(run->device, s->number);

	if (status)
		skip_test(run, "cannot claim the HID interface: %s", outcome(status).text);
	else if (request_must_work(run, request, report))
		visit(run, request, report, context);
	free(report);
}

void hid_visit_reports(struct run *run, hid_visitor *visit, void *context)
{
	bool any = false;

	for_each_setting(s, run->function->configuration)
		for_each_descriptor(d, s)
			if (INTERFACE(s->interface, bInterfaceClass) == USB_CLASS_HID &&
			    descriptor_type(d) == HID_DESCRIPTOR) {
				any = true;
				visit_report(run, s, word_at(d, HID_REPORT_LENGTH_AT), visit,
					     context);
			}
	if (!any)
		skip_test(run, "the device has no HID interface");
}
