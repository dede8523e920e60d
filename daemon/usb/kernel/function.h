/* SPDX-License-Identifier: MIT */
/*
 * Fits the configuration to f_uac1 or f_uac2, whose descriptors are fixed, and says what is lost.
 */
#ifndef USB_KERNEL_FUNCTION_H
#define USB_KERNEL_FUNCTION_H

#include "descriptors/controls.h"
#include "gadget-config/gadget/gadget.h"

struct kernel_function {
	enum audio_class audio_class;
	struct {
		struct number_list rates;
		unsigned int sample_bytes;
		bool has_pitch;
	} streams[MAIN_STREAMS];
};

/* Logs one warning with all that the host loses. */
bool kernel_function_add(struct kernel_function *function, struct gadget *gadget,
			 const struct config *config, const struct control_table *controls,
			 struct error *error);

#endif
