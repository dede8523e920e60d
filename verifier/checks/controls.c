// SPDX-License-Identifier: MIT
/* The live tests of controls: those that are advertised work, and all else stalls. */
#include <errno.h>
#include <stdio.h>

#include "verifier/checks/checks.h"
#include "verifier/exercise.h"
#include "verifier/format.h"

#define MAX_PENDING_INTERRUPTS 32
#define MAX_POLL_MS 300

static void exercise(struct run *run, const struct control *c)
{
	/* A Class 1 rate has no range of its own; the test of rates sets each one. */
	if (run->function->class != CLASS_1 || !c->setting || c->row->selector != SELECTOR_RATE)
		exercise_control(run, c);
}

void check_controls(struct run *run)
{
	if (!controls_visit(run, run->test->kinds, run->test->topic, true, exercise))
		skip_test(run, "the function advertises no such control");
}

/* Only GET is tried: a SET that was wrongly accepted could not be undone. */
static void probe(struct run *run, const struct control *c)
{
	request_must_stall(run, control_get(run, c, REQUEST_CUR, c->row->type->size), 0);
}

static void probe_around(struct run *run, const struct entity *e)
{
	enum {
		UNDEFINED_SELECTOR = 0x7e,
		UNDEFINED_CHANNEL = 0xfe
	};
	struct control c = { .recipient = USB_RECIP_INTERFACE,
			     .value = UNDEFINED_SELECTOR << 8,
			     .index = e->id << 8 | run->function->control->number };

	/* An extension unit's selectors are the vendor's own. */
	if (e->kind == EXTENSION || run_stopped(run))
		return;
	snprintf(c.name, sizeof(c.name), "an undefined control, %s", e->descriptor->name);
	request_must_stall(run, control_get(run, &c, REQUEST_CUR, 1), 0);
	for (unsigned selector = UAC_FU_MUTE; e->kind == FEATURE && selector <= UAC_FU_VOLUME;
	     selector++) {
		unsigned length = selector == UAC_FU_VOLUME ? 2 : 1;

		c.value = selector << 8 | UNDEFINED_CHANNEL;
		snprintf(c.name, sizeof(c.name), "a channel that %s lacks", e->descriptor->name);
		request_must_stall(run, control_get(run, &c, REQUEST_CUR, length), 0);
	}
}

void check_unadvertised(struct run *run)
{
	const struct function *f = run->function;
	struct control stray = { .recipient = USB_RECIP_INTERFACE,
				 .value = UAC_FU_MUTE << 8,
				 .index = unused_id(f) << 8 | f->control->number,
				 .name = "an entity that does not exist" };

	controls_visit(run, ANY_KIND, TOPIC_ALL, false, probe);
	for_each_entity(e, f, ANY_ENTITY)
		probe_around(run, e);
	if (unused_id(f))
		request_must_stall(run, control_get(run, &stray, REQUEST_CUR, 1), 0);
}

static int poll_interrupt(struct run *run)
{
	const struct descriptor *d = run->function->control->endpoints[0];
	unsigned timeout_ms = 2 * endpoint_interval_us(d, run->model->speed) / 1000 + 1;

	if (!(ENDPOINT(d, bEndpointAddress) & USB_DIR_IN) || run_lost_device(run))
		return -ETIMEDOUT;
	return run->device->ops->poll(run->device, ENDPOINT(d, bEndpointAddress),
				      timeout_ms < MAX_POLL_MS ? timeout_ms : MAX_POLL_MS);
}

void drain_interrupts(struct run *run)
{
	for (unsigned i = 0; i < MAX_PENDING_INTERRUPTS && poll_interrupt(run) >= 0; i++)
		continue;
}

void judge_no_interrupt(struct run *run, const char *after)
{
	int status = poll_interrupt(run);

	if (status != -ETIMEDOUT && !run->silences)
		fail_at(run, run->function->control->endpoints[0],
			"expected no interrupt after the host's own %s, found %s", after,
			outcome(status).text);
}

/* Returns false if the entity has no interrupt enable, which is its right. */
static bool judge_interrupt_enable(struct run *run, const struct entity *e)
{
	unsigned index = e->id << 8 | run->function->control->number;
	struct request get = {
		.setup = { .type = CLASS_GET,
			   .request = REQUEST_INTEN,
			   .value = 0,
			   .index = index,
			   .length = 1 },
		.subject = e->descriptor->name,
	};
	struct request set = {
		.setup = { .type = CLASS_SET,
			   .request = REQUEST_INTEN,
			   .value = 0,
			   .index = index,
			   .length = 1 },
		.subject = e->descriptor->name,
	};
	uint8_t original;
	int status = request_send(run, get, &original);

	if (status != 1) {
		if (status != -EPIPE)
			fail_request(run, get, "expected 1 byte or a stall, found %s",
				     outcome(status).text);
		return false;
	}
	for (uint8_t enabled = 0; enabled <= 1; enabled++) {
		uint8_t value = enabled;

		if (request_must_work(run, set, &value) && request_must_work(run, get, &value) &&
		    value != enabled)
			fail_request(run, get, "expected %u as just set, found %u", enabled, value);
	}
	request_must_stall(run, set, 2);
	request_send(run, set, &original);
	return true;
}

void check_interrupt_enables(struct run *run)
{
	for_each_entity(e, run->function, ANY_ENTITY)
		if (!run_stopped(run))
			judge_interrupt_enable(run, e);
}

void check_memory_requests(struct run *run)
{
	const struct function *f = run->function;
	struct request request = {
		.setup = { .type = CLASS_GET,
			   .request = REQUEST_MEM,
			   .value = 0,
			   .index = unused_id(f) << 8 | f->control->number,
			   .length = 1 },
		.subject = "an entity that does not exist",
	};

	request_must_stall(run, request, 0);
	request.setup.index = unused_id(f) << 8 | unused_interface(f);
	request.subject = "an interface that does not exist";
	request_must_stall(run, request, 0);
	drain_interrupts(run);
	for_each_entity(e, f, ANY_ENTITY)
		if (run_stopped(run) || judge_interrupt_enable(run, e))
			break;
	judge_no_interrupt(run, "SET INTEN");
}
