/* SPDX-License-Identifier: MIT */
/* What the libFuzzer targets share. They state their properties with assert. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/values.h"
#include "gadget-config/file/config-file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Reads a configuration up to the input's first NUL, and leaves what follows that. */
static inline bool fuzz_take_config(struct config *config, const uint8_t **data, size_t *size)
{
	const uint8_t *end = memchr(*data, '\0', *size);
	struct error error;

	if (!end || !config_parse(config, (const char *)*data, end - *data, &error))
		return false;
	*size -= end + 1 - *data;
	*data = end + 1;
	return true;
}

static inline void fuzz_check_values(const struct control_values *values)
{
	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];

		for (unsigned int channel = 0; channel < MAX_CHANNELS; channel++) {
			int32_t value = values_get(values, control, channel);

			assert(value >= control->min && value <= control->max);
			assert((value - control->min) % control->step == 0);
		}
	}
}

#endif
