// SPDX-License-Identifier: MIT
/* How the protocol writes replies, numbers, texts and the controls' values. */
#include <math.h>
#include <stdio.h>

#include "daemon/control/protocol.h"

struct json_object *protocol_event(const char *kind)
{
	struct json_object *event = json_object_new_object();

	protocol_put_text(event, "event", kind);
	return event;
}

struct json_object *protocol_reply(const char *key, struct json_object *value)
{
	struct json_object *reply = json_object_new_object();

	protocol_put_bool(reply, "ok", true);
	if (key)
		json_object_object_add(reply, key, value);
	return reply;
}

struct json_object *protocol_refusal(bool invalid, const char *message)
{
	struct json_object *reply = json_object_new_object();
	struct error text;

	/* A client's words may have been cut in the middle of a character. */
	error_set(&text, "%s", message);
	protocol_put_bool(reply, "ok", false);
	protocol_put_text(reply, "error", text.text);
	protocol_put_bool(reply, "invalid", invalid);
	return reply;
}

struct json_object *protocol_number(double number, int decimals)
{
	double scale = pow(10, decimals), rounded = round(number * scale) / scale + 0.0;
	char text[32];

	if (!isfinite(rounded))
		return NULL;
	snprintf(text, sizeof(text), "%.12g", rounded);
	return json_object_new_double_s(rounded, text);
}

struct json_object *protocol_value(const struct control *control, int32_t value)
{
	if (control->quantity == QUANTITY_SWITCH)
		return json_object_new_boolean(value);
	if (control->quantity == QUANTITY_CHOICE)
		return json_object_new_string(control_choice(control, value));
	return protocol_number(control_to_number(control, value), 3);
}

void protocol_put_text(struct json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, text ? json_object_new_string(text) : NULL);
}

void protocol_put_bool(struct json_object *object, const char *key, bool value)
{
	json_object_object_add(object, key, json_object_new_boolean(value));
}

void protocol_put_number(struct json_object *object, const char *key, bool applies, double number,
			 int decimals)
{
	json_object_object_add(object, key, applies ? protocol_number(number, decimals) : NULL);
}
