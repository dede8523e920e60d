/* SPDX-License-Identifier: MIT */
/* A file of controls' values: {"version": 1, "controls": {"speaker.volume": -20}}. */
#ifndef SERVICE_SETTINGS_FILE_H
#define SERVICE_SETTINGS_FILE_H

#include "daemon/control/protocol.h"

/* One with no values. */
struct json_object *settings_new(void);

/* NULL if it cannot be used, with the reason, which is empty if there is no such file. */
struct json_object *settings_read(const char *path, struct error *reason);

/* Replaces the file atomically; with `durable`, on the disk too. A failure leaves errno set. */
bool settings_write(const char *path, const char *text, bool durable);

static inline struct json_object *settings_controls(struct json_object *settings)
{
	return json_object_object_get(settings, "controls");
}

/* A number outside the control's range becomes the nearest. */
bool settings_value(const struct control *control, struct json_object *saved, int32_t *value,
		    struct error *error);

#endif
