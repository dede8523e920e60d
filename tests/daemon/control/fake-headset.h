/* SPDX-License-Identifier: MIT */
/* What the socket's requests act on, without a gadget. Its one button is "hook". */
#ifndef TESTS_FAKE_HEADSET_H
#define TESTS_FAKE_HEADSET_H

#include <string.h>

#include "daemon/control/protocol.h"

struct fake_headset {
	struct protocol_host host;
	struct control_values values;
	struct edited edited;
	struct control_listener listener;
	enum origin origin;
	enum protocol_client client; /* Whom the tests ask as. */
	unsigned int sets, presses, hold_ms, loan_s, reloads;
	bool unplugged;
	struct clip_format clip;
	int clip_fd;
	size_t clip_bytes; /* That came with its request. */
};

static struct json_object *fake_status(void *context)
{
	(void)context;
	return json_object_new_string("fine");
}

static struct json_object *fake_list(void)
{
	return json_object_new_array();
}

static void fake_hear(struct control_listener *listener, const struct control_write *write)
{
	struct fake_headset *headset = container_of(listener, struct fake_headset, listener);

	headset->sets++;
	headset->origin = write->origin;
}

static void fake_expect_rise(void *context, double rise_db)
{
	(void)context, (void)rise_db;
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

static unsigned int fake_reload(void *context, struct json_object *edit,
				enum protocol_client client)
{
	(void)edit, (void)client;
	return ++((struct fake_headset *)context)->reloads;
}

static struct json_object *fake_present(void *context)
{
	(void)context;
	return json_tokener_parse("[{\"event\": \"host\"}]");
}

static bool fake_admit(void *context, struct clip_format *format, struct json_object *reply,
		       struct error *error)
{
	struct fake_headset *headset = context;

	(void)reply;
	headset->clip = *format;
	error_set(error, "no codec");
	return !headset->unplugged;
}

static void fake_begin(void *context, const struct clip_format *format, int fd, const char *bytes,
		       size_t length)
{
	struct fake_headset *headset = context;

	(void)format, (void)bytes;
	headset->clip_fd = fd;
	headset->clip_bytes = length;
}

static void fake_headset_init(struct fake_headset *headset, const struct config *config)
{
	static struct json_object *nothing;

	*headset = (struct fake_headset){ .host = { .values = &headset->values,
						    .context = headset,
						    .config = config,
						    .edited = &headset->edited,
						    .status = fake_status,
						    .meters = fake_status,
						    .log = fake_list,
						    .board = fake_list,
						    .expect_rise = fake_expect_rise,
						    .lend_codec = fake_lend,
						    .press = fake_press,
						    .reload = fake_reload,
						    .present = fake_present,
						    .admit_clip = fake_admit,
						    .begin_clip = fake_begin } };
	nothing = nothing ? nothing : json_object_new_object();
	headset->edited = (struct edited){ nothing, nothing, nothing, nothing };
	values_init(&headset->values, config);
	headset->listener.written = fake_hear;
	values_listen(&headset->values, &headset->listener);
}

#endif
