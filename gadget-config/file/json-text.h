/* SPDX-License-Identifier: MIT */
/* JSON as people type it: with a byte order mark, comments, trailing commas and any letter case. */
#ifndef GADGET_CONFIG_FILE_JSON_TEXT_H
#define GADGET_CONFIG_FILE_JSON_TEXT_H

#include <json-c/json.h>

#include "support/error.h"

#define JSON_TEXT_MAX_BYTES (1 << 20)
#define JSON_TEXT_MAX_DEPTH 32

/* Returns the text's one object, or NULL. A repeated key is an error. */
struct json_object *json_text_parse(const char *text, size_t length, struct error *error);

#endif
