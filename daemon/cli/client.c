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
#include "daemon/control/protocol.h"
#include "daemon/log.h"

#define TIMEOUT_S 5
/* A reload may wait for a slow codec, fail, and then open the old one again. */
#define RELOAD_TIMEOUT_S 30

static FILE *connect_to_headset(struct error *error)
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

static struct json_object *read_reply(FILE *connection, int timeout_ms)
{
	struct json_object *reply = NULL;
	size_t room = 0;
	char *line = NULL;

	if (poll(&(struct pollfd){ .fd = fileno(connection), .events = POLLIN }, 1, timeout_ms) >
		    0 &&
	    getline(&line, &room, connection) > 0)
		reply = json_tokener_parse(line);
	free(line);
	return reply;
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
	bool reloads = !strcmp(json_object_get_string(json_object_object_get(request, "command")),
			       "reload");

	/* A failure to send needs no check: it shows as a missing reply, or as a refusal. */
	send(fileno(connection), text, strlen(text), MSG_NOSIGNAL);
	send(fileno(connection), "\n", 1, MSG_NOSIGNAL);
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

struct json_object *client_status(const struct warnings *failures)
{
	struct json_object *reply, *status;

	ask(client_request("status"), &reply, failures);
	status = json_object_get(json_object_object_get(reply, "status"));
	json_object_put(reply);
	return status;
}
