/* SPDX-License-Identifier: MIT */
/* What a bug report says of the board and its software. */
#ifndef DAEMON_BOARD_FACTS_H
#define DAEMON_BOARD_FACTS_H

#include <json-c/json.h>

/* For each label, a list of lines. To be freed. */
struct json_object *board_facts(void);

#endif
