/* SPDX-License-Identifier: MIT */
/*
 * The codec's life. Each direction is opened when it is wanted, and sought again whenever it is
 * busy, late or gone, whatever becomes of the other. The engine gets it only once its mixer is
 * ready. All of that happens on a thread of its own, so that the host is answered meanwhile.
 */
#ifndef SERVICE_SUPERVISOR_H
#define SERVICE_SUPERVISOR_H

#include "daemon/engine/engine.h"
#include "daemon/service/codec-mixer.h"
#include "gadget-config/file/compare.h"

struct supervisor_owner {
	void (*state_changed)(struct supervisor_owner *owner);
	struct codec_mixer_owner mixer;
};

/* What a reload asks of the codec, and how that went. */
struct codec_change {
	const struct config *next;
	struct config_change extent;
	int cards[DIRECTIONS]; /* From codec_check. */
	bool is_lent; /* It may not be opened. */

	/* Called when the worker has come to rest, after a pause or after the change. */
	void (*rested)(struct codec_change *change);
	bool worked;
	struct error error;
};

struct supervisor;

/* NULL if memory is short. */
struct supervisor *supervisor_new(const struct context *context, struct engine *engine,
				  struct supervisor_owner *owner);
void supervisor_free(struct supervisor *supervisor);
struct codec_mixer *supervisor_mixer(struct supervisor *supervisor);

/* The first opening, which is waited for. Fails if the codec is there but can never do. */
bool supervisor_start(struct supervisor *supervisor, struct error *error);

void supervisor_want(struct supervisor *supervisor, bool wanted);

/* A direction without power stays released, even while the codec is wanted. */
void supervisor_set_power(struct supervisor *supervisor, enum direction direction, bool powered);
void supervisor_set_rate(struct supervisor *supervisor, unsigned int rate_hz);

/* Acts on a device that has failed. */
void supervisor_follow(struct supervisor *supervisor, const struct engine_status *status);

/* The cards as they were after the last job. */
void supervisor_cards(const struct supervisor *supervisor, int cards[DIRECTIONS]);

/* Whether this change would close a direction or write the mixer, and so needs silence. */
bool supervisor_needs_silence(const struct supervisor *supervisor,
			      const struct codec_change *change);

/* Begins no further job of its own. While it is at rest so, the configuration may be replaced. */
void supervisor_pause(struct supervisor *supervisor, struct codec_change *change);

/*
 * While it is at rest: opens the codec and sets its mixer for the next configuration. The engine
 * does not get the codec yet.
 */
void supervisor_change(struct supervisor *supervisor);

/* At rest after that: keeps the change, or begins to undo it, and then comes to rest again. */
void supervisor_end_change(struct supervisor *supervisor, bool keeps);
void supervisor_resume(struct supervisor *supervisor);

const char *supervisor_state_name(const struct supervisor *supervisor);
bool supervisor_is_missing(const struct supervisor *supervisor, enum direction direction);

/* Adds the members of the status's "codec". */
void supervisor_describe(const struct supervisor *supervisor, struct json_object *object);

#endif
