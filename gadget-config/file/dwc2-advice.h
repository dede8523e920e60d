/* SPDX-License-Identifier: MIT */
/* What dwc2, the Raspberry Pi's controller, cannot do well. docs/controllers.md explains it. */
#ifndef GADGET_CONFIG_FILE_DWC2_ADVICE_H
#define GADGET_CONFIG_FILE_DWC2_ADVICE_H

#include "descriptors/config.h"
#include "support/error.h"

/* `transport` is the one in use or, if that is not known, the configured one. */
void dwc2_advise(const struct config *config, enum transport_kind transport,
		 const struct warnings *warnings);

/*
 * False if the gadget needs more IN endpoints than a Pi has. The error gives the count and a fix.
 */
bool dwc2_has_endpoints(const struct config *config, enum transport_kind transport,
			struct error *error);

#endif
