/* SPDX-License-Identifier: MIT */
/* The Unix socket. It never waits for a client: one that cannot take what it is sent is dropped. */
#ifndef SERVICE_SERVER_H
#define SERVICE_SERVER_H

#include <ev.h>

#include "daemon/control/protocol.h"

struct server;

/* Only root and `group` may connect. `host` outlives the server. */
struct server *server_new(struct ev_loop *loop, const char *path, const char *group,
			  const struct protocol_host *host, struct error *error);
void server_free(struct server *server);

/* A connection with a host's rights, for the caller to close; or -1. It never blocks. */
int server_connect_host(struct server *server);

/* Gives this reply to all who wait for that reload, and frees it. */
void server_answer_reload(struct server *server, unsigned int reload, struct json_object *reply);

/* It answers no further request. */
void server_close(struct server *server);
void server_set_group(struct server *server, const char *name);

/* Sends the event to those who asked for events, and frees it. The server may be NULL. */
void server_publish(struct server *server, struct json_object *event);

#endif
