// SPDX-License-Identifier: MIT
#include "daemon/control/protocol.h"

#include <string.h>

#include "daemon/control/describe.h"
#include "support/json-strict.h"
#include "support/spelling.h"

#define MAX_REQUEST_DEPTH 4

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

/* One request, and what it acts on. */
struct call {
	const struct protocol_host *host;
	struct json_object *request;
	struct protocol_sequel *sequel;
};

static struct json_object *answer_status(const struct call *call)
{
	return reply_with(true, "status", call->host->status(call->host->context));
}

static struct json_object *answer_get(const struct call *call)
{
	const char *name = member_text(call->request, "control");
	const struct control *control = NULL;
	struct error error;

	if (name)
		control = control_look_up(call->host->values->table, name, &error);
	return name && !control ? protocol_refusal(true, error.text) :
				  reply_with_values(call->host->values, control);
}

static struct json_object *answer_describe(const struct call *call)
{
	const struct control_values *values = call->host->values;
	const char *name = member_text(call->request, "control");
	struct error error;
	const struct control *control = name ? control_look_up(values->table, name, &error) : NULL;

	return name && !control ? protocol_refusal(true, error.text) :
				  reply_with(true, "controls", describe_controls(values, control));
}

static struct json_object *answer_set(const struct call *call)
{
	const char *name = member_text(call->request, "control"),
		   *text = member_text(call->request, "value");
	struct control_values *values = call->host->values;
	const struct control *control;
	struct control_order order;
	struct error error;

	if (!name || !text)
		return protocol_refusal(true, "set needs \"control\" and \"value\"");
	control = control_look_up(values->table, name, &error);
	if (!control || !control_read_order(control, text, &order, &error))
		return protocol_refusal(true, error.text);
	values_apply(values, control, &order, ORIGIN_SET);
	return reply_with_values(values, control);
}

/* False unless the member is a whole number in that range. */
static bool member_whole(struct json_object *request, const char *key, int64_t min, int64_t max,
			 unsigned int *number)
{
	struct json_object *member = json_object_object_get(request, key);
	int64_t value = json_object_get_int64(member);

	*number = (unsigned int)CLAMP(value, min, max);
	return json_object_is_type(member, json_type_int) && value == *number;
}

static struct json_object *answer_press(const struct call *call)
{
	const char *button = member_text(call->request, "button");
	enum press_result result;
	unsigned int hold_ms;
	struct error error;

	if (!button)
		return protocol_refusal(true, "press needs \"button\"");
	if (!member_whole(call->request, "hold_ms", 0, PROTOCOL_MAX_HOLD_MS, &hold_ms) &&
	    member_text(call->request, "hold_ms"))
		return protocol_refusal(true, "\"hold_ms\" takes a whole number from 0 to 60000");
	result = call->host->press(call->host->context, button, hold_ms, &error);
	return result == PRESS_DONE ? reply_with(true, NULL, NULL) :
				      protocol_refusal(result == PRESS_UNKNOWN, error.text);
}

static struct json_object *answer_lend(const struct call *call)
{
	unsigned int seconds;

	if (!member_whole(call->request, "seconds", 0, PROTOCOL_MAX_LOAN_S, &seconds))
		return protocol_refusal(true, "\"seconds\" takes a whole number from 0 to 60");
	call->host->lend_codec(call->host->context, seconds);
	return reply_with(true, NULL, NULL);
}

static struct json_object *answer_events(const struct call *call)
{
	call->sequel->subscribes = true;
	call->sequel->wants_present =
		json_object_get_boolean(json_object_object_get(call->request, "state"));
	return reply_with(true, NULL, NULL);
}

static struct json_object *answer_reload(const struct call *call)
{
	call->sequel->reload = call->host->reload(call->host->context);
	return NULL;
}

struct json_object *protocol_reload_reply(enum reload_result result, const struct error *error)
{
	if (result >= RELOAD_REFUSED)
		return protocol_refusal(result == RELOAD_REFUSED, error->text);
	return reply_with(true, "replugged", json_object_new_boolean(result == RELOAD_REPLUGGED));
}

/* `key` names the side, which is `usual` without it. */
static struct json_object *admit_clip(const struct call *call, const char *key,
				      enum stream_id usual)
{
	const char *side = member_text(call->request, key);
	struct clip_format *format = &call->sequel->clip;
	enum stream_id id = side ? SPEAKER : usual;
	struct json_object *reply;
	struct error error;

	while (side && id < MAIN_STREAMS && !spelling_equal(side, stream_name(id)))
		id++;
	if (id == MAIN_STREAMS) {
		error_set(&error, "\"%s\" takes speaker or microphone", key);
		return protocol_refusal(true, error.text);
	}
	format->direction = stream_direction(id);
	reply = reply_with(true, NULL, NULL);
	call->sequel->has_clip = call->host->admit_clip(call->host->context, format, reply, &error);
	if (call->sequel->has_clip)
		return reply;
	json_object_put(reply);
	return protocol_refusal(false, error.text);
}

static struct json_object *answer_play(const struct call *call)
{
	struct clip_format *format = &call->sequel->clip;

	if (!member_whole(call->request, "rate", CLIP_MIN_RATE_HZ, CLIP_MAX_RATE_HZ,
			  &format->rate_hz) ||
	    !member_whole(call->request, "channels", 1, CLIP_PLAY_CHANNELS, &format->channels))
		return protocol_refusal(
			true, "play needs a \"rate\" from 8000 to 192000, and 1 or 2 \"channels\"");
	return admit_clip(call, "to", SPEAKER);
}

static struct json_object *answer_record(const struct call *call)
{
	call->sequel->clip.records = true;
	return admit_clip(call, "from", SPEAKER);
}

static struct json_object *dispatch(const struct call *call)
{
	static const struct {
		const char *name;
		struct json_object *(*answer)(const struct call *call);
	} commands[] = {
		{ "status", answer_status }, { "get", answer_get },
		{ "set", answer_set },	     { "press", answer_press },
		{ "lend", answer_lend },     { "events", answer_events },
		{ "reload", answer_reload }, { "play", answer_play },
		{ "record", answer_record }, { "describe", answer_describe },
	};
	const char *command = member_text(call->request, "command");
	struct error error;

	error_set(&error, "\"command\" is one of");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (command && !strcmp(commands[i].name, command))
			return commands[i].answer(call);
		error_append(&error, "%s %s",
			     !i				  ? "" :
			     i + 1 < ARRAY_SIZE(commands) ? "," :
							    " and",
			     commands[i].name);
	}
	return protocol_refusal(true, error.text);
}

struct json_object *protocol_answer(const struct protocol_host *host, const char *line,
				    size_t length, struct protocol_sequel *sequel)
{
	struct json_tokener *tokener = json_tokener_new_ex(MAX_REQUEST_DEPTH);
	struct json_object *request, *reply;

	if (!tokener)
		return protocol_refusal(false, "out of memory");
	request = json_parse_strictly(tokener, line, length, 0);
	if (json_object_is_type(request, json_type_object))
		reply = dispatch(
			&(struct call){ .host = host, .request = request, .sequel = sequel });
	else
		reply = protocol_refusal(true, "a request is one JSON object on one line");
	json_object_put(request);
	json_tokener_free(tokener);
	return reply;
}
