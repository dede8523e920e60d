/* SPDX-License-Identifier: MIT */
/* Stages in series. A stage that is idle costs nothing. */
#ifndef STAGES_CHAIN_H
#define STAGES_CHAIN_H

#include "daemon/stages/stage.h"

struct chain;

/*
 * Makes those of the types, which end with NULL, that the setup wants. `old` is a chain of the same
 * types that it will adopt, or NULL. Returns NULL if memory is short.
 */
struct chain *chain_new(const struct stage_type *const *types, struct stage_setup setup,
			const struct chain *old);
void chain_free(struct chain *chain);

/* Sounds as the old one did, until it is set. Returns whether the two join without a splice. */
bool chain_adopt(struct chain *chain, struct chain *old);
void chain_set(struct chain *chain, const struct unit_settings *settings);

/* Forgets past audio, and jumps to the settings. */
void chain_reset(struct chain *chain);
void chain_process(struct chain *chain, struct stage_block *block);

/* The highest state of any stage. Up to STAGE_YIELDING, a stream can be bit-exact. */
enum stage_state chain_state(const struct chain *chain);

/* The highest gain that its settings ask for. */
float chain_boost(const struct chain *chain);

/* How much louder than both before and after it can be, on its way to these settings. */
float chain_overshoot_db(const struct chain *chain, const struct unit_settings *settings);
size_t chain_delay_frames(const struct chain *chain);
void chain_describe(const struct chain *chain, struct microphone_status *status);

#endif
