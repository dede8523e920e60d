// SPDX-License-Identifier: MIT
#include "gadget-config/file/embedded.h"

#include "support/spelling.h"

const struct embedded embedded_profiles[] = {
#include "gadget-config/profiles.inc"
	{ NULL }
};

const struct embedded embedded_overlays[] = {
#include "gadget-config/overlays/overlays.inc"
	{ NULL }
};

const struct embedded *embedded_find(const struct embedded *table, const char *name)
{
	for (; table->name; table++)
		if (spelling_equal(table->name, name))
			return table;
	return NULL;
}
