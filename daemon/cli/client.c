// SPDX-License-Identifier: MIT
#include "daemon/cli/client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/cli/usb-link.h"
#include "daemon/control/protocol.h"
#include "daemon/log.h"
#include "support/utf8.h"

#define TIMEOUT_S 5
/* A reload may wait for a slow codec, fail, and then open the old one again. */
#define RELOAD_TIMEOUT_S 30

/* The command line chooses it once, for the whole process. `serial` is NULL for the socket. */
static struct usb_link usb;

void client_use_usb(const char *serial)
{
	usb.serial = serial;
}

bool client_uses_usb(void)
{
	return usb.serial;
}

bool client_is_forbidden(void)
{
	return usb.serial ? usb.is_hopeless : access(SOCKET_PATH, W_OK) && errno == EACCES;
}

static FILE *connect_to_socket(struct error *error)
{
	const struct sockaddr_un address = { .sun_family = AF_UNIX, .sun_path = SOCKET_PATH };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	FILE *connection = NULL;

	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ .tv_sec = TIMEOUT_S },
		   sizeof(struct timeval));
	if (!connect(fd, (const struct sockaddr *)&address, sizeof(address)))
		connection = fdopen(fd, "r");
	if (connection)
		return connection;
	if (errno == ENOENT || errno == ECONNREFUSED)
		error_set(error,
			  "the headset is not running; start it with `systemctl start usb-headset` "
			  "or `usb-headset run`");
	else if (errno == EACCES)
		error_set(error,
			  SOCKET_PATH ": permission denied; use sudo, or join the configured "
				      "socket_group (audio by default)");
	else
		error_set(error, SOCKET_PATH ": %s", strerror(errno));
	close(fd);
	return NULL;
}

static FILE *connect_to_headset(struct error *error)
{
	return usb.serial ? usb_link_connect(&usb, error) : connect_to_socket(error);
}

FILE *client_connect(const struct warnings *failures)
{
	struct error error;
	FILE *connection = connect_to_headset(&error);

	if (!connection && failures)
		warnings_add(failures, "%s", error.text);
	return connection;
}

struct json_object *client_request(const char *command)
{
	struct json_object *request = json_object_new_object();

	json_object_object_add(request, "command", json_object_new_string(command));
	return request;
}

/* Any device can claim to be a headset, so its words must not be able to steer a terminal. */
static void disarm(char *line)
{
	for (char *at = line; *(at += utf8_printable_span(at)) && *at != '\n';)
		*at = '?';
	for (char *at = line; (at = strchr(at, '\\')) && at[1]; at += 2)
		if (!strncmp(at, "\\u00", 4) && at[4] && strchr("0189", at[4]))
			memcpy(at + 4, "3f", at[5] ? 2 : 1);
}

static char *read_line(FILE *connection, int timeout_ms)
{
	size_t room = 0;
	char *line = NULL;

	usb.timeout_ms = timeout_ms;
	if ((usb.serial || timeout_ms < 0 ||
	     poll(&(struct pollfd){ .fd = fileno(connection), .events = POLLIN }, 1, timeout_ms) >
		     0) &&
	    getline(&line, &room, connection) > 0 && strchr(line, '\n')) {
		disarm(line);
		return line;
	}
	free(line);
	return NULL;
}

char *client_read_line(FILE *connection)
{
	return read_line(connection, -1);
}

static struct json_object *read_reply(FILE *connection, int timeout_ms)
{
	char *line = read_line(connection, timeout_ms);
	struct json_object *reply = line ? json_tokener_parse(line) : NULL;

	free(line);
	return reply;
}

/* A failure needs no check: it shows as a missing reply, or as a refusal. */
static void send_text(FILE *connection, const char *text)
{
	if (usb.serial)
		usb_link_send(&usb, text);
	else
		send(fileno(connection), text, strlen(text), MSG_NOSIGNAL);
}

/* Frees a reply that is a refusal. */
static int judge(struct json_object **reply, struct error *error)
{
	const char *text = json_object_get_string(json_object_object_get(*reply, "error"));
	int status;

	if (json_object_get_boolean(json_object_object_get(*reply, "ok")))
		return EXIT_SUCCESS;
	error_set(error, "%s", text ? text : "the headset does not answer");
	status = json_object_get_boolean(json_object_object_get(*reply, "invalid")) ? EXIT_USAGE :
										      EXIT_FAILURE;
	json_object_put(*reply);
	*reply = NULL;
	return status;
}

static int exchange(FILE *connection, struct json_object *request, struct json_object **reply,
		    struct error *error)
{
	const char *text = json_object_to_json_string_ext(request, JSON_C_TO_STRING_PLAIN);
	const char *command = json_object_get_string(json_object_object_get(request, "command"));
	bool reloads = !strcmp(command, "reload") || !strcmp(command, "config");

	send_text(connection, text);
	send_text(connection, "\n");
	json_object_put(request);
	*reply = read_reply(connection, 1000 * (reloads ? RELOAD_TIMEOUT_S : TIMEOUT_S));
	return judge(reply, error);
}

int client_await(FILE *connection)
{
	struct json_object *reply = read_reply(connection, -1);
	struct error error;
	int status = judge(&reply, &error);

	if (status)
		log_error("%s", error.text);
	json_object_put(reply);
	return status;
}

int client_exchange(FILE *connection, struct json_object *request, struct json_object **reply)
{
	struct error error;
	int status = exchange(connection, request, reply, &error);

	if (status)
		log_error("%s", error.text);
	return status;
}

static int ask(struct json_object *request, struct json_object **reply,
	       const struct warnings *failures)
{
	struct error error;
	FILE *connection = connect_to_headset(&error);
	int status = EXIT_FAILURE;

	*reply = NULL;
	if (connection) {
		status = exchange(connection, request, reply, &error);
		fclose(connection);
	} else {
		json_object_put(request);
	}
	if (status && failures)
		warnings_add(failures, "%s", error.text);
	return status;
}

int client_ask(struct json_object *request, struct json_object **reply)
{
	return ask(request, reply, &log_errors);
}

struct json_object *client_fetch(const char *command, const struct warnings *failures)
{
	struct json_object *reply, *member;

	ask(client_request(command), &reply, failures);
	member = json_object_get(json_object_object_get(reply, command));
	json_object_put(reply);
	return member;
}

void client_tell_of_replug(struct json_object *reply)
{
	if (json_object_get_boolean(json_object_object_get(reply, "replugged")))
		log_info("the host must be told of this change, so it sees the headset plugged in "
			 "anew");
}
