/* SPDX-License-Identifier: MIT */
/* A connection to the running headset. Failures are logged, and returned as exit statuses. */
#ifndef CLI_CLIENT_H
#define CLI_CLIENT_H

#include <json-c/json.h>
#include <stdio.h>

#include "daemon/log.h"

/*
 * From now on, the process talks to a headset that is plugged in. `serial` may be empty, for any.
 */
void client_use_usb(const char *serial);
bool client_uses_usb(void);

/* Whether the last connection failed for want of permission, which waiting would not mend. */
bool client_is_forbidden(void);

/* Closed with fclose. Otherwise NULL, and `failures`, unless that is NULL, is told why. */
FILE *client_connect(const struct warnings *failures);

/* An object with its "command" member. */
struct json_object *client_request(const char *command);

/* Sends the request and frees it. On success `reply` is the caller's to free. */
int client_exchange(FILE *connection, struct json_object *request, struct json_object **reply);

/* Waits for a later reply, for as long as it takes. */
int client_await(FILE *connection);

/* The next whole line, to be freed, whenever it comes. NULL once the connection has ended. */
char *client_read_line(FILE *connection);

/* An exchange on a connection of its own. */
int client_ask(struct json_object *request, struct json_object **reply);

/*
 * The reply's member that is named like the command, to be freed. Otherwise NULL, and `failures`,
 * unless that is NULL, is told why.
 */
struct json_object *client_fetch(const char *command, const struct warnings *failures);

static inline struct json_object *client_status(const struct warnings *failures)
{
	return client_fetch("status", failures);
}

/* Logs it, if the reply to a reload or an edit says that it happened. */
void client_tell_of_replug(struct json_object *reply);

static inline const char *client_text(struct json_object *value)
{
	return value ? json_object_get_string(value) : "";
}

/* The length of a list in a reply, or 0 if the member is missing or is no list. */
static inline size_t client_list_length(struct json_object *list)
{
	return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

#endif
