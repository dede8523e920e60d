// SPDX-License-Identifier: MIT
/* Fetches Class 3's high-capability descriptors and class strings. */
#pragma once

#include "verifier/request.h"

/* A descriptor that was fetched by a request, and owns its bytes. */
struct fetched {
	struct descriptor descriptor;
	uint8_t *buffer;
};

/* Asks for the length, then the whole. If either is refused, fails the test and holds nothing. */
bool fetch_descriptor(struct run *run, struct fetched *fetched, unsigned request, unsigned id,
		      const char *title);
void fetched_release(struct fetched *fetched);
