// SPDX-License-Identifier: MIT
/* usb-headset get, set, press and events: one request each. */
#include <stdlib.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/control/protocol.h"
#include "daemon/log.h"

static const char *value_text(struct json_object *value)
{
	if (json_object_is_type(value, json_type_boolean))
		return json_object_get_boolean(value) ? "on" : "off";
	return json_object_get_string(value);
}

static int get(const struct arguments *arguments)
{
	struct json_object *request = client_request("get"), *reply;
	int status;

	if (arguments->count)
		json_object_object_add(request, "control",
				       json_object_new_string(arguments->words[0]));
	status = client_ask(request, &reply);
	if (status)
		return status;
	json_object_object_foreach(json_object_object_get(reply, "controls"), name, value)
		printf("%s%s%s\n", arguments->count ? "" : name, arguments->count ? "" : " ",
		       value_text(value));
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
	const char *hold = arguments->options[0] ? arguments->options[0] : "0";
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

static int events(const struct arguments *arguments)
{
	FILE *connection = client_connect();
	struct json_object *reply;
	size_t room = 0;
	char *line = NULL;
	int status;

	(void)arguments;
	if (!connection)
		return EXIT_FAILURE;
	status = client_exchange(connection, client_request("events"), &reply);
	json_object_put(reply);
	while (!status && getline(&line, &room, connection) > 0 && fputs(line, stdout) >= 0 &&
	       !fflush(stdout))
		continue;
	if (!status && !ferror(stdout)) {
		log_error("the headset has stopped, or these events were not read in time");
		status = EXIT_FAILURE;
	}
	free(line);
	fclose(connection);
	return status;
}

const struct command command_get = {
	"get",
	"[CONTROL]",
	"Prints a control's value, or every control with its value",
	"Gains are in dB, a delay is in milliseconds, and a switch is on or off.\n",
	.max_words = 1,
	.run = get,
};

const struct command command_set = {
	"set",
	"CONTROL VALUE",
	"Sets a control, tells the host, and keeps the value across restarts",
	"For example:\n\n"
	"  usb-headset set speaker.volume -20\n"
	"  usb-headset set microphone.mute on\n"
	"  usb-headset set speaker.volume default   (which also forgets the kept value)\n",
	.min_words = 2,
	.max_words = 2,
	.run = set,
};

const struct command command_press = {
	"press",
	"BUTTON [--hold MS]",
	"Presses one of the headset's buttons",
	"BUTTON is volume-up, volume-down, mute, hook, reject, flash, redial, play-pause,\n"
	"hook-or-play, next, previous, stop, fast-forward, rewind or voice-command.\n\n"
	"  --hold  keep it down for this many milliseconds\n",
	.min_words = 1,
	.max_words = 1,
	.options = { { "hold", true } },
	.run = press,
};

const struct command command_events = {
	"events",
	"",
	"Prints one JSON line for each change: streams, controls, call state",
	"It runs until it is interrupted, or fails when the headset stops.\n",
	.run = events,
};
