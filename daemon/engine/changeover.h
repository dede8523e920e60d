/* SPDX-License-Identifier: MIT */
/*
 * Takes what the ear hears from one mix to the next, so that it is never louder on the way than at
 * the louder end. Gains and stages multiply, so one must not rise while another has yet to fall.
 * First the gains that fall do so, then the stages change, and last the other gains rise.
 */
#ifndef ENGINE_CHANGEOVER_H
#define ENGINE_CHANGEOVER_H

#include "daemon/stages/chain.h"

/* All but the first may be NULL. */
enum {
	SPEAKER_CHAIN,
	CHAT_CHAIN,
	SURROUND_CHAIN,
	EAR_CHAINS
};

/* As in struct mix. */
struct ear_gains {
	float stream[2], monitors[MONITORS][2], ring_tone;
	float volume[MAX_CHANNELS], chat[2];
	float ceiling;
};

/* All zeros is silence. */
struct changeover {
	struct ear_gains wanted, heard; /* The caller ramps to the second. */
	float dip_db; /* Lowers the volume and the chat, while several stages change. */
	float boosts[EAR_CHAINS]; /* The most that each chain may amplify just now. */
	struct unit_settings settings;
	enum {
		CHANGEOVER_DONE,
		CHANGEOVER_LOWERING,
		CHANGEOVER_WAITING /* For the stages, which have their settings. */
	} phase;
	unsigned int ramp_frames, falling_frames;
};

/* `ceiling` is the limiter's, as configured. It may interrupt another changeover. */
void changeover_begin(struct changeover *changeover, const struct mix *mix, float ceiling,
		      unsigned int ramp_frames);

/* So many frames have been played. Call it after changeover_begin too. */
void changeover_advance(struct changeover *changeover, struct chain *const chains[EAR_CHAINS],
			size_t frames);

/* Nothing is being heard: jumps to the end, and resets the chains. */
void changeover_finish(struct changeover *changeover, struct chain *const chains[EAR_CHAINS]);

#endif
