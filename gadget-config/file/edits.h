/* SPDX-License-Identifier: MIT */
/*
 * Edits give keys other values than the file does. They are one JSON object with dotted keys, in
 * which null takes the file's value away. A part such as "speaker" never has an object there, only
 * true, false or null, and an edit inside a part that is left out waits until the part is back.
 */
#ifndef GADGET_CONFIG_FILE_EDITS_H
#define GADGET_CONFIG_FILE_EDITS_H

#include "gadget-config/file/keys/key-path.h"

#define EDITS_MAX_BYTES (48 << 10)

/* A file with its edits. None of the objects changes once it is made, so copies may share them. */
struct edited {
	struct json_object *file; /* As layers.h has merged it. */
	struct json_object *edits;
	struct json_object *used; /* The edits, less those that do not suit this file. */
	struct json_object *covered; /* For each edit, what the file had when it was made. */
};

/* Says what else a configuration must pass, besides its own rules. */
struct config_judge {
	bool (*accepts)(const struct config_judge *judge, const struct config *config,
			struct error *error);
};

/* Each may be NULL, and stays the caller's. No edit is used yet. */
void edited_init(struct edited *edited, struct json_object *file, struct json_object *edits,
		 struct json_object *covered);
void edited_release(struct edited *edited);

/*
 * The file is valid by itself. Gives the configuration with as many of the edits as suit it.
 * `left_out` says which one does not and why, or is empty. `judge` may be NULL.
 */
void edited_settle(struct edited *edited, struct config *config, const struct config_judge *judge,
		   struct error *left_out);

/*
 * Carries out a request's "reset", "unset" and "set", as docs/remote.md has them, and gives the
 * configuration that results. A guest may touch only open keys. `next` is always to be released.
 */
bool edited_change(struct edited *next, const struct edited *present, struct json_object *request,
		   bool is_guest, struct config *config, struct error *error);

/* The key of an edit that is left out, or NULL. */
const char *edited_first_unused(const struct edited *edited);

/* The following return what the caller is to free. This is a list of the edits that differ. */
struct json_object *edited_changed_keys(const struct edited *before, const struct edited *after);

/* Those at or below the key; with `only_open`, those that a guest may change. */
struct json_object *edits_select(struct json_object *edits, const struct key_path *top,
				 bool only_open);

/* Whether the file has been given another value for this edit's key since the edit was made. */
bool edited_hides_newer(const struct edited *edited, const char *key);

#endif
