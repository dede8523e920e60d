// SPDX-License-Identifier: MIT
#include "daemon/engine/changeover.h"

#include <string.h>

#include "support/macros.h"

#define DEEPEST_DIP_DB 120
#define FOR_EACH_CHAIN(i, chains)                   \
	for (size_t i = 0; (i) < EAR_CHAINS; (i)++) \
		if ((chains)[i])

/* Filters turn phases, which can double the peaks of music that was limited to full scale. */
#define PHASE_ALLOWANCE 2

static void begin_fall(struct changeover *changeover)
{
	changeover->falling_frames = MAX(changeover->falling_frames, changeover->ramp_frames);
}

void changeover_begin(struct changeover *changeover, const struct mix *mix, float ceiling,
		      unsigned int ramp_frames)
{
	struct ear_gains *gains = &changeover->wanted;
	float wanted[sizeof(*gains) / sizeof(float)], heard[ARRAY_SIZE(wanted)];

	memcpy(gains->stream, mix->stream, sizeof(gains->stream));
	memcpy(gains->monitors, mix->monitors, sizeof(gains->monitors));
	memcpy(gains->volume, mix->volumes[PLAYBACK], sizeof(gains->volume));
	memcpy(gains->chat, mix->chat, sizeof(gains->chat));
	gains->ring_tone = mix->ring_tone;
	gains->ceiling = ceiling * mix->ceiling;
	changeover->settings = mix->settings[PLAYBACK];
	changeover->ramp_frames = ramp_frames;
	changeover->phase = CHANGEOVER_LOWERING;

	memcpy(wanted, gains, sizeof(wanted));
	memcpy(heard, &changeover->heard, sizeof(heard));
	for (size_t i = 0; i < ARRAY_SIZE(heard); i++) {
		if (wanted[i] >= heard[i])
			continue;
		heard[i] = wanted[i];
		begin_fall(changeover);
	}
	memcpy(&changeover->heard, heard, sizeof(heard));
}

static float allowed_boost(const struct chain *chain)
{
	return chain_state(chain) == STAGE_IDLE ? 1 : PHASE_ALLOWANCE * chain_boost(chain);
}

static bool is_changing(struct chain *const chains[EAR_CHAINS])
{
	FOR_EACH_CHAIN(i, chains)
		if (chain_state(chains[i]) == STAGE_CHANGING)
			return true;
	return false;
}

static void dip(struct changeover *changeover, struct chain *const chains[EAR_CHAINS])
{
	FOR_EACH_CHAIN(i, chains) {
		float dip_db = chain_overshoot_db(chains[i], &changeover->settings);

		dip_db = MIN(dip_db, DEEPEST_DIP_DB);
		if (dip_db <= changeover->dip_db)
			continue;
		changeover->dip_db = dip_db;
		begin_fall(changeover);
	}
}

static void set_stages(struct changeover *changeover, struct chain *const chains[EAR_CHAINS])
{
	FOR_EACH_CHAIN(i, chains) {
		float boost;

		chain_set(chains[i], &changeover->settings);
		boost = allowed_boost(chains[i]);
		changeover->boosts[i] = MAX(changeover->boosts[i], boost);
	}
	changeover->phase = CHANGEOVER_WAITING;
}

static void raise_gains(struct changeover *changeover, struct chain *const chains[EAR_CHAINS])
{
	FOR_EACH_CHAIN(i, chains)
		changeover->boosts[i] = allowed_boost(chains[i]);
	changeover->heard = changeover->wanted;
	changeover->dip_db = 0;
	changeover->phase = CHANGEOVER_DONE;
}

void changeover_advance(struct changeover *changeover, struct chain *const chains[EAR_CHAINS],
			size_t frames)
{
	changeover->falling_frames -= MIN(changeover->falling_frames, frames);
	if (changeover->phase == CHANGEOVER_LOWERING && !is_changing(chains)) {
		dip(changeover, chains);
		if (!changeover->falling_frames)
			set_stages(changeover, chains);
	}
	if (changeover->phase == CHANGEOVER_WAITING && !is_changing(chains))
		raise_gains(changeover, chains);
}

void changeover_finish(struct changeover *changeover, struct chain *const chains[EAR_CHAINS])
{
	if (changeover->phase == CHANGEOVER_LOWERING)
		set_stages(changeover, chains);
	FOR_EACH_CHAIN(i, chains)
		chain_reset(chains[i]);
	changeover->falling_frames = 0;
	raise_gains(changeover, chains);
}
