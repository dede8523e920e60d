/* SPDX-License-Identifier: MIT */
/* What a class request addresses, found in the model. */
#ifndef CONTROL_TARGET_H
#define CONTROL_TARGET_H

#include "daemon/control/request.h"

enum target_kind {
	TARGET_CONTROL,
	TARGET_EQUALIZER,
	TARGET_RATE,
	TARGET_CONNECTOR,
	TARGET_CONSTANT
};

struct target {
	enum target_kind kind;
	size_t size; /* Of one value on the wire. */
	bool writable, has_range;

	const struct control *control; /* For the equaliser, its first band. */
	unsigned int channel;
	/* On the wire the value is multiplied by `up` and divided by `down`. */
	int32_t up, down;
	int32_t offset; /* Then this is added. */
	bool is_signed;

	enum stream_id stream; /* Of a rate. */
	int32_t constant;
	struct cluster
		cluster; /* Of a connector, whose control is NULL if it is always plugged in. */
};

/* False if the function describes no such thing. */
bool target_find(struct target *target, const struct model *model,
		 const struct usb_ctrlrequest *setup);

#endif
