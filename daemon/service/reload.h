/* SPDX-License-Identifier: MIT */
/*
 * A reload, as a transaction. The old configuration serves the host and the keys through every slow
 * step, and a failure at any of them leaves all as it was.
 *
 *   load    Any filters' files are read, and made ready to run.
 *   check   The file, the devices and each mixer value are tried. Nothing is heard or written.
 *   fade    If the codec has to be touched, both directions fall silent.
 *   codec   It is opened and its mixer is set for the new file, with a note of what was there.
 *   swap    The parts take the new configuration, in one turn of the event loop.
 *   undo    After a failure in one of the last two, the mixer gets its old values back.
 *
 * An edit is a reload that starts from the file as it was last read. They take turns.
 */
#ifndef SERVICE_RELOAD_H
#define SERVICE_RELOAD_H

#include "daemon/service/parts.h"

/* Where a reload reads the configuration from. */
struct config_source {
	/* Gives what the layers merge to, for the caller to free; or NULL. */
	struct json_object *(*load)(const struct config_source *source, struct config *config,
				    struct error *error);
	const struct config_judge *judge; /* For a configuration with edits. It may be NULL. */
};

/* Its members are borrowed. */
struct reload_outcome {
	unsigned int number;
	enum reload_result result;
	const struct error *error;
	struct json_object *dry_run; /* The reply, if it was one that passed. */
	struct json_object *keys; /* Of an edit, those that it has changed; otherwise NULL. */
	enum protocol_client client;
	bool was_edit, only_equalizers;
};

struct reload_owner {
	void (*ended)(struct reload_owner *owner, const struct reload_outcome *outcome);
};

struct reload;

/* It keeps `edited` in step with the parts. NULL if memory is short. */
struct reload *reload_new(struct headset_parts *parts, struct edited *edited,
			  const struct config_source *source, struct reload_owner *owner);

/* One that is under way is given up. It is freed after the parts have stopped, which undoes it. */
void reload_cancel(struct reload *reload);
void reload_free(struct reload *reload);

/*
 * Reads the file or, with a request, makes that edit, after those that were asked for earlier.
 * Returns its number, or 0 if too many wait.
 */
unsigned int reload_request(struct reload *reload, struct json_object *edit,
			    enum protocol_client client);

#endif
