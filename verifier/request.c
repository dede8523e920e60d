// SPDX-License-Identifier: MIT
/* Sends control requests, and words the findings about them. */
#include "verifier/request.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct outcome outcome(int status)
{
	struct outcome o;

	if (status >= 0)
		snprintf(o.text, sizeof(o.text), "%d byte%s", status, status == 1 ? "" : "s");
	else
		snprintf(o.text, sizeof(o.text), "%s",
			 status == -EPIPE     ? "a stall" :
			 status == -ETIMEDOUT ? "no answer" :
						strerror(-status));
	return o;
}

static const char *request_name(const struct run *run, struct setup setup)
{
	static const char *const class_1[] = { NULL, "CUR", "MIN", "MAX", "RES", "MEM" };
	static const char *const later[] = { NULL,    "CUR",	"RANGE",	  "MEM",
					     "INTEN", "STRING", "HIGH_CAPABILITY" };
	unsigned code = setup.request & ~USB_DIR_IN;

	if ((setup.type & USB_TYPE_MASK) == USB_TYPE_STANDARD)
		return "DESCRIPTOR";
	if (setup.request == UAC_GET_STAT)
		return "STAT";
	if (run->function->class == CLASS_1)
		return code && code < ARRAY_SIZE(class_1) ? class_1[code] : "(undefined)";
	return code && code < ARRAY_SIZE(later) ? later[code] : "(undefined)";
}

/* fail_at(), warn_at() or fail_device(). */
typedef void recorder(struct run *run, const struct descriptor *d, const char *format, ...)
	PRINTF(3, 4);

static void report(struct run *run, recorder *record, struct request r, const char *text)
{
	struct setup s = r.setup;

	record(run, NULL, "%s %s of %s [%02x %02x %04x %04x %04x]: %s",
	       s.type & USB_DIR_IN ? "GET" : "SET", request_name(run, s), r.subject, s.type,
	       s.request, s.value, s.index, s.length, text);
}

PRINTF(4, 0)
static void judge_answer(struct run *run, recorder *record, struct request request,
			 const char *format, va_list arguments)
{
	char text[256];

	/* No answer came. That has been reported, and is not the control's fault. */
	if (run->silences)
		return;
	vsnprintf(text, sizeof(text), format, arguments);
	report(run, record, request, text);
}

void fail_request(struct run *run, struct request request, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	judge_answer(run, fail_at, request, format, arguments);
	va_end(arguments);
}

void warn_request(struct run *run, struct request request, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	judge_answer(run, warn_at, request, format, arguments);
	va_end(arguments);
}

static bool unanswered(int status)
{
	return status == -ETIMEDOUT || status == -ENODEV;
}

int request_send(struct run *run, struct request request, uint8_t *data)
{
	char text[96];
	int status;

	if (run_lost_device(run))
		return -ENODEV;
	status = run->device->ops->control(run->device, request.setup, data);
	if (!unanswered(status)) {
		run->silences = 0;
		return status;
	}
	snprintf(text, sizeof(text), "expected data or a stall, found %s", outcome(status).text);
	report(run, fail_device, request, text);
	run->silences++;
	return status;
}

bool request_must_work(struct run *run, struct request request, uint8_t *data)
{
	int status = request_send(run, request, data);

	if (status != request.setup.length)
		fail_request(run, request, "expected %s, found %s",
			     request.setup.type & USB_DIR_IN ? outcome(request.setup.length).text :
							       "success",
			     outcome(status).text);
	return status == request.setup.length;
}

bool request_must_stall(struct run *run, struct request request, int64_t value)
{
	uint8_t data[64] = { 0 };
	int status;

	if (request.setup.length > sizeof(data))
		request.setup.length = sizeof(data);
	put_little_endian(data, value, sizeof(value));
	status = request_send(run, request, data);
	if (status == -ENOTSUP)
		note(run, "not tested: a request to %s, which this host will not send",
		     request.subject);
	else if (status >= 0 && !(request.setup.type & USB_DIR_IN))
		fail_request(run, request, "expected a stall, found %lld accepted",
			     (long long)value);
	else if (status != -EPIPE)
		fail_request(run, request, "expected a stall, found %s", outcome(status).text);
	return status == -EPIPE;
}

bool select_setting(struct run *run, const struct setting *setting)
{
	recorder *record;
	int status;

	if (run_lost_device(run))
		return false;
	status = run->device->ops->select(run->device, setting->number, setting->alternate);
	record = unanswered(status) ? fail_device : fail_at;
	if (status == -ENOSPC)
		warn_at(run, setting->interface,
			"not tested: the bus has too little bandwidth left");
	else if (status)
		record(run, setting->interface, "expected SET_INTERFACE to succeed, found %s",
		       outcome(status).text);
	run->silences += unanswered(status);
	return !status;
}

void deselect_setting(struct run *run, const struct setting *setting)
{
	struct setting idle = *setting;

	idle.alternate = 0;
	select_setting(run, &idle);
}

unsigned unused_id(const struct function *function)
{
	unsigned id = ID_COUNT - 1;

	while (id && function->by_id[id])
		id--;
	return id;
}

unsigned unused_interface(const struct function *function)
{
	return CONFIG(function->configuration->descriptors, bNumInterfaces);
}
