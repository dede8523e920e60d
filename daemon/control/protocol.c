// SPDX-License-Identifier: MIT
#include "daemon/control/protocol.h"

#include <string.h>

#include "daemon/control/describe.h"
#include "daemon/control/guest.h"
#include "daemon/control/protocol-config.h"
#include "gadget-config/file/keys/schema.h"
#include "support/json-strict.h"
#include "support/spelling.h"

#define MAX_REQUEST_DEPTH (8 + 1) /* json-c counts the innermost value too. */

static const char *member_text(struct json_object *request, const char *key)
{
	return json_object_get_string(json_object_object_get(request, key));
}

/* Of one control, or without one, of all. */
static struct json_object *list_values(const struct control_values *values,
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
	return controls;
}

/* One request, and what it acts on. */
struct call {
	const struct protocol_host *host;
	enum protocol_client client;
	struct json_object *request;
	struct protocol_sequel *sequel;
};

/* For which values of `remote` a host may use a command. A new command is closed to it. */
enum needs {
	BOARD_ONLY,
	NEEDS_SETTINGS = 1 << REMOTE_SETTINGS,
	NEEDS_CONTROLS = 1 << REMOTE_SETTINGS | 1 << REMOTE_CONTROLS
};

static bool is_allowed(const struct call *call, enum needs needs)
{
	return call->client != CLIENT_HOST || needs >> call->host->config->remote & 1;
}

static struct json_object *answer_status(const struct call *call)
{
	return protocol_reply("status", call->host->status(call->host->context));
}

static struct json_object *answer_get(const struct call *call)
{
	const char *name = member_text(call->request, "control");
	const struct control *control = NULL;
	struct error error;

	if (name)
		control = control_look_up(call->host->values->table, name, &error);
	return name && !control ?
		       protocol_refusal(true, error.text) :
		       protocol_reply("controls", list_values(call->host->values, control));
}

static struct json_object *answer_describe(const struct call *call)
{
	const struct control_values *values = call->host->values;
	const char *name = member_text(call->request, "control");
	struct error error;
	const struct control *control = name ? control_look_up(values->table, name, &error) : NULL;

	return name && !control ?
		       protocol_refusal(true, error.text) :
		       protocol_reply("controls", describe_controls(values, control,
								    call->client == CLIENT_HOST));
}

/* A step up stops at the top of the host's slider. */
static bool keep_to_host_range(const struct control_values *values, const struct control *control,
			       struct control_order *order, struct error *error)
{
	const int32_t top = values_top_for_host(values, control);

	if (control->host_max == control->max)
		return true;
	if (order->kind == ORDER_STEPS && values_get(values, control, ALL_CHANNELS) >= top)
		order->value = MIN(order->value, 0);
	return order->kind != ORDER_VALUE || order->value <= top ||
	       fail(error,
		    "%s: a host may set at most %g dB; volume.host_max_db on the board moves that",
		    control->name, control_to_number(control, top));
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
	if (call->client == CLIENT_HOST && !keep_to_host_range(values, control, &order, &error))
		return protocol_refusal(true, error.text);
	if (call->client == CLIENT_HOST && control->feature == FEATURE_PRESET) {
		/* Unlike a slider, a preset's name does not show how loud it will be. */
		call->host->expect_rise(
			call->host->context,
			guest_foresee_rise_db(call->host->config, values, control, &order));
		guest_choose_preset(values, control, &order);
	} else {
		values_apply(values, control, &order, ORIGIN_SET);
	}
	return protocol_reply("controls", list_values(values, control));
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
	return result == PRESS_DONE ? protocol_reply(NULL, NULL) :
				      protocol_refusal(result == PRESS_UNKNOWN, error.text);
}

static struct json_object *answer_lend(const struct call *call)
{
	unsigned int seconds;

	if (!member_whole(call->request, "seconds", 0, PROTOCOL_MAX_LOAN_S, &seconds))
		return protocol_refusal(true, "\"seconds\" takes a whole number from 0 to 60");
	call->host->lend_codec(call->host->context, seconds);
	return protocol_reply(NULL, NULL);
}

static struct json_object *answer_events(const struct call *call)
{
	call->sequel->subscribes = true;
	call->sequel->wants_present =
		json_object_get_boolean(json_object_object_get(call->request, "state"));
	return protocol_reply(NULL, NULL);
}

static struct json_object *await_reload(const struct call *call, struct json_object *edit)
{
	call->sequel->reload = call->host->reload(call->host->context, edit, call->client);
	return call->sequel->reload ?
		       NULL :
		       protocol_refusal(false, "too many edits are waiting; try again");
}

static struct json_object *answer_reload(const struct call *call)
{
	return await_reload(call, NULL);
}

static struct json_object *answer_config(const struct call *call)
{
	return protocol_is_edit(call->request) ?
		       await_reload(call, call->request) :
		       protocol_read_config(call->host, call->request, call->client != CLIENT_ROOT);
}

static struct json_object *answer_schema(const struct call *call)
{
	return protocol_reply("schema", call->client == CLIENT_ROOT ? schema_describe() :
								      schema_describe_open());
}

static struct json_object *answer_equalizer(const struct call *call)
{
	return protocol_read_equalizer(call->host->config, call->request);
}

static struct json_object *answer_meters(const struct call *call)
{
	return protocol_reply("meters", call->host->meters(call->host->context));
}

static struct json_object *answer_log(const struct call *call)
{
	return protocol_reply("log", call->host->log());
}

static struct json_object *answer_report(const struct call *call)
{
	const struct protocol_host *host = call->host;
	struct json_object *report = json_object_new_object();

	json_object_object_add(report, "board", host->board());
	if (is_allowed(call, NEEDS_SETTINGS)) {
		json_object_object_add(report, "config",
				       key_object.write(&schema_root, host->config));
		json_object_object_add(report, "edits", json_object_get(host->edited->edits));
	}
	json_object_object_add(report, "warnings", protocol_list_warnings(host->config, NULL));
	json_object_object_add(report, "status", host->status(host->context));
	json_object_object_add(report, "controls", list_values(host->values, NULL));
	json_object_object_add(report, "log", host->log());
	return protocol_reply("report", report);
}

struct json_object *protocol_reload_reply(enum reload_result result, const struct error *error)
{
	if (!reload_succeeded(result))
		return protocol_refusal(result == RELOAD_REFUSED, error->text);
	return protocol_reply("replugged", json_object_new_boolean(result == RELOAD_REPLUGGED));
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
	reply = protocol_reply(NULL, NULL);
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

static struct json_object *answer_hello(const struct call *call);

static const struct command {
	const char *name;
	struct json_object *(*answer)(const struct call *call);
	enum needs needs;
} commands[] = {
	{ "status", answer_status, NEEDS_CONTROLS },
	{ "hello", answer_hello, NEEDS_CONTROLS },
	{ "meters", answer_meters, NEEDS_CONTROLS },
	{ "get", answer_get, NEEDS_CONTROLS },
	{ "describe", answer_describe, NEEDS_CONTROLS },
	{ "set", answer_set, NEEDS_CONTROLS },
	{ "events", answer_events, NEEDS_CONTROLS },
	{ "log", answer_log, NEEDS_CONTROLS },
	{ "report", answer_report, NEEDS_CONTROLS },
	{ "config", answer_config, NEEDS_SETTINGS },
	{ "schema", answer_schema, NEEDS_SETTINGS },
	{ "equalizer", answer_equalizer, NEEDS_SETTINGS },
	{ "press", answer_press, BOARD_ONLY },
	{ "lend", answer_lend, BOARD_ONLY },
	{ "reload", answer_reload, BOARD_ONLY },
	{ "play", answer_play, BOARD_ONLY },
	{ "record", answer_record, BOARD_ONLY },
};

static struct json_object *answer_hello(const struct call *call)
{
	struct json_object *reply =
		protocol_reply("protocol", json_object_new_int(PROTOCOL_VERSION));
	struct json_object *names = json_object_new_array();

	protocol_put_text(reply, "version", VERSION);
	protocol_put_text(reply, "product", call->host->config->device.product);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (is_allowed(call, commands[i].needs))
			json_object_array_add(names, json_object_new_string(commands[i].name));
	json_object_object_add(reply, "commands", names);
	return reply;
}

static struct json_object *refuse_host(const struct command *command)
{
	struct error error;

	if (command->needs == BOARD_ONLY)
		error_set(&error, "%s works only on the board itself", command->name);
	else
		error_set(&error, "%s is not allowed by \"remote\" in the board's configuration",
			  command->name);
	return protocol_refusal(true, error.text);
}

static struct json_object *dispatch(const struct call *call)
{
	const char *name = member_text(call->request, "command");
	struct error error;

	error_set(&error, "\"command\" is one of");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (name && !strcmp(commands[i].name, name))
			return is_allowed(call, commands[i].needs) ? commands[i].answer(call) :
								     refuse_host(&commands[i]);
		error_append(&error, "%s %s",
			     !i				  ? "" :
			     i + 1 < ARRAY_SIZE(commands) ? "," :
							    " and",
			     commands[i].name);
	}
	return protocol_refusal(true, error.text);
}

struct json_object *protocol_answer(const struct protocol_host *host, enum protocol_client client,
				    const char *line, size_t length, struct protocol_sequel *sequel)
{
	struct json_tokener *tokener = json_tokener_new_ex(MAX_REQUEST_DEPTH);
	struct json_object *request, *reply;

	if (!tokener)
		return protocol_refusal(false, "out of memory");
	request = json_parse_strictly(tokener, line, length, 0);
	/* It would end a text early, and the rest of an equaliser would be lost without a word. */
	if (memmem(line, length, "\\u0000", 6))
		reply = protocol_refusal(true, "text cannot hold \\u0000");
	else if (json_object_is_type(request, json_type_object))
		reply = dispatch(&(struct call){
			.host = host, .client = client, .request = request, .sequel = sequel });
	else
		reply = protocol_refusal(true, "a request is one JSON object on one line");
	json_object_put(request);
	json_tokener_free(tokener);
	return reply;
}
