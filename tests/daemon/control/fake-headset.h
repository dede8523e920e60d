/* SPDX-License-Identifier: MIT */
/* What the socket's requests act on, without a gadget. Its one button is "hook". */
#ifndef TESTS_FAKE_HEADSET_H
#define TESTS_FAKE_HEADSET_H

#include <string.h>

#include "daemon/control/protocol.h"

struct fake_headset {
	struct protocol_host host;
	struct control_values values;
	struct control_listener listener;
	enum origin origin;
	unsigned int sets, presses, hold_ms, loan_s;
	bool unplugged;
};

static struct json_object *fake_status(void *context)
{
	(void)context;
	return json_object_new_string("fine");
}

static void fake_hear(struct control_listener *listener, const struct control_write *write)
{
	struct fake_headset *headset = container_of(listener, struct fake_headset, listener);

	headset->sets++;
	headset->origin = write->origin;
}

static void fake_lend(void *context, unsigned int seconds)
{
	((struct fake_headset *)context)->loan_s = seconds;
}

static enum press_result fake_press(void *context, const char *button, unsigned int hold_ms,
				    struct error *error)
{
	struct fake_headset *headset = context;

	error_set(error, "cannot press %s", button);
	if (strcmp(button, "hook") != 0)
		return PRESS_UNKNOWN;
	headset->presses++;
	headset->hold_ms = hold_ms;
	return headset->unplugged ? PRESS_FAILED : PRESS_DONE;
}

static void fake_headset_init(struct fake_headset *headset, const struct config *config)
{
	*headset = (struct fake_headset){ .host = { .values = &headset->values,
						    .context = headset,
						    .status = fake_status,
						    .lend_codec = fake_lend,
						    .press = fake_press } };
	values_init(&headset->values, config);
	headset->listener.written = fake_hear;
	values_listen(&headset->values, &headset->listener);
}

#endif
