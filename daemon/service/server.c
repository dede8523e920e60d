// SPDX-License-Identifier: MIT
#include "daemon/service/server.h"

#include <errno.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "daemon/log.h"
#include "support/clock.h"

#define MAX_CLIENTS 32
#define MAX_SUBSCRIBERS 24 /* So that there is always room for `status`. */

struct client {
	ev_io input;
	struct server *server;
	enum protocol_client kind;
	bool subscribed;
	unsigned int reload; /* While it waits for one, its next requests are left unread. */
	double heard_s;
	size_t length, room;
	char *line; /* It grows as needed, and is kept for the next client in this place. */
};

struct server {
	struct ev_loop *loop;
	const struct protocol_host *host;
	struct sockaddr_un address;
	ev_io listener;
	bool is_closed;
	struct client clients[MAX_CLIENTS];
};

static bool is_connected(const struct client *client)
{
	return ev_is_active(&client->input) || client->reload;
}

static void disconnect(struct client *client)
{
	if (!is_connected(client))
		return;
	ev_io_stop(client->server->loop, &client->input);
	close(client->input.fd);
	client->subscribed = false;
	client->reload = 0;
}

static void send_line(struct client *client, struct json_object *message)
{
	size_t length;
	const char *text =
		json_object_to_json_string_length(message, JSON_C_TO_STRING_NOSLASHESCAPE, &length);
	struct iovec parts[] = { { (char *)text, length }, { (char *)"\n", 1 } };
	struct msghdr header = { .msg_iov = parts, .msg_iovlen = ARRAY_SIZE(parts) };

	if (is_connected(client) &&
	    sendmsg(client->input.fd, &header, MSG_NOSIGNAL) != (ssize_t)length + 1)
		disconnect(client);
}

static void refuse_and_disconnect(struct client *client, bool invalid, const char *message)
{
	struct json_object *reply = protocol_refusal(invalid, message);

	send_line(client, reply);
	json_object_put(reply);
	disconnect(client);
}

static unsigned int count_subscribers(const struct server *server)
{
	unsigned int count = 0;

	for (size_t i = 0; i < MAX_CLIENTS; i++)
		count += server->clients[i].subscribed;
	return count;
}

static void tell_present(struct client *client)
{
	const struct protocol_host *host = client->server->host;
	struct json_object *events = host->present(host->context);

	for (size_t i = 0; i < json_object_array_length(events); i++)
		send_line(client, json_object_array_get_idx(events, i));
	json_object_put(events);
}

/* Takes one request from the start of what has been read. */
static void answer(struct client *client, size_t length)
{
	const struct protocol_host *host = client->server->host;
	struct protocol_sequel sequel = { 0 };
	struct json_object *reply =
		protocol_answer(host, client->kind, client->line, length, &sequel);

	client->length -= length;
	memmove(client->line, client->line + length, client->length);
	if (sequel.reload) {
		client->reload = sequel.reload;
		ev_io_stop(client->server->loop, &client->input);
		return;
	}
	client->subscribed |= sequel.subscribes;
	if (count_subscribers(client->server) > MAX_SUBSCRIBERS)
		refuse_and_disconnect(client, false, "too many clients are listening for events");
	send_line(client, reply);
	json_object_put(reply);
	if (sequel.wants_present)
		tell_present(client);
	if (sequel.has_clip && is_connected(client)) {
		ev_io_stop(client->server->loop, &client->input);
		client->subscribed = false;
		host->begin_clip(host->context, &sequel.clip, client->input.fd, client->line,
				 client->length);
	}
}

static void answer_all(struct client *client)
{
	const char *newline;

	while (ev_is_active(&client->input) && !client->server->is_closed &&
	       (newline = memchr(client->line, '\n', client->length)))
		answer(client, newline + 1 - client->line);
}

void server_answer_reload(struct server *server, unsigned int reload, struct json_object *reply)
{
	for (struct client *client = server->clients; client < server->clients + MAX_CLIENTS;
	     client++) {
		if (client->reload != reload)
			continue;
		client->reload = 0;
		ev_io_start(server->loop, &client->input);
		send_line(client, reply);
		answer_all(client);
	}
	json_object_put(reply);
}

static bool make_room_to_read(struct client *client)
{
	const size_t room = MAX(2 * client->room, PROTOCOL_READ_BYTES);
	char *larger;

	if (client->length < client->room)
		return true;
	larger = room <= PROTOCOL_MAX_REQUEST_BYTES ? realloc(client->line, room) : NULL;
	if (!larger) {
		refuse_and_disconnect(client, true, "a request may be at most 64 KiB");
		return false;
	}
	client->line = larger;
	client->room = room;
	return true;
}

/* It reads little at a time, so that one turn of the loop answers only a few requests. */
static void on_input(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client *client = container_of(watcher, struct client, input);
	ssize_t got;

	(void)loop, (void)events;
	if (!make_room_to_read(client))
		return;
	got = read(watcher->fd, client->line + client->length,
		   MIN(client->room - client->length, PROTOCOL_READ_BYTES));
	if (got <= 0) {
		if (!got || errno != EAGAIN)
			disconnect(client);
		return;
	}
	client->heard_s = clock_now_s();
	client->length += got;
	answer_all(client);
	if (ev_is_active(&client->input))
		make_room_to_read(client);
}

/* A free place, or else that of the client that has been quiet the longest. */
static struct client *make_room(struct server *server)
{
	struct client *quietest = NULL;

	for (struct client *client = server->clients; client < server->clients + MAX_CLIENTS;
	     client++) {
		if (!is_connected(client))
			return client;
		if (!client->subscribed && !client->reload &&
		    (!quietest || client->heard_s < quietest->heard_s))
			quietest = client;
	}
	quietest = quietest ? quietest : server->clients;
	disconnect(quietest);
	return quietest;
}

static void admit(struct server *server, int fd, enum protocol_client kind)
{
	struct client *client = make_room(server);

	client->server = server;
	client->kind = kind;
	client->length = 0;
	client->heard_s = clock_now_s();
	ev_io_init(&client->input, on_input, fd, EV_READ);
	ev_io_start(server->loop, &client->input);
}

/* Some keys name devices and files, so they would lend the daemon's rights to whoever set them. */
static bool has_our_rights(int fd)
{
	struct ucred peer;

	return !getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof(peer) }) &&
	       (!peer.uid || peer.uid == geteuid());
}

static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
	int fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	(void)loop, (void)events;
	if (fd >= 0)
		admit(container_of(watcher, struct server, listener), fd,
		      has_our_rights(fd) ? CLIENT_ROOT : CLIENT_USER);
}

int server_connect_host(struct server *server)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends))
		return -1;
	admit(server, ends[0], CLIENT_HOST);
	return ends[1];
}

void server_set_group(struct server *server, const char *name)
{
	const struct group *group = getgrnam(name);
	const char *path = server->address.sun_path;

	chmod(path, 0600);
	if (!group || chown(path, (uid_t)-1, group->gr_gid) || chmod(path, 0660))
		log_warning("socket_group: cannot give the socket to the group \"%s\", so only "
			    "root can use it",
			    name);
}

static bool listen_at(int fd, struct server *server, const char *group)
{
	mode_t mask = umask(0177);
	int status;

	unlink(server->address.sun_path);
	status = bind(fd, (const struct sockaddr *)&server->address, sizeof(server->address));
	umask(mask);
	if (status)
		return false;
	server_set_group(server, group);
	return !listen(fd, MAX_CLIENTS);
}

struct server *server_new(struct ev_loop *loop, const char *path, const char *group,
			  const struct protocol_host *host, struct error *error)
{
	struct server *server = calloc(1, sizeof(*server));
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (server) {
		server->address.sun_family = AF_UNIX;
		snprintf(server->address.sun_path, sizeof(server->address.sun_path), "%s", path);
	}
	if (!server || fd < 0 || !listen_at(fd, server, group)) {
		error_set(error, "%s: %s", path, strerror(errno));
		close(fd);
		free(server);
		return NULL;
	}
	server->loop = loop;
	server->host = host;
	ev_io_init(&server->listener, on_connection, fd, EV_READ);
	ev_io_start(loop, &server->listener);
	return server;
}

void server_close(struct server *server)
{
	server->is_closed = true;
}

void server_free(struct server *server)
{
	if (!server)
		return;
	for (size_t i = 0; i < MAX_CLIENTS; i++) {
		disconnect(&server->clients[i]);
		free(server->clients[i].line);
	}
	ev_io_stop(server->loop, &server->listener);
	close(server->listener.fd);
	unlink(server->address.sun_path);
	free(server);
}

void server_publish(struct server *server, struct json_object *event)
{
	for (size_t i = 0; server && i < MAX_CLIENTS; i++)
		if (server->clients[i].subscribed)
			send_line(&server->clients[i], event);
	json_object_put(event);
}
