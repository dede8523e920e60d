/* SPDX-License-Identifier: MIT */
/* Tells a client what each control is, so that it can draw those that it has never heard of. */
#ifndef CONTROL_DESCRIBE_H
#define CONTROL_DESCRIBE_H

#include <json-c/json.h>

#include "daemon/control/values.h"

/* An object with a member for that control, or without one, for each. See docs/socket.md. */
struct json_object *describe_controls(const struct control_values *values,
				      const struct control *only, bool for_host);

#endif
