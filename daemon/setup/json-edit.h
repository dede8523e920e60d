/* SPDX-License-Identifier: MIT */
/*
 * Changes single keys in the text of a configuration, and leaves its comments and layout as they
 * are. The text is one that json_text_parse accepts, in UTF-8. Each edit replaces it with a new
 * allocation, or with NULL if memory is short; an edit of NULL does nothing.
 */
#ifndef SETUP_JSON_EDIT_H
#define SETUP_JSON_EDIT_H

#include <json-c/json.h>
#include <stdbool.h>

/*
 * A path is a list of keys that ends with NULL. These return whether the text had that key. An
 * object that the removal leaves empty goes too.
 */
bool json_edit_remove(char **text, const char *const *path);
bool json_edit_disable(char **text, const char *const *path);

/* Makes "include" this list of names. Those that it has already stay as they are written. */
void json_edit_set_include(char **text, struct json_object *names);

/* The names in a configuration's "include", as a list to be freed. */
struct json_object *json_include_list(struct json_object *root);

/* Where the list has this name from index `from` on, or -1. */
int json_list_find(struct json_object *names, const char *name, size_t from);

#endif
