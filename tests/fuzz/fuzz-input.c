// SPDX-License-Identifier: MIT
/* Any file is refused with a reason, or gives dumps within the limits that can be reported on. */
#undef NDEBUG
#include <assert.h>

#include "verifier/input/input.h"
#include "verifier/memory.h"
#include "verifier/report.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Findings look their lines up. The tests themselves are fuzz-verifier's job. */
static void verify(const struct dump *dump)
{
	struct run run = { dump_model(dump, SPEED_UNKNOWN), .only = "D" };
	FILE *out = must(fopen("/dev/null", "w"));

	run_all(&run);
	report_text(out, &run, dump->name, DETAIL_BRIEF);
	fclose(out);
	run_release(&run);
	model_free((struct model *)run.model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input;
	bool ok = input_parse(&input, data, size);
	size_t total = 0;

	assert(ok ? input.count && !input.error[0] : input.error[0]);
	for (unsigned i = 0; ok && i < input.count; i++) {
		total += input.dumps[i].size;
		verify(&input.dumps[i]);
	}
	assert(total <= MAX_DUMP_BYTES && input.count <= MAX_INPUT_DEVICES);
	input_release(&input);
	return 0;
}
