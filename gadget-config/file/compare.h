/* SPDX-License-Identifier: MIT */
/* What it takes to go from one configuration to another while the headset runs. */
#ifndef GADGET_CONFIG_FILE_COMPARE_H
#define GADGET_CONFIG_FILE_COMPARE_H

#include "descriptors/config.h"

/* All false means that the engine can take the change between two of its runs. */
struct config_change {
	bool gadget; /* The host sees a replug, and all else is made anew too. */
	bool timing; /* The streams are opened again. */
	bool codec; /* It is opened again. */
	bool mixer; /* Its controls are written again. */
};

/* `transport` is the one in use. */
struct config_change config_compare(const struct config *before, const struct config *after,
				    enum transport_kind transport);

/* Exchanges the parametric equalisers and their bypasses, and touches nothing else. */
void config_swap_equalizers(struct config *a, struct config *b);

bool config_differs_only_in_equalizers(const struct config *before, const struct config *after);

#endif
