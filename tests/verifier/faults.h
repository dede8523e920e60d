// SPDX-License-Identifier: MIT
/* One planted fault: a correct device, one change to it, and the test that must notice. */
#pragma once

#include "tests/verifier/sim.h"

struct fault {
	const char *test;
	fixture *device;
	const char *finding; /* a part of the message that is expected */
	struct patch {
		const char *label;
		unsigned at, value;
	} patches[2];
	struct {
		unsigned configuration, index, value;
	} knob;
	enum quirk quirk; /* of that control, or with none, of the device */
	int max_db, current_db; /* of that control, unless 0 */
	enum speed speed;
	bool warns;
};

extern const struct fault faults[];
extern const size_t fault_count;

void fault_plant(const struct fault *fault, struct sim *sim);
