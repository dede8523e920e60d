// SPDX-License-Identifier: MIT
/* usb-headset get, set, press, reload and events: one request each. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/control/protocol.h"
#include "daemon/log.h"

#define RECONNECT_US 250000
#define RUNNING_EVENT(value) "{\"event\":\"headset\",\"running\":" value "}\n"

/* Each command counts its options from 0. */
enum {
	OPTION_JSON = 0,
	OPTION_DESCRIBE,
	OPTION_HOLD = 0,
	OPTION_FOLLOW = 0
};

static const char *value_text(struct json_object *value)
{
	if (json_object_is_type(value, json_type_boolean))
		return json_object_get_boolean(value) ? "on" : "off";
	return json_object_get_string(value);
}

static const char *member_text(struct json_object *object, const char *key)
{
	return value_text(json_object_object_get(object, key));
}

static void print_description(const char *name, struct json_object *control)
{
	struct json_object *choices = json_object_object_get(control, "choices");

	printf("%s: ", name);
	if (member_text(control, "unit"))
		printf("%s to %s %s, in steps of %s", member_text(control, "min"),
		       member_text(control, "max"), member_text(control, "unit"),
		       member_text(control, "step"));
	else if (!choices)
		fputs("on or off", stdout);
	for (size_t i = 0; i < client_list_length(choices); i++)
		printf("%s%s", i ? ", " : "one of ",
		       value_text(json_object_array_get_idx(choices, i)));
	if (member_text(control, "default"))
		printf("; by default %s\n", member_text(control, "default"));
	else
		puts("; it can only be read");
}

static int get(const struct arguments *arguments)
{
	const bool describes = arguments->options[OPTION_DESCRIBE];
	struct json_object *request = client_request(describes ? "describe" : "get"), *reply,
			   *controls;
	int status;

	if (arguments->count)
		json_object_object_add(request, "control",
				       json_object_new_string(arguments->words[0]));
	status = client_ask(request, &reply);
	if (status)
		return status;
	controls = json_object_object_get(reply, "controls");
	if (arguments->options[OPTION_JSON] || !json_object_is_type(controls, json_type_object)) {
		puts(json_object_to_json_string_ext(controls, JSON_C_TO_STRING_NOSLASHESCAPE));
	} else if (describes) {
		json_object_object_foreach(controls, name, control)
			print_description(name, control);
	} else {
		json_object_object_foreach(controls, name, value)
			printf("%s%s%s\n", arguments->count ? "" : name,
			       arguments->count ? "" : " ", value_text(value));
	}
	json_object_put(reply);
	return EXIT_SUCCESS;
}

static int tell(struct json_object *request)
{
	struct json_object *reply;
	int status = client_ask(request, &reply);

	json_object_put(reply);
	return status;
}

static int set(const struct arguments *arguments)
{
	struct json_object *request = client_request("set");

	json_object_object_add(request, "control", json_object_new_string(arguments->words[0]));
	json_object_object_add(request, "value", json_object_new_string(arguments->words[1]));
	return tell(request);
}

static int press(const struct arguments *arguments)
{
	const char *hold = arguments->options[OPTION_HOLD] ? arguments->options[OPTION_HOLD] : "0";
	struct json_object *request;
	char *end;
	long hold_ms = strtol(hold, &end, 10);

	if (end == hold || *end || hold_ms < 0 || hold_ms > PROTOCOL_MAX_HOLD_MS) {
		log_error("--hold: \"%s\" is not allowed; use milliseconds from 0 to %d", hold,
			  PROTOCOL_MAX_HOLD_MS);
		return EXIT_USAGE;
	}
	request = client_request("press");
	json_object_object_add(request, "button", json_object_new_string(arguments->words[0]));
	json_object_object_add(request, "hold_ms", json_object_new_int64(hold_ms));
	return tell(request);
}

static int reload(const struct arguments *arguments)
{
	struct json_object *reply;
	int status = client_ask(client_request("reload"), &reply);

	(void)arguments;
	client_tell_of_replug(reply);
	json_object_put(reply);
	return status;
}

static bool print_line(const char *line)
{
	return fputs(line, stdout) >= 0 && !fflush(stdout);
}

/* Until the connection or the output ends. Closes the connection. */
static int print_events(FILE *connection, bool follows)
{
	struct json_object *request = client_request("events"), *reply;
	char *line;
	int status;

	if (follows)
		protocol_put_bool(request, "state", true);
	status = client_exchange(connection, request, &reply);
	json_object_put(reply);
	if (!status && follows)
		print_line(RUNNING_EVENT("true"));
	while (!status && !ferror(stdout) && (line = client_read_line(connection))) {
		print_line(line);
		free(line);
	}
	fclose(connection);
	return status;
}

static int follow_events(void)
{
	bool is_known_stopped = false;

	while (!ferror(stdout)) {
		FILE *connection = client_connect(NULL);

		if (!connection && client_is_forbidden() && !client_connect(&log_errors))
			return EXIT_FAILURE;
		if (connection && !print_events(connection, true))
			is_known_stopped = false;
		if (!is_known_stopped)
			print_line(RUNNING_EVENT("false"));
		is_known_stopped = true;
		usleep(RECONNECT_US);
	}
	return EXIT_SUCCESS;
}

static int events(const struct arguments *arguments)
{
	FILE *connection;
	int status;

	if (arguments->options[OPTION_FOLLOW])
		return follow_events();
	connection = client_connect(&log_errors);
	status = connection ? print_events(connection, false) : EXIT_FAILURE;
	if (status || ferror(stdout))
		return status;
	log_error("the headset has stopped, or these events were not read in time");
	return EXIT_FAILURE;
}

const struct command command_get = {
	.name = "get",
	.synopsis = "[CONTROL] [--describe] [--json]",
	.summary = "Prints a control's value, or every control with its value",
	.details =
		"Gains are in dB, a delay is in milliseconds, and a switch is on or off.\n\n"
		"  --describe  the values that it takes, and its default, in place of its value\n"
		"  --json      one JSON object on one line, with a member for each control\n",
	.max_words = 1,
	.options = { [OPTION_JSON] = { "json" }, [OPTION_DESCRIBE] = { "describe" } },
	.works_by_usb = true,
	.run = get,
};

const struct command command_set = {
	.name = "set",
	.synopsis = "CONTROL VALUE|toggle|up|down|default",
	.summary = "Sets a control, tells the host, and keeps the value",
	.details = "For example:\n\n"
		   "  usb-headset set speaker.volume -20\n"
		   "  usb-headset set speaker.volume up        (one step; also down)\n"
		   "  usb-headset set microphone.mute toggle   (or on, or off)\n"
		   "  usb-headset set speaker.volume default   (and forget the kept value)\n",
	.min_words = 2,
	.max_words = 2,
	.works_by_usb = true,
	.run = set,
};

const struct command command_press = {
	.name = "press",
	.synopsis = "BUTTON [--hold MS]",
	.summary = "Presses one of the headset's buttons",
	.details = "BUTTON is volume-up, volume-down, mute, hook, reject, flash, redial,\n"
		   "play-pause, hook-or-play, next, previous, stop, fast-forward, rewind or\n"
		   "voice-command.\n\n"
		   "  --hold  keep it down for this many milliseconds\n",
	.min_words = 1,
	.max_words = 1,
	.options = { [OPTION_HOLD] = { "hold", true } },
	.run = press,
};

const struct command command_events = {
	.name = "events",
	.synopsis = "[--follow]",
	.summary = "Prints a JSON line for each change of a stream, control or call",
	.details = "It runs until it is interrupted, or fails when the headset stops.\n\n"
		   "  --follow  begin with the present state, and outlast a restart\n",
	.options = { [OPTION_FOLLOW] = { "follow" } },
	.works_by_usb = true,
	.run = events,
};

const struct command command_reload = {
	.name = "reload",
	.synopsis = "",
	.summary = "Applies the edited configuration to the running headset",
	.details = "The host sees a replug only if the descriptors have changed. A wrong file\n"
		   "changes nothing, and the exit status is then 2.\n",
	.run = reload,
};
