/* SPDX-License-Identifier: MIT */
/* The requests that read the configuration or an equaliser. Each function gives a whole reply. */
#ifndef CONTROL_PROTOCOL_CONFIG_H
#define CONTROL_PROTOCOL_CONFIG_H

#include "daemon/control/protocol.h"
#include "gadget-config/file/compare.h"

/* Whether this `config` request is to change something, or to try that. */
bool protocol_is_edit(struct json_object *request);

struct json_object *protocol_read_config(const struct protocol_host *host,
					 struct json_object *request, bool is_guest);
struct json_object *protocol_read_equalizer(const struct config *config,
					    struct json_object *request);
struct json_object *protocol_dry_run_reply(const struct config *present, const struct config *next,
					   struct config_change extent);

/* Only a list: what `check` warns of in `config`, and not in `except`, which may be NULL. */
struct json_object *protocol_list_warnings(const struct config *config,
					   const struct config *except);

#endif
