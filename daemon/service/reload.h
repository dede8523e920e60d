/* SPDX-License-Identifier: MIT */
/*
 * A reload, as a transaction. The old configuration serves the host and the keys through every slow
 * step, and a failure at any of them leaves all as it was.
 *
 *   check   The file, the devices and each mixer value are tried. Nothing is heard or written.
 *   fade    If the codec has to be touched, both directions fall silent.
 *   codec   It is opened and its mixer is set for the new file, with a note of what was there.
 *   swap    The parts take the new configuration, in one turn of the event loop.
 *   undo    After a failure in one of the last two, the mixer gets its old values back.
 */
#ifndef SERVICE_RELOAD_H
#define SERVICE_RELOAD_H

#include "daemon/service/parts.h"

/* Where a reload reads the configuration from. */
struct config_source {
	bool (*load)(const struct config_source *source, struct config *config,
		     struct error *error);
};

struct reload_owner {
	void (*ended)(struct reload_owner *owner, unsigned int number, enum reload_result result,
		      const struct error *error);
};

struct reload;

/* NULL if memory is short. */
struct reload *reload_new(struct headset_parts *parts, const struct config_source *source,
			  struct reload_owner *owner);

/* One that is under way is given up. It is freed after the parts have stopped, which undoes it. */
void reload_cancel(struct reload *reload);
void reload_free(struct reload *reload);

/* The file is read later, after any reload that is under way. Returns the number of that reading.
 */
unsigned int reload_request(struct reload *reload);

#endif
