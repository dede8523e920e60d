// SPDX-License-Identifier: MIT
#include "daemon/stages/chain.h"

#include <stdlib.h>

#include "support/macros.h"

#define FOR_EACH_PLACE(place, chain) \
	for (__typeof__(*(chain)->places) *(place) = (chain)->places; (place)->type; (place)++)
#define FOR_EACH_RUNNING(place, chain) \
	for (struct place * (place) = (chain)->running; (place); (place) = (place)->next)

/* Each type has one, so that a chain and its successor line up. */
struct place {
	const struct stage_type *type;
	void *stage; /* NULL if it is not wanted. */
	unsigned int channels;
	bool is_borrowed; /* The other chain of a reload frees it. */
	enum stage_state state;
	struct place *next; /* Of those that run. */
};

struct chain {
	struct place *running;
	enum stage_state state;
	struct place places[]; /* The last has no type. */
};

static bool is_wanted(const struct stage_type *type, const struct stage_setup *setup)
{
	if (type->is_wanted && !type->is_wanted(setup))
		return false;
	for (enum feature feature = 0; feature < FEATURE_COUNT; feature++)
		if (type->controls & STAGE_CONTROL(feature) &&
		    control_find(&setup->config->controls, direction_unit(setup->direction),
				 feature, 0))
			return true;
	return type->make && !type->controls;
}

static void *predecessor(const struct place *place, const struct place *old)
{
	return old && old->channels == place->channels ? old->stage : NULL;
}

/* An old stage is kept even if its controls are gone, so that it can fade out. */
static bool fill(struct place *place, const struct stage_setup *setup, void *old)
{
	const struct stage_type *type = place->type;
	const bool wanted = is_wanted(type, setup);

	place->is_borrowed =
		old && (type->suits ? wanted && type->suits(old, setup) : !type->adopt);
	place->stage = place->is_borrowed ? old : wanted ? type->make(setup) : NULL;
	return place->stage || !wanted;
}

static enum stage_state state_of(const struct place *place)
{
	if (!place->stage)
		return STAGE_IDLE;
	return place->type->state ? place->type->state(place->stage) : STAGE_STEADY;
}

static void note_states(struct chain *chain)
{
	struct place **link = &chain->running;

	chain->state = STAGE_IDLE;
	FOR_EACH_PLACE(place, chain) {
		place->state = state_of(place);
		chain->state = MAX(chain->state, place->state);
		if (place->state == STAGE_IDLE)
			continue;
		*link = place;
		link = &place->next;
	}
	*link = NULL;
}

struct chain *chain_new(const struct stage_type *const *types, struct stage_setup setup,
			const struct chain *old)
{
	struct chain *chain;
	size_t count = 0;

	while (types[count])
		count++;
	chain = calloc(1, sizeof(*chain) + (count + 1) * sizeof(struct place));
	for (size_t i = 0; chain && i < count; i++) {
		struct place *place = &chain->places[i];

		*place = (struct place){ .type = types[i], .channels = setup.channels };
		if (!fill(place, &setup, predecessor(place, old ? &old->places[i] : NULL))) {
			chain_free(chain);
			return NULL;
		}
		if (place->stage && types[i]->output_channels)
			setup.channels = types[i]->output_channels;
	}
	/* A borrowed stage is still at work on the audio thread, and must not be asked here. */
	if (chain && !old)
		note_states(chain);
	return chain;
}

void chain_free(struct chain *chain)
{
	if (!chain)
		return;
	FOR_EACH_PLACE(place, chain)
		if (place->stage && !place->is_borrowed)
			place->type->free(place->stage);
	free(chain);
}

bool chain_adopt(struct chain *chain, struct chain *old)
{
	bool joins = true;

	FOR_EACH_PLACE(place, chain) {
		struct place *before = &old->places[place - chain->places];

		if (place->is_borrowed)
			SWAP(place->is_borrowed, before->is_borrowed);
		else if (place->stage && place->type->adopt)
			joins &= place->type->adopt(place->stage, predecessor(place, before));
		else
			joins &= before->state == STAGE_IDLE;
	}
	note_states(chain);
	return joins;
}

void chain_set(struct chain *chain, const struct unit_settings *settings)
{
	FOR_EACH_PLACE(place, chain)
		if (place->stage && place->type->set)
			place->type->set(place->stage, settings);
	note_states(chain);
}

void chain_reset(struct chain *chain)
{
	FOR_EACH_PLACE(place, chain)
		if (place->stage && place->type->reset)
			place->type->reset(place->stage);
	note_states(chain);
}

void chain_process(struct chain *chain, struct stage_block *block)
{
	bool changed = false;

	block->is_exact &= chain->state <= STAGE_YIELDING;
	FOR_EACH_RUNNING(place, chain) {
		place->type->process(place->stage, block);
		changed |= place->state > STAGE_YIELDING && state_of(place) != place->state;
	}
	if (changed)
		note_states(chain);
}

enum stage_state chain_state(const struct chain *chain)
{
	return chain->state;
}

float chain_boost(const struct chain *chain)
{
	float boost = 1;

	FOR_EACH_RUNNING(place, chain)
		if (place->type->boost)
			boost *= place->type->boost(place->stage);
	return boost;
}

/* One stage stays between its two ends. Each further one may rise before the first has fallen. */
float chain_overshoot_db(const struct chain *chain, const struct unit_settings *settings)
{
	float widest_db = 0, others_db = 0;

	FOR_EACH_PLACE(place, chain) {
		float swing_db = place->stage && place->type->swing_db ?
					 place->type->swing_db(place->stage, settings) :
					 0;

		others_db += MIN(swing_db, widest_db);
		widest_db = MAX(swing_db, widest_db);
	}
	return others_db;
}

size_t chain_delay_frames(const struct chain *chain)
{
	size_t frames = 0;

	FOR_EACH_RUNNING(place, chain)
		if (place->type->delay_frames)
			frames += place->type->delay_frames(place->stage);
	return frames;
}

void chain_describe(const struct chain *chain, struct microphone_status *status)
{
	FOR_EACH_RUNNING(place, chain)
		if (place->type->describe)
			place->type->describe(place->stage, status);
}
