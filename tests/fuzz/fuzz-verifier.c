// SPDX-License-Identifier: MIT
/*
 * No descriptors or replies may crash or hang the verifier. The first byte of the input chooses:
 * the rest is a dump, or a list of changes to a simulated device's descriptors, replies and
 * controls, which reaches the live tests far sooner than random bytes would.
 */
#include <stdlib.h>

#include "tests/verifier/sim.h"
#include "verifier/dump.h"
#include "verifier/memory.h"
#include "verifier/report.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void verify(struct model *model, struct device *device)
{
	struct run run = { model, device, HOST_NOKIA | HOST_WINDOWS | HOST_LINUX | HOST_ANDROID };
	FILE *out = must(fopen("/dev/null", "w"));

	run_all(&run);
	report_text(out, &run, "fuzz", DETAIL_BRIEF);
	report_junit(out, &run, "fuzz");
	report_graph(out, model);
	fclose(out);
	run_release(&run);
	model_free(model);
}

static void change(struct sim *sim, const uint8_t edit[4])
{
	unsigned at = little_endian(edit + 1, 2);
	struct knob *knob = &sim->knobs[at % sim->knob_count];
	int64_t *numbers[] = { &knob->min, &knob->max, &knob->step, &knob->current };

	if (edit[0] < 0x90)
		sim->dump[at % sim->dump_size] = edit[3];
	else if (edit[0] < 0xd0)
		sim->replies[at % sim->replies_size] = edit[3];
	else if (edit[0] < 0xf0)
		*numbers[edit[0] & 3] = (int8_t)edit[3] * ((int64_t)1 << (edit[0] & 0x18));
	else
		*(edit[0] & 1 ? &sim->quirk : &knob->quirk) = edit[3] % (WRONG_FEEDBACK_FORMAT + 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static fixture *const fixtures[] = { class1_headset, class1_asynchronous, class2_interface,
					     class2_headset, class3_device };
	struct sim *sim;

	if (!size)
		return 0;
	if (data[0] & 0x80) {
		verify(model_parse(data + 1, size - 1, data[0] % (SPEED_SUPER + 1)), NULL);
		return 0;
	}
	sim = sim_create(fixtures[data[0] % ARRAY_SIZE(fixtures)]);
	if (data[0] & 0x40)
		sim->device.speed = SPEED_LOW + (data[0] >> 4 & 3);
	for (size_t at = 1; at + 4 <= size; at += 4)
		change(sim, data + at);
	verify(must(dump_read_device(&sim->device)), &sim->device);
	free(sim);
	return 0;
}
