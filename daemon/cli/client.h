/* SPDX-License-Identifier: MIT */
/* A connection to the running headset. Failures are logged, and returned as exit statuses. */
#ifndef CLI_CLIENT_H
#define CLI_CLIENT_H

#include <json-c/json.h>
#include <stdio.h>

#include "daemon/log.h"

/* Closed with fclose. Otherwise NULL, and `failures`, unless that is NULL, is told why. */
FILE *client_connect(const struct warnings *failures);

/* An object with its "command" member. */
struct json_object *client_request(const char *command);

/* Sends the request and frees it. On success `reply` is the caller's to free. */
int client_exchange(FILE *connection, struct json_object *request, struct json_object **reply);

/* Waits for a later reply, for as long as it takes. */
int client_await(FILE *connection);

/* An exchange on a connection of its own. */
int client_ask(struct json_object *request, struct json_object **reply);

/* The status, to be freed. Otherwise NULL, and `failures`, unless that is NULL, is told why. */
struct json_object *client_status(const struct warnings *failures);

/* The length of a list in a reply, or 0 if the member is missing or is no list. */
static inline size_t client_list_length(struct json_object *list)
{
	return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

#endif
