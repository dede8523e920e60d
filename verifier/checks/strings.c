// SPDX-License-Identifier: MIT
/* Every string that the descriptors refer to: standard ones, and Class 3's own. */
#include "verifier/checks/checks.h"
#include "verifier/fetch.h"
#include "verifier/memory.h"

#define FIRST_CLASS_STRING 256
#define MAX_CLASS_STRING_BYTES 65528

static void judge_string(struct run *run, const struct descriptor *d, unsigned index,
			 unsigned language)
{
	struct request request = { .setup = { .type = USB_DIR_IN,
					      .request = USB_REQ_GET_DESCRIPTOR,
					      .value = USB_DT_STRING << 8 | index,
					      .index = language,
					      .length = UINT8_MAX } };
	uint8_t data[UINT8_MAX];
	char subject[80];
	int status;

	if (!index || run_stopped(run))
		return;
	snprintf(subject, sizeof(subject), "string %u, for %s", index, d->name);
	request.subject = subject;
	status = request_send(run, request, data);
	if (status < 2 || data[0] != status || status % 2 || data[1] != USB_DT_STRING)
		fail_request(run, request, "expected a string descriptor, found %s",
			     outcome(status).text);
}

void check_strings(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *device = &run->model->device;
	struct request request = {
		.setup = { .type = USB_DIR_IN,
			   .request = USB_REQ_GET_DESCRIPTOR,
			   .value = USB_DT_STRING << 8,
			   .index = 0,
			   .length = 4 },
		.subject = "the list of languages",
	};
	uint8_t data[4];
	/* A device with no strings may stall this; one with strings then fails on each. */
	unsigned language = request_send(run, request, data) == 4 ? little_endian(data + 2, 2) : 0;

	judge_string(run, device, DEVICE(device, iManufacturer), language);
	judge_string(run, device, DEVICE(device, iProduct), language);
	judge_string(run, device, DEVICE(device, iSerialNumber), language);
	judge_string(run, f->configuration->descriptors,
		     CONFIG(f->configuration->descriptors, iConfiguration), language);
	judge_string(run, f->association, ASSOCIATION(f->association, iFunction), language);
	judge_string(run, f->control->interface, INTERFACE(f->control->interface, iInterface),
		     language);
	for (unsigned i = 0; i < f->setting_count; i++)
		judge_string(run, f->settings[i]->interface,
			     INTERFACE(f->settings[i]->interface, iInterface), language);
	for_each_entity(e, f, f->class & CLASS_LEGACY ? ANY_ENTITY : 0)
		judge_string(run, e->descriptor, byte_at(e->descriptor, e->string_at), language);
}

static void visit(struct run *run, void (*judge)(struct run *, const struct entity *, unsigned id))
{
	bool any = false;

	for_each_entity(e, run->function, ANY_ENTITY) {
		unsigned id = word_at(e->descriptor, e->string_at);

		any |= id != 0;
		if (id && !run_stopped(run))
			judge(run, e, id);
	}
	if (!any)
		skip_test(run, "no entity has a string");
}

static void judge_class_string(struct run *run, const struct entity *e, unsigned id)
{
	struct fetched string;
	const struct descriptor *d = &string.descriptor;

	(void)e;
	if (!fetch_descriptor(run, &string, REQUEST_STRING, id, "class string"))
		return;
	expect_within(run, d, "wLength", d->length, WIDE_BODY, MAX_CLASS_STRING_BYTES);
	expect_code(run, d, "bDescriptorType", byte_at(d, WIDE_TYPE), CS_STRING);
	expect_code(run, d, "bDescriptorSubtype", byte_at(d, WIDE_SUBTYPE), 0);
	expect_code(run, d, "wStrDescrID", word_at(d, WIDE_ID), id);
	expect_within(run, d, "iLangID", byte_at(d, WIDE_COUNT), 0, 125);
	fetched_release(&string);
}

void check_class_strings(struct run *run)
{
	visit(run, judge_class_string);
}

static void judge_string_request(struct run *run, const struct entity *e, unsigned id)
{
	struct request request = { .setup = { .type = CLASS_GET,
					      .request = REQUEST_STRING,
					      .value = id,
					      .index = run->function->control->number } };
	struct fetched string;
	uint8_t *data;
	int status;

	if (!expect_within(run, e->descriptor, "a string ID", id, FIRST_CLASS_STRING, UINT16_MAX) ||
	    !fetch_descriptor(run, &string, REQUEST_STRING, id, "class string"))
		return;
	request.subject = string.descriptor.name;
	request.setup.length = string.descriptor.length | 0x3f;
	data = allocate(request.setup.length, 1);
	status = request_send(run, request, data);
	if (status != (int)string.descriptor.length)
		fail_request(run, request, "expected just its %u bytes, found %s",
			     string.descriptor.length, outcome(status).text);
	free(data);
	request.setup.index = unused_interface(run->function);
	request.subject = "an interface that does not exist";
	request_must_stall(run, request, 0);
	fetched_release(&string);
}

void check_string_requests(struct run *run)
{
	const struct function *f = run->function;
	struct request request = {
		.setup = { .type = CLASS_GET,
			   .request = REQUEST_STRING,
			   .value = UINT16_MAX,
			   .index = f->control->number,
			   .length = 2 },
		.subject = "an ID that nothing refers to",
	};
	uint8_t data[2];

	visit(run, judge_string_request);
	if (run->skipped)
		return;
	for_each_entity(e, f, ANY_ENTITY)
		if (word_at(e->descriptor, e->string_at) == request.setup.value)
			request.setup.value = FIRST_CLASS_STRING - 1;
	request_must_stall(run, request, 0);
	request.setup.value = DEVICE(&run->model->device, iProduct);
	request.subject = "the product's standard string";
	if (request.setup.value)
		request_must_work(run, request, data);
}
