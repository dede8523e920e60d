/* SPDX-License-Identifier: MIT */
/*
 * Strict parsing with any version of json-c. Where char is signed, the strict mode of 0.18 takes
 * every byte beyond ASCII for a control character, and so refuses "Kopfhörer".
 */
#ifndef SUPPORT_JSON_STRICT_H
#define SUPPORT_JSON_STRICT_H

#include <json-c/json.h>
#include <stdlib.h>

/*
 * As json_tokener_parse_ex, with JSON_TOKENER_STRICT and these flags. The syntax is judged on a
 * copy in ASCII, whose errors are at the same offsets.
 */
static inline struct json_object *json_parse_strictly(struct json_tokener *tokener,
						      const char *text, size_t length, int flags)
{
	char *ascii = malloc(length + 1);
	struct json_object *checked;

	if (!ascii)
		return NULL;
	for (size_t i = 0; i < length; i++)
		ascii[i] = (char)(text[i] & 0x80 ? '?' : text[i]);
	json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
	checked = json_tokener_parse_ex(tokener, ascii, (int)length);
	free(ascii);
	if (!checked)
		return NULL;
	json_object_put(checked);
	json_tokener_reset(tokener);
	json_tokener_set_flags(tokener, flags);
	return json_tokener_parse_ex(tokener, text, (int)length);
}

#endif
