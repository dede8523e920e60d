// SPDX-License-Identifier: MIT
#include "daemon/control/protocol.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support/json-strict.h"
#include "support/spelling.h"

#define MAX_REQUEST_DEPTH 4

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
		return json_object_new_string(control->choices[value]);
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

struct json_object *protocol_event(const char *kind)
{
	struct json_object *event = json_object_new_object();

	protocol_put_text(event, "event", kind);
	return event;
}

static struct json_object *reply_with(bool ok, const char *key, struct json_object *value)
{
	struct json_object *reply = json_object_new_object();

	json_object_object_add(reply, "ok", json_object_new_boolean(ok));
	if (key)
		json_object_object_add(reply, key, value);
	return reply;
}

struct json_object *protocol_refusal(bool invalid, const char *message)
{
	struct json_object *reply;
	struct error text;

	/* A client's words may have been cut in the middle of a character. */
	error_set(&text, "%s", message);
	reply = reply_with(false, "error", json_object_new_string(text.text));
	json_object_object_add(reply, "invalid", json_object_new_boolean(invalid));
	return reply;
}

static const char *member_text(struct json_object *request, const char *key)
{
	return json_object_get_string(json_object_object_get(request, key));
}

/* Of one control, or without one, of all. */
static struct json_object *reply_with_values(const struct control_values *values,
					     const struct control *only)
{
	struct json_object *controls = json_object_new_object();

	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];

		if (!only || only == control)
			json_object_object_add(
				controls, control->name,
				protocol_value(control, values_get(values, control, ALL_CHANNELS)));
	}
	return reply_with(true, "controls", controls);
}

static struct json_object *answer_status(const struct protocol_host *host,
					 struct json_object *request)
{
	(void)request;
	return reply_with(true, "status", host->status(host->context));
}

static struct json_object *answer_get(const struct protocol_host *host, struct json_object *request)
{
	const char *name = member_text(request, "control");
	const struct control *control = NULL;
	struct error error;

	if (name)
		control = values_find(host->values, name, &error);
	return name && !control ? protocol_refusal(true, error.text) :
				  reply_with_values(host->values, control);
}

static struct json_object *answer_set(const struct protocol_host *host, struct json_object *request)
{
	const char *name = member_text(request, "control"), *text = member_text(request, "value");
	const struct control *control;
	struct error error;
	int32_t value;

	if (!name || !text)
		return protocol_refusal(true, "set needs \"control\" and \"value\"");
	control = values_find(host->values, name, &error);
	if (control && control->read_only) {
		error_set(&error, "%s can only be read", control->name);
		control = NULL;
	}
	if (control && spelling_equal(text, "default"))
		values_set(host->values, control, ALL_CHANNELS, control->initial, ORIGIN_DEFAULT);
	else if (control && control_from_text(control, text, &value, &error))
		values_set(host->values, control, ALL_CHANNELS, value, ORIGIN_SET);
	else
		return protocol_refusal(true, error.text);
	return reply_with_values(host->values, control);
}

static struct json_object *answer_press(const struct protocol_host *host,
					struct json_object *request)
{
	struct json_object *hold = json_object_object_get(request, "hold_ms");
	const char *button = member_text(request, "button");
	int64_t hold_ms = json_object_get_int64(hold);
	enum press_result result;
	struct error error;

	if (!button)
		return protocol_refusal(true, "press needs \"button\"");
	if ((hold && !json_object_is_type(hold, json_type_int)) || hold_ms < 0 ||
	    hold_ms > PROTOCOL_MAX_HOLD_MS)
		return protocol_refusal(true, "\"hold_ms\" takes a whole number from 0 to 60000");
	result = host->press(host->context, button, hold_ms, &error);
	return result == PRESS_DONE ? reply_with(true, NULL, NULL) :
				      protocol_refusal(result == PRESS_UNKNOWN, error.text);
}

static struct json_object *answer_lend(const struct protocol_host *host,
				       struct json_object *request)
{
	struct json_object *seconds = json_object_object_get(request, "seconds");

	if (!json_object_is_type(seconds, json_type_int) || json_object_get_int64(seconds) < 0 ||
	    json_object_get_int64(seconds) > PROTOCOL_MAX_LOAN_S)
		return protocol_refusal(true, "\"seconds\" takes a whole number from 0 to 60");
	host->lend_codec(host->context, json_object_get_int(seconds));
	return reply_with(true, NULL, NULL);
}

static struct json_object *dispatch(const struct protocol_host *host, struct json_object *request,
				    bool *subscribed)
{
	static const struct {
		const char *name;
		struct json_object *(*answer)(const struct protocol_host *, struct json_object *);
	} commands[] = {
		{ "status", answer_status }, { "get", answer_get },   { "set", answer_set },
		{ "press", answer_press },   { "lend", answer_lend },
	};
	const char *command = member_text(request, "command");

	for (size_t i = 0; command && i < ARRAY_SIZE(commands); i++)
		if (!strcmp(commands[i].name, command))
			return commands[i].answer(host, request);
	if (!command || strcmp(command, "events") != 0)
		return protocol_refusal(
			true, "\"command\" is one of status, get, set, press, lend and events");
	*subscribed = true;
	return reply_with(true, NULL, NULL);
}

struct json_object *protocol_answer(const struct protocol_host *host, const char *line,
				    size_t length, bool *subscribed)
{
	struct json_tokener *tokener = json_tokener_new_ex(MAX_REQUEST_DEPTH);
	struct json_object *request, *reply;

	if (!tokener)
		return protocol_refusal(false, "out of memory");
	request = json_parse_strictly(tokener, line, length, 0);
	if (json_object_is_type(request, json_type_object))
		reply = dispatch(host, request, subscribed);
	else
		reply = protocol_refusal(true, "a request is one JSON object on one line");
	json_object_put(request);
	json_tokener_free(tokener);
	return reply;
}
