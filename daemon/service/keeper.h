/* SPDX-License-Identifier: MIT */
/*
 * Keeps the codec for the engine. Each direction is opened when it is wanted, and sought again
 * whenever it is busy, late or gone, whatever becomes of the other. All of that, and every write to
 * its mixer, happens on a thread of its own, so that the host is answered meanwhile.
 */
#ifndef SERVICE_KEEPER_H
#define SERVICE_KEEPER_H

#include "daemon/context.h"
#include "daemon/control/volume-ramp.h"
#include "daemon/engine/engine.h"
#include "gadget-config/file/compare.h"

struct keeper_owner {
	void (*state_changed)(struct keeper_owner *owner);

	/* keeper_volume or keeper_input has changed, and software should follow within `ramp_s`. */
	void (*mixer_changed)(struct keeper_owner *owner, double ramp_s);
};

struct keeper;

/* NULL if memory is short. */
struct keeper *keeper_new(const struct context *context, struct engine *engine,
			  struct keeper_owner *owner);
void keeper_free(struct keeper *keeper);

/* The first opening, which is waited for. Fails if the codec is there but can never do. */
bool keeper_start(struct keeper *keeper, struct error *error);

/*
 * Around a change of the configuration, which the worker must not be reading meanwhile. Both wait
 * for the codec. The second fails if that worked before, and now does not.
 */
void keeper_prepare_change(struct keeper *keeper, const struct config *next,
			   struct config_change change);
bool keeper_finish_change(struct keeper *keeper, struct config_change change, struct error *error);

void keeper_want(struct keeper *keeper, bool wanted);

/* A direction without power stays released, even while the codec is wanted. */
void keeper_set_power(struct keeper *keeper, enum direction direction, bool powered);
void keeper_set_rate(struct keeper *keeper, unsigned int rate_hz);
void keeper_set_volume(struct keeper *keeper, enum direction direction, double volume_db);

/* A linear gain, for a codec whose analogue sidetone is in use. */
void keeper_set_sidetone(struct keeper *keeper, double gain);

/* The mixer is written once the microphone has had time to fall silent. */
void keeper_set_input(struct keeper *keeper, int input);

/* The input that the codec is set to; negative while that is not the one that is wanted. */
int keeper_input(const struct keeper *keeper);

/* Acts on a device that has failed, and on the trim for the codec's clock. */
void keeper_follow(struct keeper *keeper, const struct engine_status *status);

const char *keeper_state_name(const struct keeper *keeper);
bool keeper_is_missing(const struct keeper *keeper, enum direction direction);

/* NULL unless the direction is open, and its volume is in the codec's mixer. */
const struct volume_report *keeper_volume(const struct keeper *keeper, enum direction direction);

/* Adds the members of the status's "codec". */
void keeper_describe(const struct keeper *keeper, struct json_object *object);

#endif
