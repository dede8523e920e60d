// SPDX-License-Identifier: MIT
#include "gadget-config/compare.h"

#include <stdarg.h>

#include "descriptors/device.h"
#include "gadget-config/schema.h"

/* Whether any of these JSON pointers, up to a NULL, leads to different values. */
static bool differ(struct json_object *const trees[2], ...)
{
	bool different = false;
	const char *pointer;
	va_list pointers;

	va_start(pointers, trees);
	while ((pointer = va_arg(pointers, const char *))) {
		struct json_object *values[2] = { NULL, NULL };

		for (int i = 0; i < 2; i++)
			if (json_pointer_get(trees[i], pointer, &values[i]))
				values[i] = NULL;
		different |= !json_object_equal(values[0], values[1]);
	}
	va_end(pointers);
	return different;
}

/* The kernel's own functions are given these as they are made. */
static bool ranges_differ(const struct config *before, const struct config *after)
{
	for (enum unit unit = 0; unit <= UNIT_MICROPHONE; unit++) {
		const struct control *a = control_find(&before->controls, unit, FEATURE_VOLUME, 0);
		const struct control *b = control_find(&after->controls, unit, FEATURE_VOLUME, 0);

		if (a && b &&
		    (a->min != b->min || a->host_max != b->host_max || a->step != b->step))
			return true;
	}
	return false;
}

struct config_change config_compare(const struct config *before, const struct config *after,
				    enum transport_kind transport)
{
	struct json_object *const trees[2] = { key_object.write(&schema_root, before),
					       key_object.write(&schema_root, after) };
	struct config_change change = {
		.gadget = device_digest(before, transport) != device_digest(after, transport) ||
			  config_speed(before) != config_speed(after) ||
			  differ(trees, "/transport", "/state_directory", "/device/serial",
				 "/device/vendor_id", "/device/product_id", "/device/release",
				 "/device/udc", NULL) ||
			  (transport == TRANSPORT_KERNEL && ranges_differ(before, after)),
		.timing = differ(trees, "/latency", "/speaker/feedback_per_packet",
				 "/chat/feedback_per_packet", NULL),
		.codec = differ(trees, "/latency", "/codec/device", "/codec/playback_device",
				"/codec/capture_device", "/codec/rate", "/codec/follow_rate",
				"/codec/format", "/codec/channels", "/codec/clock_control",
				"/codec/clock_step_ppm", "/speaker/volume/control",
				"/microphone/volume/control", "/sidetone/volume/control", NULL),
		.mixer = differ(trees, "/codec/mixer", "/microphone/inputs", NULL),
	};

	json_object_put(trees[0]);
	json_object_put(trees[1]);
	return change;
}
