// SPDX-License-Identifier: MIT
/* Asks a Class 3 function for a descriptor that is not part of its configuration. */
#include "verifier/fetch.h"

#include <stdio.h>

#include "verifier/memory.h"

bool fetch_descriptor(struct run *run, struct fetched *fetched, unsigned code, unsigned id,
		      const char *title)
{
	struct descriptor *d = &fetched->descriptor;
	struct request request = {
		.setup = { .type = CLASS_GET,
			   .request = code,
			   .value = id,
			   .index = run->function->control->number,
			   .length = 2 },
		.subject = d->name,
	};
	uint8_t length[2];

	*fetched = (struct fetched){ .descriptor.offset = NO_OFFSET };
	snprintf(d->name, sizeof(d->name), "%s 0x%04x", title, id);
	if (!request_must_work(run, request, length))
		return false;
	request.setup.length = little_endian(length, 2);
	if (!expect_within(run, d, "wLength", request.setup.length, WIDE_BODY, UINT16_MAX))
		return false;
	fetched->buffer = allocate(request.setup.length, 1);
	if (!request_must_work(run, request, fetched->buffer)) {
		fetched_release(fetched);
		return false;
	}
	d->bytes = fetched->buffer;
	d->length = request.setup.length;
	return true;
}

void fetched_release(struct fetched *fetched)
{
	free(fetched->buffer);
	fetched->buffer = NULL;
	fetched->descriptor.length = 0;
}
